//! Holds streams and partial parses to parses of the whole input, however that is cut.

use memoparse::{Error, ErrorKind, Grammar, Limit, Options, Stream, Tree};

use crate::ordered::Peg;
use crate::random::Random;

/// An input of at most this many bytes is cut in every way.
const LONGEST_EXHAUSTED: usize = 7;
const RANDOM_CUTS: usize = 4;

/// A recursive rule can make a context of every substring, so such grammars get short inputs.
pub const LONGEST_WITH_CONTEXT: usize = 24;

/// What a stream gives.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// Its offset, its text, and what was built for it.
    Item(u64, String, String),
    /// The offset, line and column of the mismatch that ends the stream.
    Mismatch(usize, usize, usize),
    /// An action has refused an item, at this offset.
    Refused(usize),
    /// A mode that forgets has used up its steps.
    GaveUp,
}

impl Event {
    /// The event for an error in a stream.
    pub fn of(error: &Error) -> Event {
        let at = || error.span().unwrap().start;
        match error.kind() {
            ErrorKind::Mismatch => {
                Event::Mismatch(at(), error.line().unwrap(), error.column().unwrap())
            }
            ErrorKind::Invalid => Event::Refused(at()),
            ErrorKind::Limit(Limit::Steps) => Event::GaveUp,
            _ => panic!("{error}"),
        }
    }
}

/// Takes the next item from a stream, in one of the ways that there are.
pub type Next<'a> = &'a dyn Fn(&mut Stream) -> Result<Option<Event>, Error>;

/// A [`Next`] that builds the tree.
pub fn next_tree(stream: &mut Stream) -> Result<Option<Event>, Error> {
    let item = stream.next_tree()?;
    Ok(item.map(|it| Event::Item(it.offset(), it.text().into(), nodes(&it.output))))
}

/// A [`Next`] that builds nothing.
pub fn next_match(stream: &mut Stream) -> Result<Option<Event>, Error> {
    Ok(stream.next_match()?.map(|it| Event::Item(it.offset(), it.text().into(), String::new())))
}

fn nodes(tree: &Tree) -> String {
    format!("{tree:?} {}", tree.sexp())
}

/// Pushes the input in pieces that end at `cuts`, and at its end, and then closes the stream. Each
/// event comes with how many bytes had been pushed, where closing counts as one more.
pub fn events(grammar: &Grammar, input: &[u8], cuts: &[usize], next: Next) -> Vec<(usize, Event)> {
    let (mut stream, mut events, mut pushed) = (Stream::new(grammar).unwrap(), Vec::new(), 0);
    for end in cuts.iter().copied().chain([input.len(), input.len() + 1]) {
        match input.get(pushed..end) {
            Some(piece) => stream.push(piece),
            None => stream.close(),
        }
        pushed = end;
        while let Some(event) = next(&mut stream).unwrap_or_else(|error| Some(Event::of(&error))) {
            events.push((end, event));
            if let Some((_, Event::Mismatch(..) | Event::GaveUp)) = events.last() {
                return events;
            }
        }
    }
    events
}

/// Ways to cut an input of this length: all of them if it is short. The first cuts after each byte.
pub fn ways_to_cut(length: usize, random: &mut Random) -> Vec<Vec<usize>> {
    if length <= LONGEST_EXHAUSTED {
        let cuts = |mask: usize| (1..length).filter(|at| mask >> (at - 1) & 1 == 1).collect();
        return (0..1 << length.saturating_sub(1)).rev().map(cuts).collect();
    }
    let mut ways = vec![(1..length).collect(), Vec::new()];
    for spacing in (0..RANDOM_CUTS).map(|power| 2 << power) {
        ways.push((1..length).filter(|_| random.one_in(spacing)).collect());
    }
    ways
}

/// The events that ordinary parses of the start of the rest give, one after the other. `blank`
/// matches what is skipped before an item.
fn expected(grammar: &Grammar, blank: &Grammar, input: &str) -> Vec<Event> {
    let (mut events, mut at) = (Vec::new(), 0);
    while at < input.len() {
        let rest = &input[at..];
        let error = match grammar.tree_prefix(rest) {
            Ok((_, after)) if after.len() == rest.len() => grammar.check(rest).unwrap_err(),
            Ok((tree, after)) => {
                let span = tree.root().span();
                if !span.is_empty() {
                    events.push(Event::Item(at as u64, rest[..span.end].into(), nodes(&tree)));
                }
                at = input.len() - after.len();
                continue;
            }
            Err(_) if blank.matches(rest).unwrap() => break,
            Err(error) => error,
        };
        let place = at + error.span().unwrap().start;
        events.push(Event::of(&Error::new(error.kind(), "").at(input, place..place)));
        break;
    }
    events
}

/// How much was compared, to show that a test is not empty.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// The items of all the inputs.
    pub items: usize,
    /// Those that came out before the stream was closed.
    pub early: usize,
    /// The prefixes of inputs on which a partial parse was certain.
    pub certain: usize,
    /// Those on which it was not.
    pub incomplete: usize,
}

