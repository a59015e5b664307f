//! The attributes of memoparse. Use them through the `memoparse` crate.

mod memoize;
mod rule;

#[expect(missing_docs, reason = "documented where it is re-exported, so that its examples run")]
#[proc_macro_attribute]
pub fn memoize(
    options: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    memoize::expand(options.into(), item.into()).into()
}

#[expect(missing_docs, reason = "documented where it is re-exported, so that its examples run")]
#[proc_macro_attribute]
pub fn rule(
    settings: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    rule::expand(settings.into(), item.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// The `version` of either attribute. A number stands for its digits.
fn version_text(literal: syn::Lit) -> syn::Result<String> {
    match literal {
        syn::Lit::Str(text) => Ok(text.value()),
        syn::Lit::Int(number) => Ok(number.base10_digits().into()),
        other => Err(syn::Error::new(other.span(), "a version is a number or a string")),
    }
}
