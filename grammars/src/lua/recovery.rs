//! What a recovering parse passes over after an error. None of it runs on a valid chunk.

use memoparse::prelude::*;

use super::{Lua, token::token};

#[rule]
pub(super) fn _broken_header<'a>() -> Lua<'a> {
    token(repeat(1.., none_of('\n'))).void()
}

#[rule]
pub(super) fn _broken_line<'a>() -> Lua<'a> {
    token(repeat(1.., none_of('\n'))).void()
}

#[rule]
pub(super) fn _broken_name<'a>() -> Lua<'a> {
    token(repeat(1.., none_of('\n'))).void()
}

#[rule]
pub(super) fn _broken_statement<'a>() -> Lua<'a> {
    token(repeat(1.., none_of('\n'))).void()
}

#[rule]
pub(super) fn _in_place_of_end<'a>() -> Lua<'a> {
    token(repeat(1.., none_of('\n'))).void()
}

#[rule]
pub(super) fn _broken_field<'a>() -> Lua<'a> {
    token(repeat(1.., none_of('\n'))).void()
}

#[rule]
pub(super) fn _broken_parameters<'a>() -> Lua<'a> {
    token(repeat(1.., none_of('\n'))).void()
}

#[rule]
pub(super) fn _between_fields<'a>() -> Lua<'a> {
    token(repeat(1.., none_of('\n'))).void()
}
