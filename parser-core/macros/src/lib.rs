//! The attributes of memoparse. Use them through the `memoparse` crate.

mod memoize;

#[expect(missing_docs, reason = "documented where it is re-exported, so that its examples run")]
#[proc_macro_attribute]
pub fn memoize(
    options: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    memoize::expand(options.into(), item.into()).into()
}
