//! Lua's syntax tree as JSON: each node has its `kind`, `start` and `end`, and then its parts.

use std::ops::Range;

use super::JsonText;
use crate::lua::{
    Attribute, Block, Expression, ExpressionKind, Expressions, Field, Function, Statement,
    StatementKind,
};

impl JsonText {
    pub(super) fn block(&mut self, block: Block) {
        self.array(block, Self::statement);
    }

    fn node(&mut self, kind: &str, span: &Range<usize>) -> &mut Self {
        self.key("kind").string(kind);
        self.key("start").plain(span.start);
        self.key("end").plain(span.end);
        self
    }

    fn statement(&mut self, Statement { kind, span }: &Statement) {
        self.object(|out| match kind {
            StatementKind::Empty => _ = out.node("empty", span),
            StatementKind::Break => _ = out.node("break", span),
            StatementKind::Broken(body) => out.node("broken", span).key("body").block(body),
            StatementKind::Label(name) => out.node("label", span).key("name").string(name),
            StatementKind::Goto(name) => out.node("goto", span).key("name").string(name),
            StatementKind::Call(call) => out.expression_members(call),
            StatementKind::Do(body) => out.node("do", span).key("body").block(body),
            StatementKind::Return(values) => out.node("return", span).key("values").list(values),
            StatementKind::Assign(targets, values) => {
                out.node("assign", span).key("targets").list(targets);
                out.key("values").list(values);
            }
            StatementKind::While(condition, body) => {
                out.node("while", span).branch(condition, body)
            }
            StatementKind::Repeat(body, until) => out.node("repeat", span).branch(until, body),
            StatementKind::If(branches, otherwise) => {
                out.node("if", span).key("branches").array(branches, |out, (condition, body)| {
                    out.object(|out| out.branch(condition, body));
                });
                otherwise.iter().for_each(|body| out.key("else").block(body));
            }
            StatementKind::For(name, range, body) => {
                out.node("for", span).key("name").string(name);
                out.key("range").list(range);
                out.key("body").block(body);
            }
            StatementKind::ForIn(names, values, body) => {
                out.node("for_in", span).key("names").names(names);
                out.key("values").list(values);
                out.key("body").block(body);
            }
            StatementKind::Function(path, method, function) => {
                out.node("named_function", span).key("path").names(path);
                method.iter().for_each(|name| out.key("method").string(name));
                out.function(function);
            }
            StatementKind::LocalFunction(name, function) => {
                out.node("local_function", span).key("name").string(name);
                out.function(function);
            }
            StatementKind::Local(names, values) => {
                out.node("local", span).key("names").array(names, Self::local);
                out.key("values").list(values);
            }
        });
    }

    fn local(&mut self, (name, attribute): &(&str, Option<Attribute>)) {
        self.object(|out| {
            out.key("name").string(name);
            match attribute {
                Some(Attribute::Const) => out.key("attribute").string("const"),
                Some(Attribute::Close) => out.key("attribute").string("close"),
                None => {}
            }
        });
    }

    fn branch(&mut self, condition: &Expression, body: Block) {
        self.key("condition").expression(condition);
        self.key("body").block(body);
    }

    fn function(&mut self, function: &Function) {
        self.key("parameters").names(&function.parameters);
        self.key("vararg").plain(function.is_vararg);
        self.key("body").block(function.body);
    }

    fn names(&mut self, names: &[&str]) {
        self.array(names.iter().copied(), Self::string);
    }

    fn list(&mut self, expressions: Expressions) {
        self.array(expressions, Self::expression);
    }

    fn expression(&mut self, expression: &Expression) {
        self.object(|out| out.expression_members(expression));
    }

    fn expression_members(&mut self, Expression { kind, span }: &Expression) {
        use ExpressionKind as Kind;
        match kind {
            Kind::Nil => _ = self.node("nil", span),
            Kind::Vararg => _ = self.node("vararg", span),
            Kind::Boolean(value) => self.node("boolean", span).key("value").plain(value),
            Kind::Integer(value) => self.node("integer", span).key("value").plain(value),
            Kind::Float(f64::INFINITY) => self.node("float", span).key("value").plain("1e999"),
            Kind::Float(value) => self.node("float", span).key("value").plain(format!("{value:?}")),
            Kind::String(bytes) => match str::from_utf8(bytes) {
                Ok(text) => self.node("string", span).key("value").string(text),
                Err(_) => self.node("string", span).key("bytes").array(&**bytes, Self::plain),
            },
            Kind::Name(name) => self.node("name", span).key("name").string(name),
            Kind::Function(function) => self.node("function", span).function(function),
            Kind::Table(fields) => {
                self.node("table", span).key("fields").array(fields, Self::field)
            }
            Kind::Parenthesized(inner) => {
                self.node("parenthesized", span).key("value").expression(inner);
            }
            Kind::Index(table, key) => {
                self.node("index", span).key("table").expression(table);
                self.key("key").expression(key);
            }
            Kind::Member(table, name) => {
                self.node("member", span).key("table").expression(table);
                self.key("name").string(name);
            }
            Kind::Call(function, arguments) => {
                self.node("call", span).key("function").expression(function);
                self.key("arguments").list(arguments);
            }
            Kind::MethodCall(object, name, arguments) => {
                self.node("method_call", span).key("object").expression(object);
                self.key("name").string(name);
                self.key("arguments").list(arguments);
            }
            Kind::Unary(operator, operand) => {
                self.node("unary", span).key("operator").string(operator);
                self.key("operand").expression(operand);
            }
            Kind::Binary(left, operator, right) => {
                self.node("binary", span).key("operator").string(operator);
                self.key("left").expression(left);
                self.key("right").expression(right);
            }
        }
    }

    fn field(&mut self, field: &Field) {
        self.object(|out| {
            match field {
                Field::Keyed(key, _) => out.key("key").expression(key),
                Field::Named(name, _) => out.key("name").string(name),
                Field::Positional(_) => {}
            }
            let (Field::Keyed(_, value) | Field::Named(_, value) | Field::Positional(value)) =
                field;
            out.key("value").expression(value);
        });
    }
}
