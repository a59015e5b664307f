//! Arithmetic on 64-bit integers: left-recursive rules that build a syntax tree in an arena.

use std::ops::Range;

use memoparse::{Error, ErrorKind, prelude::*};

/// Owns the nodes, so a tree of any depth is dropped without recursion.
pub type Arena<'a> = typed_arena::Arena<Expr<'a>>;

/// Reads an expression into `arena`.
pub fn parse<'a>(text: &'a str, mut arena: &'a Arena<'a>) -> Result<&'a Expr<'a>, Error> {
    expression().parse_with_state(text, &mut arena)
}

/// Reads an expression and works it out. Division rounds toward zero.
///
/// ```
/// use memoparse_grammars::arith::evaluate;
///
/// assert_eq!(evaluate("8 - 2 - 3 * (1 - 2)"), Ok(9));
/// assert_eq!(evaluate("1 / 0").unwrap_err().message(), "division by zero");
/// ```
pub fn evaluate(text: &str) -> Result<i64, Error> {
    parse(text, &Arena::new())?.evaluate(text)
}

/// A node of the syntax tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expr<'a> {
    /// A literal.
    Number(i64),
    /// `-operand`, after the offset of its sign.
    Negate(usize, &'a Expr<'a>),
    /// Two operands, and between them one of `+ - * / %` with its offset.
    Binary(&'a Expr<'a>, (char, usize), &'a Expr<'a>),
}

type Node<'a> = Rule<'a, &'a Expr<'a>, str, &'a Arena<'a>>;

/// The start rule. Its state is the arena.
#[rule]
pub fn expression<'a>() -> Rule<'a, &'a Expr<'a>, str, &'a Arena<'a>> {
    preceded(token(()), sum())
}

#[rule(version = 1)]
fn sum<'a>() -> Node<'a> {
    alt(((sum(), operator("+-"), product()).map_with_state(binary), product()))
}

#[rule(version = 1)]
fn product<'a>() -> Node<'a> {
    alt(((product(), operator("*/%"), _factor()).map_with_state(binary), _factor()))
}

#[rule]
fn _factor<'a>() -> Node<'a> {
    alt((number(), negation(), delimited(token('('), sum(), token(')')))).context("operand")
}

#[rule(version = 1)]
fn negation<'a>() -> Node<'a> {
    (operator("-"), _factor())
        .map_with_state(|((_, at), operand), arena| &*arena.alloc(Expr::Negate(at, operand)))
}

#[rule(version = 1)]
fn number<'a>() -> Node<'a> {
    token(repeat(1.., one_of('0'..='9')).text())
        .try_map(|digits: &str| digits.parse().map_err(|_| "the number does not fit in 64 bits"))
        .map_with_state(|number, arena: &mut &Arena| &*arena.alloc(Expr::Number(number)))
}

fn operator<'a, S>(signs: &'static str) -> impl Parser<'a, str, S, Output = (char, usize)> {
    token(one_of(signs).with_span()).map(|(sign, span): (_, Range<usize>)| (sign, span.start))
}

fn token<'a, O, S>(
    parser: impl Parser<'a, str, S, Output = O>,
) -> impl Parser<'a, str, S, Output = O> {
    terminated(parser, skip(repeat(1.., one_of(" \t\r\n"))))
}

fn binary<'a>(
    (left, operator, right): (&'a Expr<'a>, (char, usize), &'a Expr<'a>),
    arena: &mut &'a Arena<'a>,
) -> &'a Expr<'a> {
    arena.alloc(Expr::Binary(left, operator, right))
}

impl Expr<'_> {
    /// The value. An overflow or a division by zero is an error that points into `text`, which the
    /// tree was read from.
    pub fn evaluate(&self, text: &str) -> Result<i64, Error> {
        enum Step<'a> {
            Visit(&'a Expr<'a>),
            Apply((char, usize)),
        }

        // A long sum is a deep tree, so the walk keeps its own stack.
        let (mut steps, mut values) = (vec![Step::Visit(self)], Vec::new());
        while let Some(step) = steps.pop() {
            match step {
                Step::Visit(&Expr::Number(number)) => values.push(number),
                Step::Visit(&Expr::Negate(at, operand)) => {
                    values.push(0);
                    steps.extend([Step::Apply(('-', at)), Step::Visit(operand)]);
                }
                Step::Visit(&Expr::Binary(left, operator, right)) => {
                    steps.extend([Step::Apply(operator), Step::Visit(right), Step::Visit(left)]);
                }
                Step::Apply((sign, at)) => {
                    let (right, left) = values.pop().zip(values.last_mut()).expect("two operands");
                    *left = apply(*left, sign, right)
                        .map_err(|why| Error::new(ErrorKind::Invalid, why).at(text, at..at + 1))?;
                }
            }
        }
        Ok(values[0])
    }
}

fn apply(left: i64, sign: char, right: i64) -> Result<i64, &'static str> {
    let result = match sign {
        '+' => left.checked_add(right),
        '-' => left.checked_sub(right),
        '*' => left.checked_mul(right),
        '/' | '%' if right == 0 => return Err("division by zero"),
        '/' => left.checked_div(right),
        '%' => Some(left.wrapping_rem(right)),
        _ => return Err("unknown operator"),
    };
    result.ok_or("the result does not fit in 64 bits")
}
