//! Chunks, blocks and statements.

use memoparse::prelude::*;

use super::StatementKind::*;
use super::expression::{exp, funcbody, functioncall, list, stored, var};
use super::recovery::_repaired;
use super::token::{name, symbol, token, word};
use super::{Arena, Attribute, Block, Lua, Part, Statement, StatementKind};

/// The start rule. Its state is the arena.
#[rule(version = 1)]
pub fn chunk<'a>() -> Rule<'a, Block<'a>, str, &'a Arena<'a>> {
    let first_line = skip(('#', repeat(0.., none_of('\n'))));
    preceded(token(first_line), alt((terminated(block(), eof()).cut(), _repaired())))
}

#[rule(version = 1)]
pub(super) fn block<'a>() -> Lua<'a, Block<'a>> {
    (repeat(0.., located(_stat())), opt(located(retstat()))).map_with_state(
        |(statements, last), arena: &mut &Arena| {
            &*arena.statements.alloc_extend(statements.into_iter().chain(last))
        },
    )
}

#[rule(version = 1)]
pub(super) fn _stat<'a>() -> Lua<'a, StatementKind<'a>> {
    alt((
        token(';').value(Empty),
        label(),
        break_stat(),
        goto_stat(),
        do_stat(),
        while_stat(),
        repeat_stat(),
        if_stat(),
        for_stat(),
        for_in_stat(),
        function_stat(),
        local_function(),
        local_stat(),
        terminated(stored(functioncall()), not(one_of(".["))).map(Call),
        assignment(),
    ))
    .context("statement")
}

#[rule(version = 1)]
fn assignment<'a>() -> Lua<'a, StatementKind<'a>> {
    separated_pair(list(1, var()), symbol("=", "="), list(1, exp()))
        .map(|(targets, values)| Assign(targets, values))
}

#[rule(version = 1)]
fn label<'a>() -> Lua<'a, StatementKind<'a>> {
    delimited(token("::"), name(), token("::")).map(Label)
}

#[rule]
fn break_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    word("break").value(Break)
}

#[rule(version = 1)]
fn goto_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    preceded(word("goto"), name()).map(Goto)
}

#[rule(version = 1)]
fn do_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    preceded(word("do"), block_to_end()).map(Do)
}

#[rule(version = 1)]
fn while_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    (word("while"), stored(exp()), word("do"), block_to_end())
        .map(|(_, condition, _, body)| While(condition, body))
}

#[rule(version = 1)]
fn repeat_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    (word("repeat"), block(), word("until"), stored(exp()))
        .map(|(_, body, _, condition)| Repeat(body, condition))
}

#[rule(version = 1)]
fn if_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    let branch = separated_pair(stored(exp()), word("then"), block());
    let otherwise = preceded(word("else"), block());
    delimited(word("if"), (separated(1.., branch, word("elseif")), opt(otherwise)), word("end"))
        .map(|(branches, otherwise)| If(branches, otherwise))
}

#[rule(version = 1)]
fn for_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    let range = separated(2..=3, exp(), token(','))
        .map_with_state(|range, arena: &mut &Arena| &*arena.expressions.alloc_extend(range));
    (word("for"), name(), symbol("=", "="), range, word("do"), block_to_end())
        .map(|(_, name, _, range, _, body)| For(name, range, body))
}

#[rule(version = 1)]
fn for_in_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    let names = separated(1.., name(), token(','));
    (word("for"), names, word("in"), list(1, exp()), word("do"), block_to_end())
        .map(|(_, names, _, values, _, body)| ForIn(names, values, body))
}

#[rule(version = 1)]
fn function_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    (word("function"), funcname(), funcbody())
        .map(|(_, (path, method), body)| Function(path, method, body))
}

#[rule]
pub(super) fn funcname<'a>() -> Lua<'a, (Vec<&'a str>, Option<&'a str>)> {
    (separated(1.., name(), symbol(".", ".")), opt(preceded(symbol(":", ":"), name())))
}

#[rule(version = 1)]
fn local_function<'a>() -> Lua<'a, StatementKind<'a>> {
    (word("local"), word("function"), name(), funcbody())
        .map(|(_, _, name, body)| LocalFunction(name, body))
}

#[rule(version = 1)]
fn local_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    let names = separated(1.., (name(), opt(attrib())), token(','));
    (word("local"), names, opt(preceded(symbol("=", "="), list(1, exp()))))
        .map(|(_, names, values)| Local(names, values.unwrap_or_default()))
}

#[rule]
fn attrib<'a>() -> Lua<'a, Attribute> {
    let attribute =
        alt((word("const").value(Attribute::Const), word("close").value(Attribute::Close)));
    delimited(token('<'), attribute, symbol(">", ">="))
}

#[rule(version = 1)]
pub(super) fn retstat<'a>() -> Lua<'a, StatementKind<'a>> {
    delimited(word("return"), list(0, exp()), opt(token(';'))).map(Return)
}

#[inline(always)]
pub(super) fn block_to_end<'a>() -> impl Part<'a, Block<'a>> {
    terminated(block(), word("end"))
}

#[inline(always)]
pub(super) fn located<'a>(
    parser: impl Part<'a, StatementKind<'a>>,
) -> impl Part<'a, Statement<'a>> {
    parser.with_span().map(|(kind, span)| Statement { kind, span })
}
