//! A sentence as JSON.

use super::JsonText;
use crate::english::{NounPhrase, PrepositionalPhrase, Sentence};

impl JsonText {
    pub(super) fn sentence(&mut self, Sentence { subject, predicate }: &Sentence) {
        self.object(|out| {
            out.key("subject").noun_phrase(subject);
            out.key("predicate").object(|out| {
                out.key("verb").string(predicate.verb);
                out.key("object").noun_phrase(&predicate.object);
                out.key("modifiers").array(&predicate.modifiers, Self::modifier);
            });
        });
    }

    fn noun_phrase(&mut self, phrase: &NounPhrase) {
        self.object(|out| {
            out.key("determiner").string(phrase.determiner);
            out.key("noun").string(phrase.noun);
            out.key("modifiers").array(&phrase.modifiers, Self::modifier);
        });
    }

    fn modifier(&mut self, phrase: &PrepositionalPhrase) {
        self.object(|out| {
            out.key("preposition").string(phrase.preposition);
            out.key("object").noun_phrase(&phrase.object);
        });
    }
}
