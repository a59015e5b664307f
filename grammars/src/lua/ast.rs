//! Lua's syntax tree. Nodes live in an [`Arena`], and borrow from the source.

use std::{borrow::Cow, ops::Range};

/// Owns the nodes, so a tree of any depth is dropped without recursion.
#[derive(Default)]
pub struct Arena<'a> {
    pub(super) statements: typed_arena::Arena<Statement<'a>>,
    pub(super) expressions: typed_arena::Arena<Expression<'a>>,
    pub(super) functions: typed_arena::Arena<Function<'a>>,
}

impl Arena<'_> {
    /// An empty arena.
    pub fn new() -> Self {
        Arena::default()
    }
}

impl std::fmt::Debug for Arena<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Arena").finish_non_exhaustive()
    }
}

/// Statements in a row. A `return` is the last.
pub type Block<'a> = &'a [Statement<'a>];

/// Expressions between commas.
pub type Expressions<'a> = &'a [Expression<'a>];

/// A statement and its place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statement<'a> {
    /// What it is.
    pub kind: StatementKind<'a>,
    /// Its bytes in the source.
    pub span: Range<usize>,
}

/// The kinds of statement.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum StatementKind<'a> {
    /// `;`
    Empty,
    /// `targets = values`
    Assign(Expressions<'a>, Expressions<'a>),
    /// A call of a function or a method.
    Call(&'a Expression<'a>),
    /// `::name::`
    Label(&'a str),
    /// `break`
    Break,
    /// `goto name`
    Goto(&'a str),
    /// `do block end`
    Do(Block<'a>),
    /// `while condition do block end`
    While(&'a Expression<'a>, Block<'a>),
    /// `repeat block until condition`
    Repeat(Block<'a>, &'a Expression<'a>),
    /// The `if` and each `elseif` with their conditions, and then the `else`.
    If(Vec<(&'a Expression<'a>, Block<'a>)>, Option<Block<'a>>),
    /// `for name = start, limit, step do block end`, with two or three expressions.
    For(&'a str, Expressions<'a>, Block<'a>),
    /// `for names in values do block end`
    ForIn(Vec<&'a str>, Expressions<'a>, Block<'a>),
    /// `function a.b.c:method body`
    Function(Vec<&'a str>, Option<&'a str>, &'a Function<'a>),
    /// `local function name body`
    LocalFunction(&'a str, &'a Function<'a>),
    /// `local names = values`
    Local(Vec<(&'a str, Option<Attribute>)>, Expressions<'a>),
    /// `return values`
    Return(Expressions<'a>),
    /// After recovery: a statement with an error in it, and the statements inside it.
    Broken(Block<'a>),
}

/// What may follow a local's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Attribute {
    /// `<const>`
    Const,
    /// `<close>`
    Close,
}

/// An expression and its place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Expression<'a> {
    /// What it is.
    pub kind: ExpressionKind<'a>,
    /// Its bytes in the source.
    pub span: Range<usize>,
}

/// The kinds of expression.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ExpressionKind<'a> {
    /// `nil`
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// An integer. As in Lua, a hexadecimal one wraps, and too large a decimal one is a float.
    Integer(i64),
    /// A float.
    Float(f64),
    /// A string's bytes, with its escapes decoded.
    String(Cow<'a, [u8]>),
    /// `...`
    Vararg,
    /// `function body`
    Function(&'a Function<'a>),
    /// `{ fields }`
    Table(Vec<Field<'a>>),
    /// A variable.
    Name(&'a str),
    /// `table[key]`
    Index(&'a Expression<'a>, &'a Expression<'a>),
    /// `table.name`
    Member(&'a Expression<'a>, &'a str),
    /// `function(arguments)`
    Call(&'a Expression<'a>, Expressions<'a>),
    /// `object:name(arguments)`
    MethodCall(&'a Expression<'a>, &'a str, Expressions<'a>),
    /// `(expression)`, which cuts a call or `...` down to one value.
    Parenthesized(&'a Expression<'a>),
    /// An operator as it is written, and its operand.
    Unary(&'a str, &'a Expression<'a>),
    /// Two operands, and between them the operator as it is written.
    Binary(&'a Expression<'a>, &'a str, &'a Expression<'a>),
}

/// An entry of a table constructor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Field<'a> {
    /// `[key] = value`
    Keyed(&'a Expression<'a>, &'a Expression<'a>),
    /// `name = value`
    Named(&'a str, &'a Expression<'a>),
    /// `value`
    Positional(&'a Expression<'a>),
}

/// A function's parameters and body.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Function<'a> {
    /// The named parameters. A method's `self` is not among them.
    pub parameters: Vec<&'a str>,
    /// Whether `...` follows them.
    pub is_vararg: bool,
    /// What it does.
    pub body: Block<'a>,
}
