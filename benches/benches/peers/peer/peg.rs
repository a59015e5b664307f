//! rust-peg: bytes, and byte patterns in place of one-letter literals.

use std::borrow::Cow;

use crate::value::{Value, borrow, is_plain, is_short_escape, is_space, to_number, unescape};

pub fn check(text: &str) -> bool {
    json::check(text.as_bytes()).is_ok()
}

pub fn parse(text: &str) -> Option<Value<'_>> {
    json::parse(text.as_bytes()).ok()
}

peg::parser! {
    grammar json() for [u8] {
        pub rule check() = _ skip()
        pub rule parse() -> Value<'input> = _ value:value() { value }

        rule skip() = (
            skip_string()
            / [b'{'] _ (skip_string() _ [b':'] _ skip()) ** ([b','] _) [b'}']
            / [b'['] _ skip() ** ([b','] _) [b']']
            / number() / "null" / "true" / "false"
        ) _

        rule value() -> Value<'input> = value:(
            text:string() { Value::String(text) }
            / [b'{'] _ members:member() ** ([b','] _) [b'}'] { Value::Object(members) }
            / [b'['] _ items:value() ** ([b','] _) [b']'] { Value::Array(items) }
            / literal:$(number()) { to_number(literal) }
            / "null" { Value::Null }
            / "true" { Value::Bool(true) }
            / "false" { Value::Bool(false) }
        ) _ { value }

        rule member() -> (Cow<'input, str>, Value<'input>)
            = key:string() _ [b':'] _ value:value() { (key, value) }

        rule string() -> Cow<'input, str>
            = [b'"'] body:$(plain()) [b'"'] { borrow(body) }
            / [b'"'] body:$(plain() escapes()) [b'"'] { unescape(body) }

        rule skip_string() = [b'"'] plain() ([b'"'] / escapes() [b'"'])
        rule plain() = quiet!{ [byte if is_plain(byte)]* }
        rule escapes() = quiet!{ ([b'\\'] ([byte if is_short_escape(byte)] / [b'u'] hex()*<4>) plain())+ }
        rule hex() = [byte if byte.is_ascii_hexdigit()]

        rule number() = quiet!{
            [b'-']? ([b'1'..=b'9'] [b'0'..=b'9']* / [b'0'])
            ([b'.'] [b'0'..=b'9']+)?
            ([b'e' | b'E'] [b'+' | b'-']? [b'0'..=b'9']+)?
        }

        rule _ = quiet!{ [byte if is_space(byte)]* }
    }
}

pub fn backtrack_cached(text: &str) -> bool {
    cached::a(text.as_bytes()).is_ok()
}

peg::parser! {
    grammar cached() for [u8] {
        #[cache]
        pub rule a() = [b'a'] a() [b'b'] / [b'a'] a() [b'c'] / ""
    }
}
