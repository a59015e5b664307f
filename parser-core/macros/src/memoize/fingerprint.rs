//! A hash of a function's tokens that layout, comments and the compiler's version do not change.
//!
//! Saved tables hold it, so a change here makes them all stale.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

/// 64-bit FNV-1a of the tokens' text.
pub(super) fn fingerprint(tokens: TokenStream) -> u64 {
    let mut text = String::new();
    write(tokens, &mut text);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

fn write(tokens: TokenStream, text: &mut String) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let mut rest = tokens.as_slice();
    while let [token, after @ ..] = rest {
        rest = after;
        match (token, after) {
            (TokenTree::Punct(hash), [next, after @ ..])
                if hash.as_char() == '#' && is_doc(next) =>
            {
                rest = after
            }
            (TokenTree::Group(group), _) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis | Delimiter::None => ('(', ')'),
                    Delimiter::Brace => ('{', '}'),
                    Delimiter::Bracket => ('[', ']'),
                };
                text.push(open);
                write(group.stream(), text);
                text.push(close);
            }
            // `a && b` is not `a & &b`. Between other marks, a space is layout.
            (TokenTree::Punct(mark), [TokenTree::Punct(next), ..])
                if mark.spacing() == Spacing::Joint
                    && mark.as_char() == '&'
                    && next.as_char() == '&' =>
            {
                text.push('&');
            }
            _ => {
                text.push_str(&token.to_string());
                text.push(' ');
            }
        }
    }
}

fn is_doc(token: &TokenTree) -> bool {
    let TokenTree::Group(group) = token else { return false };
    matches!(group.stream().into_iter().next(), Some(TokenTree::Ident(word)) if word == "doc")
}
