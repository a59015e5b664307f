//! A little English, in which a prepositional phrase may attach to any noun or verb before it. The
//! rules are unordered, so each attachment is a parse: "the man hit the table with the ball" has two.

use memoparse::{Error, prelude::*};

/// Reads a sentence, and gives its preferred parse.
pub fn parse(text: &str) -> Result<Sentence<'_>, Error> {
    sentence().parse(text)
}

/// Who does what.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sentence<'i> {
    /// "the man"
    pub subject: NounPhrase<'i>,
    /// "hit the table"
    pub predicate: VerbPhrase<'i>,
}

/// A noun, and what is said of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct NounPhrase<'i> {
    /// "the"
    pub determiner: &'i str,
    /// "table"
    pub noun: &'i str,
    /// The phrases that attach to the noun.
    pub modifiers: Vec<PrepositionalPhrase<'i>>,
}

/// A verb, its object, and what is said of the action.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct VerbPhrase<'i> {
    /// "hit"
    pub verb: &'i str,
    /// "the table"
    pub object: NounPhrase<'i>,
    /// The phrases that attach to the verb.
    pub modifiers: Vec<PrepositionalPhrase<'i>>,
}

/// A preposition and its object.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PrepositionalPhrase<'i> {
    /// "with"
    pub preposition: &'i str,
    /// "the ball"
    pub object: NounPhrase<'i>,
}

/// The start rule.
#[rule(unordered, version = 1)]
pub fn sentence<'i>() -> Rule<'i, Sentence<'i>> {
    (space(), noun_phrase(), verb_phrase())
        .map(|(_, subject, predicate)| Sentence { subject, predicate })
}

#[rule(unordered, version = 1)]
fn noun_phrase<'i>() -> Rule<'i, NounPhrase<'i>> {
    alt((
        (determiner(), noun()).map(|(determiner, noun)| NounPhrase {
            determiner,
            noun,
            modifiers: Vec::new(),
        }),
        (noun_phrase(), prepositional_phrase()).map(|(mut phrase, modifier)| {
            phrase.modifiers.push(modifier);
            phrase
        }),
    ))
}

#[rule(unordered, version = 1)]
fn verb_phrase<'i>() -> Rule<'i, VerbPhrase<'i>> {
    alt((
        (verb(), noun_phrase()).map(|(verb, object)| VerbPhrase {
            verb,
            object,
            modifiers: Vec::new(),
        }),
        (verb_phrase(), prepositional_phrase()).map(|(mut phrase, modifier)| {
            phrase.modifiers.push(modifier);
            phrase
        }),
    ))
}

#[rule(unordered, version = 1)]
fn prepositional_phrase<'i>() -> Rule<'i, PrepositionalPhrase<'i>> {
    (preposition(), noun_phrase())
        .map(|(preposition, object)| PrepositionalPhrase { preposition, object })
}

#[rule]
fn determiner<'i>() -> Rule<'i, &'i str> {
    word(["the", "a"])
}

#[rule]
fn noun<'i>() -> Rule<'i, &'i str> {
    word(["man", "woman", "dog", "table", "ball", "park", "hill", "telescope"])
}

#[rule]
fn verb<'i>() -> Rule<'i, &'i str> {
    word(["hit", "took", "saw", "liked"])
}

#[rule]
fn preposition<'i>() -> Rule<'i, &'i str> {
    word(["with", "in", "on", "by", "to"])
}

fn word<'i, const N: usize>(words: [&'static str; N]) -> impl Parser<'i, Output = &'i str> {
    terminated(alt(words.map(keyword)), space())
}

fn space<'i>() -> impl Parser<'i, Output = ()> {
    skip(repeat(1.., one_of(" \t\r\n")))
}
