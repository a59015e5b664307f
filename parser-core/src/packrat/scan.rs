//! Matching one character of a class, and finding the end of a run.

use super::plan::{END, Symbols};
use crate::grammar::Class;

/// A class with members of more than one byte.
pub(crate) struct Character {
    /// By the first byte: the length if it is certain to be a member, and otherwise 0.
    certain: [u8; 256],
    class: Class,
}

impl Character {
    pub fn new(class: &Class) -> Self {
        let certain = Symbols::certain(class, false);
        let length = |byte| if certain.contains(byte) { width(byte as u8) } else { 0 };
        Character { certain: std::array::from_fn(length), class: class.clone() }
    }

    /// The length of the member that `text` begins with, or 0.
    #[inline(always)]
    pub fn length(&self, text: &[u8]) -> usize {
        match text.first() {
            Some(&byte) if byte < 0x80 || self.certain[byte as usize] > 0 => {
                self.certain[byte as usize].into()
            }
            Some(_) => self.wide_length(text),
            None => 0,
        }
    }

    fn wide_length(&self, text: &[u8]) -> usize {
        let length = usize::from(width(text[0]));
        let lead = u32::from(text[0]) & (0x7F >> length);
        let code =
            text[1..length].iter().fold(lead, |code, byte| code << 6 | u32::from(byte & 0x3F));
        if self.class.contains(code) { length } else { 0 }
    }
}

fn width(lead: u8) -> u8 {
    lead.leading_ones().max(1) as u8
}

pub(crate) struct Run {
    members: [bool; END + 1],
    /// The bytes that end the run, if they are few enough for a vector search.
    stops: Option<[u8; 3]>,
}

/// Most runs are short, and a vector search costs more than this many bytes.
const SHORT: usize = 16;

impl Run {
    pub fn new(set: Symbols) -> Self {
        let stops: Vec<u8> = (!set).ranges().into_iter().flatten().collect();
        let stops =
            (1..=3).contains(&stops.len()).then(|| [0, 1, 2].map(|at| stops[at % stops.len()]));
        Run { members: set.table(), stops }
    }

    /// The end of the run that begins at `at`.
    #[inline(always)]
    pub fn end(&self, input: &[u8], at: usize) -> usize {
        let Some(block) = input.get(at..).and_then(<[u8]>::first_chunk::<SHORT>) else {
            return self.long_end(input, at);
        };
        match block.iter().position(|&byte| !self.members[byte as usize]) {
            Some(length) => at + length,
            None => self.long_end(input, at + SHORT),
        }
    }

    #[inline(never)]
    fn long_end(&self, input: &[u8], at: usize) -> usize {
        let rest = &input[at..];
        let length = match self.stops {
            Some([a, b, c]) => memchr::memchr3(a, b, c, rest),
            None => {
                let inside = |block: &&[u8; 8]| {
                    block.iter().fold(true, |all, &byte| all & self.members[byte as usize])
                };
                let passed = 8 * rest.as_chunks().0.iter().take_while(inside).count();
                rest[passed..]
                    .iter()
                    .position(|&byte| !self.members[byte as usize])
                    .map(|more| passed + more)
            }
        };
        at + length.unwrap_or(rest.len())
    }
}