/// Panics unless, on a few inputs of at most `longest` characters and with these options:
///
/// - a stream gives what whole parses give, and each item as early, however the input is cut;
/// - what a partial parse says of a prefix holds for the whole input, and a stream knows it too;
/// - a prefix of an input that matches is a match, or an error that is incomplete.
pub fn compare(
    (peg, longest): (&Peg, usize),
    options: &Options,
    random: &mut Random,
    tally: &mut Tally,
) {
    let plain = Grammar::from_peg(&peg.to_string()).unwrap();
    let plain = plain.with_options(Options::new().native(memoparse::Native::Never));
    let blank = Grammar::from_peg(&format!("Blank <- !.\n{peg}")).unwrap();
    let grammar = plain.with_options(options.clone());
    for parts in [1, 1, 2, 3] {
        let input: String = (0..parts).map(|_| peg.input(random)).collect();
        let input: String = input.chars().take(longest).collect();
        let case = format!("{input:?} with {options:?} and\n{peg}");
        let (wanted, ways) = (expected(&plain, &blank, &input), ways_to_cut(input.len(), random));
        let earliest = events(&grammar, input.as_bytes(), &ways[0], &next_tree);
        if earliest.iter().any(|(_, event)| *event == Event::GaveUp) {
            continue;
        }
        for (index, cuts) in ways.iter().enumerate() {
            let builds = index % 3 != 1;
            let next: Next = if builds { &next_tree } else { &next_match };
            let found = events(&grammar, input.as_bytes(), cuts, next);
            if found.iter().any(|(_, event)| *event == Event::GaveUp) {
                continue;
            }
            assert_same(&found, &wanted, builds, &format!("cut at {cuts:?}: {case}"));
            let ends = || cuts.iter().copied().chain([input.len(), input.len() + 1]);
            let due = earliest.iter().map(|(time, _)| ends().find(|end| end >= time).unwrap());
            let is_prompt = found.iter().map(|(time, _)| *time).eq(due);
            assert!(is_prompt || !builds, "{found:?} and {earliest:?}, cut at {cuts:?}: {case}");
        }
        let items = earliest.iter().filter(|(_, event)| matches!(event, Event::Item(..)));
        tally.items += items.clone().count();
        tally.early += items.filter(|(time, _)| *time <= input.len()).count();
        if input.len() <= 24 {
            let first = earliest.first().map_or(usize::MAX, |(time, _)| *time);
            compare_prefixes([&plain, &blank, &grammar], &input, first, &case, tally);
        }
    }
}

/// The place of a mismatch may be short of the whole input's, where only a lookahead or an
/// alternative that is sure to fail would have gone further.
fn assert_same(found: &[(usize, Event)], wanted: &[Event], builds: bool, case: &str) {
    let is_same = |((time, found), wanted): (&(usize, Event), &Event)| match (found, wanted) {
        (Event::Item(at, text, _), Event::Item(there, all, _)) if !builds => {
            (at, text) == (there, all)
        }
        (Event::Mismatch(at, ..), Event::Mismatch(there, ..)) if at < there => time <= there,
        _ => found == wanted,
    };
    let agree = found.len() == wanted.len() && found.iter().zip(wanted).all(is_same);
    assert!(agree, "   found {found:?}\nexpected {wanted:?}\n{case}");
}

/// A stream gave its first event after `first` bytes.
fn compare_prefixes(
    [plain, blank, grammar]: [&Grammar; 3],
    input: &str,
    first: usize,
    case: &str,
    tally: &mut Tally,
) {
    let whole = plain.tree_prefix(input).ok();
    let is_item = whole.as_ref().is_none_or(|(tree, _)| !tree.root().span().is_empty());
    let whole = whole.map(|(tree, rest)| (nodes(&tree), input.len() - rest.len()));
    let matches = whole.as_ref().is_some_and(|(_, end)| *end == input.len());
    for end in (0..=input.len()).filter(|&end| input.is_char_boundary(end)) {
        let prefix = &input[..end];
        let refusal = plain.check(prefix).err().filter(|error| !error.is_incomplete());
        assert!(!matches || refusal.is_none(), "{prefix:?} is not incomplete: {case}");
        let certain = match grammar.tree_partial(prefix) {
            Ok(None) => {
                tally.incomplete += 1;
                continue;
            }
            Ok(Some((tree, end))) => Some((nodes(&tree), end)),
            Err(error) if Event::of(&error) == Event::GaveUp => continue,
            Err(error) => (!error.is_incomplete()).then_some(None).expect("it is certain"),
        };
        tally.certain += 1;
        assert_eq!(certain, whole, "on {prefix:?} of {case}");
        let seen = &input[..end.max(input.ceil_char_boundary(1))];
        let may_end = whole.is_none() && blank.matches(seen).unwrap();
        let is_due = is_item && !may_end && !input.is_empty();
        assert!(first <= seen.len() || !is_due, "late after {prefix:?} of {case}");
    }
}
