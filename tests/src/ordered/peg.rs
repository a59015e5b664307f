//! A grammar of ordered rules, which prints as a `.peg` file.

use std::fmt;

/// A grammar whose first rule is the start rule. `to_string` gives its `.peg` file.
#[derive(Clone, Debug)]
pub struct Peg {
    pub(super) rules: Vec<Rule>,
    pub(super) whitespace: Option<Expr>,
    /// The characters that its inputs are mostly made of.
    pub(super) alphabet: Vec<char>,
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub name: String,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Literal(String),
    Caseless(String),
    /// Its spelling, and its test.
    Class(&'static str, fn(char) -> bool),
    /// These characters or, when negated, all others.
    Set {
        members: Vec<char>,
        negated: bool,
    },
    Call(usize),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Repeat {
        body: Box<Expr>,
        min: usize,
        max: Option<usize>,
    },
    And(Box<Expr>),
    Not(Box<Expr>),
    Token(Box<Expr>),
    Commit {
        body: Box<Expr>,
        skip: Box<Expr>,
    },
}

impl Expr {
    pub fn repeat(self, min: usize, max: Option<usize>) -> Expr {
        Expr::Repeat { body: Box::new(self), min, max }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Expr::Sequence(parts) | Expr::Choice(parts) => parts.iter_mut().collect(),
            Expr::Repeat { body, .. } | Expr::And(body) | Expr::Not(body) | Expr::Token(body) => {
                vec![body]
            }
            Expr::Commit { body, skip } => vec![body, skip],
            _ => Vec::new(),
        }
    }

    /// Whether this is a class or a set that holds the character.
    pub fn holds(&self, character: char) -> bool {
        match self {
            Expr::Class(_, test) => test(character),
            Expr::Set { members, negated } => members.contains(&character) != *negated,
            _ => false,
        }
    }

    /// Judged by form, given which rules can be empty.
    pub fn can_be_empty(&self, rules: &[bool]) -> bool {
        match self {
            Expr::Literal(text) | Expr::Caseless(text) => text.is_empty(),
            Expr::Class(..) | Expr::Set { .. } => false,
            Expr::Call(rule) => rules[*rule],
            Expr::Sequence(parts) => parts.iter().all(|part| part.can_be_empty(rules)),
            Expr::Choice(choices) => choices.iter().any(|choice| choice.can_be_empty(rules)),
            Expr::Repeat { body, min, .. } => *min == 0 || body.can_be_empty(rules),
            Expr::And(_) | Expr::Not(_) => true,
            Expr::Token(body) | Expr::Commit { body, .. } => body.can_be_empty(rules),
        }
    }
}

impl Peg {
    /// For each rule, whether it can be empty.
    pub(super) fn empty_rules(&self) -> Vec<bool> {
        let mut empty = vec![false; self.rules.len()];
        for _ in &self.rules {
            empty = self.rules.iter().map(|rule| rule.body.can_be_empty(&empty)).collect();
        }
        empty
    }

    fn spell(&self, expr: &Expr) -> String {
        let escaped = |text: &str| text.replace('\n', r"\n");
        match expr {
            Expr::Literal(text) => format!("'{}'", escaped(text)),
            Expr::Caseless(text) => format!("'{}'i", escaped(text)),
            Expr::Class(spelling, _) => spelling.to_string(),
            Expr::Set { members, negated } => {
                let caret = if *negated { "^" } else { "" };
                format!("[{caret}{}]", escaped(&String::from_iter(members)))
            }
            Expr::Call(rule) => self.rules[*rule].name.clone(),
            Expr::Sequence(parts) => {
                let spell = |part: &Expr| match part {
                    Expr::Choice(_) | Expr::Sequence(_) => self.enclosed(part),
                    _ => self.spell(part),
                };
                parts.iter().map(spell).collect::<Vec<_>>().join(" ")
            }
            Expr::Choice(choices) => {
                let spell = |choice: &Expr| match choice {
                    Expr::Choice(_) => self.enclosed(choice),
                    _ => self.spell(choice),
                };
                choices.iter().map(spell).collect::<Vec<_>>().join(" / ")
            }
            Expr::Repeat { body, min, max } => {
                let suffix = match (min, max) {
                    (0, None) => "*".into(),
                    (1, None) => "+".into(),
                    (0, Some(1)) => "?".into(),
                    (min, None) => format!("{{{min},}}"),
                    (min, Some(max)) => format!("{{{min},{max}}}"),
                };
                self.enclosed(body) + &suffix
            }
            Expr::And(body) => format!("&{}", self.enclosed(body)),
            Expr::Not(body) => format!("!{}", self.enclosed(body)),
            Expr::Token(body) => format!("< {} >", self.spell(body)),
            Expr::Commit { body, skip } => {
                format!("{}^{}", self.enclosed(body), self.enclosed(skip))
            }
        }
    }

    fn enclosed(&self, expr: &Expr) -> String {
        match expr {
            Expr::Literal(_) | Expr::Caseless(_) | Expr::Call(_) | Expr::Token(_) => {
                self.spell(expr)
            }
            Expr::Class(..) | Expr::Set { .. } => self.spell(expr),
            _ => format!("({})", self.spell(expr)),
        }
    }
}

impl fmt::Display for Peg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Rule { name, body } in &self.rules {
            writeln!(f, "{name} <- {}", self.spell(body))?;
        }
        self.whitespace
            .iter()
            .try_for_each(|body| writeln!(f, "%whitespace <- {}", self.spell(body)))
    }
}
