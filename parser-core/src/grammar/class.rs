//! Sets of characters or bytes.

use std::fmt::Write;
use std::sync::{Arc, LazyLock};

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, HirKind};

const LAST_SCALAR: u32 = char::MAX as u32;
const SURROGATES: (u32, u32) = (0xD800, 0xDFFF);
/// A class of no more members than this is folded as it is.
const NARROW: u32 = 1000;

static UNCASED: LazyLock<Class> =
    LazyLock::new(|| Class::unicode("Cased").expect("a property of Unicode").complement());

/// Sorted inclusive ranges that neither touch nor overlap. A grammar of bytes ignores all past 255.
/// Surrogates never occur in text, so a class holds them exactly when it holds both neighbours.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Class(Arc<[(u32, u32)]>);

impl Class {
    pub fn new(ranges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let is_surrogate = |code| (SURROGATES.0..=SURROGATES.1).contains(&code);
        let mut sorted: Vec<_> = (ranges.into_iter())
            .map(|(low, high)| {
                let low = if is_surrogate(low) { SURROGATES.1 + 1 } else { low };
                (low, if is_surrogate(high) { SURROGATES.0 - 1 } else { high.min(LAST_SCALAR) })
            })
            .filter(|(low, high)| low <= high)
            .collect();
        sorted.sort_unstable();
        sorted.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1 || (kept.1 + 1, next.0 - 1) == SURROGATES;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Class(sorted.into())
    }

    pub fn any() -> Self {
        Class::new([(0, LAST_SCALAR)])
    }

    pub fn single(member: u32) -> Self {
        Class::new([(member, member)])
    }

    /// A general category, script or binary property, named as in `\p{…}`.
    pub fn unicode(name: &str) -> Option<Self> {
        if !name.chars().all(|c| c.is_ascii_alphanumeric() || " _-=".contains(c)) {
            return None;
        }
        match regex_syntax::parse(&format!(r"\p{{{name}}}")).ok()?.into_kind() {
            HirKind::Class(hir::Class::Unicode(class)) => Some(Class::from(&class)),
            HirKind::Literal(hir::Literal(bytes)) => {
                Some(Class::single(str::from_utf8(&bytes).ok()?.chars().next()?.into()))
            }
            _ => None,
        }
    }

    /// What may continue a word.
    pub fn word() -> Self {
        static WORD: LazyLock<Class> =
            LazyLock::new(|| Class::unicode("XID_Continue").expect("a property of Unicode"));
        WORD.clone()
    }

    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.0
    }

    pub fn contains(&self, member: u32) -> bool {
        let at = self.0.partition_point(|&(_, high)| high < member);
        self.0.get(at).is_some_and(|&(low, _)| low <= member)
    }

    /// Whether it has every member of `other`.
    pub fn includes(&self, other: &Class) -> bool {
        other.0.iter().all(|&(low, high)| {
            let at = self.0.partition_point(|&(_, end)| end < high);
            self.0.get(at).is_some_and(|&(start, _)| start <= low)
        })
    }

    pub fn union(&self, other: &Class) -> Class {
        Class::new(self.0.iter().chain(other.ranges()).copied())
    }

    pub fn complement(&self) -> Class {
        let lows = [0].into_iter().chain(self.0.iter().map(|&(_, high)| high + 1));
        let ends = self.0.iter().map(|&(low, _)| low).chain([LAST_SCALAR + 1]);
        Class::new(lows.zip(ends).filter(|(low, end)| low < end).map(|(low, end)| (low, end - 1)))
    }

    pub fn minus(&self, other: &Class) -> Class {
        self.complement().union(other).complement()
    }

    /// With every character that simple case folding equates with a member.
    pub fn caseless(&self) -> Class {
        let range = |&(low, high)| {
            Some(ClassUnicodeRange::new(char::from_u32(low)?, char::from_u32(high)?))
        };
        // Folding visits each member, so a wide class gives only those that have a case.
        let width: u32 = self.0.iter().map(|(low, high)| high - low + 1).sum();
        let visited = if width > NARROW { self.minus(&UNCASED) } else { self.clone() };
        let mut class = ClassUnicode::new(visited.0.iter().filter_map(range));
        class.case_fold_simple();
        Class::from(&class).union(self)
    }

    /// The class as a `.peg` file spells it, negated where that is shorter.
    pub fn spelling(&self) -> String {
        let complement = self.complement();
        if complement.0.is_empty() {
            return ".".into();
        }
        let negated = self.contains(LAST_SCALAR);
        let mut text = String::from(if negated { "[^" } else { "[" });
        for &(low, high) in if negated { complement.ranges() } else { self.ranges() } {
            spell_member(&mut text, low);
            if high > low + 1 {
                text.push('-');
            }
            if high > low {
                spell_member(&mut text, high);
            }
        }
        text + "]"
    }
}

fn spell_member(text: &mut String, member: u32) {
    let _ = match char::from_u32(member) {
        Some(c @ ('\\' | '[' | ']' | '-' | '^')) => write!(text, "\\{c}"),
        Some(c @ ('\n' | '\r' | '\t')) => write!(text, "{}", c.escape_default()),
        Some(c @ ' '..='~') => write!(text, "{c}"),
        _ if member <= 0xFF => write!(text, "\\x{member:02X}"),
        _ => write!(text, "\\u{{{member:X}}}"),
    };
}

impl From<&ClassUnicode> for Class {
    fn from(class: &ClassUnicode) -> Self {
        Class::new(class.iter().map(|range| (range.start().into(), range.end().into())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_class_folds_as_its_narrow_parts_do() {
        for start in (0..0x20000).step_by(2 * NARROW as usize) {
            let part = |from, width| Class::new([(from, from + width - 1)]).caseless();
            let parts = part(start, NARROW).union(&part(start + NARROW, NARROW));
            assert_eq!(part(start, 2 * NARROW), parts, "from {start:X}");
        }
    }
}
