//! Chunks, blocks and statements.

use memoparse::prelude::*;

use super::StatementKind::*;
use super::expression::{exp, funcbody, functioncall, list, stored, var};
use super::recovery::{
    _broken_header, _broken_line, _broken_name, _broken_statement, _in_place_of_end,
};
use super::token::{name, symbol, token, word};
use super::{
    Arena, Attribute, Block, Expression, ExpressionKind, Lua, Part, Statement, StatementKind,
};

/// The start rule. Its state is the arena.
#[rule(version = 1)]
pub fn chunk<'a>() -> Rule<'a, Block<'a>, str, &'a Arena<'a>> {
    let first_line = skip(('#', repeat(0.., none_of('\n'))));
    preceded(token(first_line), block_before(eof))
}

#[rule(version = 1)]
pub(super) fn block<'a>() -> Lua<'a, Vec<Statement<'a>>> {
    let ends = alt((alt(["end", "else", "elseif", "until", "return"].map(keyword)).void(), eof()));
    let statement = preceded(not(ends), located(_stat().recover(_broken_statement())));
    let last = preceded(peek(keyword("return")), located(retstat().recover(_broken_line())));
    (repeat(0.., statement), opt(last)).map(|(mut statements, last)| {
        statements.extend(last);
        statements
    })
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
    (word("while"), condition("do"), block_to_end()).map(|(_, test, body)| While(test, body))
}

#[rule(version = 1)]
fn repeat_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    let body = block_before(|| alt(["until", "end"].map(keyword)));
    let test = preceded(word("until"), stored(exp())).recover_with(opt(_broken_line()), missing);
    (word("repeat"), body, test).map(|(_, body, test)| Repeat(body, test))
}

#[rule(version = 1)]
fn if_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    let branch = (condition("then"), block_before(|| alt(["end", "else", "elseif"].map(keyword))));
    let otherwise = preceded(word("else"), block_before(|| keyword("end")));
    delimited(word("if"), (separated(1.., branch, word("elseif")), opt(otherwise)), end())
        .map(|(branches, otherwise)| If(branches, otherwise))
}

#[rule(version = 1)]
fn for_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    let range = separated(2..=3, exp(), token(','))
        .map_with_state(|range, arena: &mut &Arena| &*arena.expressions.alloc_extend(range));
    let header = alt((
        (name(), symbol("=", "="), range).map(|(name, _, range)| For(name, range, &[])),
        (separated(1.., name(), token(',')), word("in"), list(1, exp()))
            .map(|(names, _, values)| ForIn(names, values, &[])),
    ));
    let header = terminated(header, word("do")).recover(_broken_header());
    (word("for"), header, block_to_end()).map(|(_, header, body)| match header {
        For(name, range, _) => For(name, range, body),
        ForIn(names, values, _) => ForIn(names, values, body),
        broken => broken,
    })
}

#[rule(version = 1)]
fn function_stat<'a>() -> Lua<'a, StatementKind<'a>> {
    (word("function"), funcname().recover(_broken_name()), funcbody())
        .map(|(_, (path, method), body)| Function(path, method, body))
}

#[rule]
fn funcname<'a>() -> Lua<'a, (Vec<&'a str>, Option<&'a str>)> {
    (separated(1.., name(), symbol(".", ".")), opt(preceded(symbol(":", ":"), name())))
}

#[rule(version = 1)]
fn local_function<'a>() -> Lua<'a, StatementKind<'a>> {
    (word("local"), word("function"), name().recover(_broken_name()), funcbody())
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
fn retstat<'a>() -> Lua<'a, StatementKind<'a>> {
    delimited(word("return"), list(0, exp()), opt(token(';'))).map(Return)
}

#[inline(always)]
fn condition<'a>(then: &'static str) -> impl Part<'a, &'a Expression<'a>> {
    terminated(stored(exp()), word(then)).recover_with(_broken_header(), missing)
}

#[inline(always)]
pub(super) fn block_to_end<'a>() -> impl Part<'a, Block<'a>> {
    terminated(block_before(|| keyword("end")), end())
}

#[inline(always)]
fn end<'a>() -> impl Part<'a, &'a str> {
    word("end").recover(_in_place_of_end())
}

/// A block that `closer` must follow. After an error there, the block goes on.
#[inline(always)]
fn block_before<'a, O, P: Part<'a, O>>(closer: impl Fn() -> P) -> impl Part<'a, Block<'a>> {
    let stray = (not(closer()), not(eof()), closer().void().recover(_broken_statement()));
    let statements = fold_left(block(), preceded(stray, block()), |mut statements, more| {
        statements.extend(more);
        statements
    });
    statements.map_with_state(|all, arena: &mut &Arena| &*arena.statements.alloc_extend(all))
}

#[inline(always)]
fn located<'a>(parser: impl Part<'a, StatementKind<'a>>) -> impl Part<'a, Statement<'a>> {
    parser.with_span().map(|(kind, span)| Statement { kind, span })
}

fn missing<'a>(span: std::ops::Range<usize>, arena: &mut &'a Arena<'a>) -> &'a Expression<'a> {
    arena.expressions.alloc(Expression { kind: ExpressionKind::Error, span })
}
