//! Which functions can be memoized, and the way out for those that cannot.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Error, FnArg, GenericArgument, GenericParam, ItemFn, PathArguments, Result, ReturnType};
use syn::{Ident, Lifetime, Type, TypeParamBound, TypeReference};

const GENERIC: &str = "a memoized function cannot be generic, because it has one table: \
    call it from a memoized function for each type, or pass it a `memoparse::memo::Memo`";
const METHOD: &str = "`#[memoize]` is for free functions: move this one out of its `impl`, or \
    keep a `memoparse::memo::Memo` in the struct and write `self.memo.call(&key, || …)`";
pub(super) const BORROWED_RESULT: &str = "a stored result outlives the call, so it cannot borrow: \
    return an owned value such as a `String` or an `Arc<str>`, or write `'static`";

pub(super) fn check(function: &ItemFn) -> Result<()> {
    let signature = &function.sig;
    let refuse = |span: Span, message: &str| Err(Error::new(span, message));
    if let Some(token) = signature.asyncness {
        return refuse(
            token.span,
            "an `async fn` cannot be memoized: move the computation into a plain memoized \
             function, and call that",
        );
    }
    if let Some(token) = signature.constness {
        return refuse(token.span, "a `const fn` cannot use a table: remove `const`");
    }
    if let Some(token) = signature.unsafety {
        return refuse(
            token.span,
            "an `unsafe fn` cannot be memoized: memoize a safe function that calls it",
        );
    }
    if let Some(receiver) = signature.receiver() {
        return refuse(receiver.span(), METHOD);
    }
    // A body may have a `Self` of its own, in an item that it defines.
    let block = function.block.to_token_stream();
    let defines_type = find(&block, &["impl", "trait", "struct", "enum", "union"]).is_some();
    let in_body = find(&block, &["Self"]).filter(|_| !defines_type);
    if let Some(span) = find(&signature.to_token_stream(), &["Self"]).or(in_body) {
        return refuse(span, METHOD);
    }
    for parameter in &signature.generics.params {
        if !matches!(parameter, GenericParam::Lifetime(_)) {
            return refuse(parameter.span(), GENERIC);
        }
    }
    for input in &signature.inputs {
        let FnArg::Typed(input) = input else { continue };
        let features = Features::of(&input.ty);
        if let Some(span) = features.opaque {
            return refuse(span, GENERIC);
        }
    }
    let output = output(function);
    let features = Features::of(iterator_item(&output).unwrap_or(&output));
    if let Some(span) = features.borrow {
        return refuse(span, BORROWED_RESULT);
    }
    if let Some(span) = features.opaque {
        return refuse(
            span,
            "the table must name the result's type: the only `impl` that a memoized function can \
             return is `impl Iterator<Item = T>`",
        );
    }
    Ok(())
}

/// `&mut` must be named in `ignore`, even beside a `key`, so that no change is lost by oversight.
pub(super) fn check_argument(ty: &Type, ignored: Option<&Ident>, has_key: bool) -> Result<()> {
    match (Features::of(ty).mutable, ignored) {
        (Some(span), None) => Err(Error::new(
            span,
            "a memoized function cannot take `&mut`: a hit does not run the body, so the \
             argument would not be changed. Take `&`, and return the new value; or, for a log or \
             scratch space that the result does not depend on, name it in `#[memoize(ignore(…))]`",
        )),
        (None, Some(name)) if has_key => Err(Error::new(
            name.span(),
            format!("`key` already says which arguments count: remove `{name}` from `ignore`"),
        )),
        _ => Ok(()),
    }
}

pub(super) fn output(function: &ItemFn) -> Type {
    match &function.sig.output {
        ReturnType::Default => syn::parse_quote!(()),
        ReturnType::Type(_, output) => bare(output).clone(),
    }
}

/// The type without the parentheses or the invisible group that `macro_rules!` puts around it.
pub(super) fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

/// The `T` of `impl Iterator<Item = T>`.
pub(super) fn iterator_item(output: &Type) -> Option<&Type> {
    let Type::ImplTrait(opaque) = output else { return None };
    opaque.bounds.iter().find_map(|bound| {
        let TypeParamBound::Trait(bound) = bound else { return None };
        let last = bound.path.segments.last().filter(|last| last.ident == "Iterator")?;
        let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
        match arguments.args.first()? {
            GenericArgument::AssocType(item) => Some(&item.ty),
            _ => None,
        }
    })
}

/// The type as it can be written outside its function, where that one's lifetimes have no names.
pub(super) fn without_lifetimes(ty: &Type) -> Type {
    struct Erase;
    impl VisitMut for Erase {
        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            *lifetime = Lifetime::new("'static", Span::call_site());
        }
    }

    let mut ty = ty.clone();
    Erase.visit_type_mut(&mut ty);
    ty
}

fn find(tokens: &TokenStream, words: &[&str]) -> Option<Span> {
    tokens.clone().into_iter().find_map(|token| match token {
        TokenTree::Ident(word) if words.iter().any(|wanted| word == wanted) => Some(word.span()),
        TokenTree::Group(group) => find(&group.stream(), words),
        _ => None,
    })
}

/// Where a type has each of the things that matter to a table.
#[derive(Default)]
pub(super) struct Features {
    /// A reference or a lifetime, other than `'static`.
    pub(super) borrow: Option<Span>,
    mutable: Option<Span>,
    opaque: Option<Span>,
    /// It has a `fn(…)` or an `Fn(…)` in it.
    pub(super) has_parameters: bool,
}

impl Features {
    pub(super) fn of(ty: &Type) -> Self {
        let mut features = Self::default();
        features.visit_type_mut(&mut ty.clone());
        features
    }
}

impl VisitMut for Features {
    fn visit_type_reference_mut(&mut self, reference: &mut TypeReference) {
        if reference.mutability.is_some() {
            self.mutable = Some(reference.span());
        }
        if reference.lifetime.is_none() {
            self.borrow = Some(reference.span());
        }
        visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident != "static" {
            self.borrow = Some(lifetime.span());
        }
    }

    fn visit_type_impl_trait_mut(&mut self, opaque: &mut syn::TypeImplTrait) {
        self.opaque = Some(opaque.span());
    }

    // What `fn(&mut T)` and `dyn Fn(&T)` borrow is their callers' affair.
    fn visit_type_bare_fn_mut(&mut self, _: &mut syn::TypeBareFn) {
        self.has_parameters = true;
    }

    fn visit_parenthesized_generic_arguments_mut(
        &mut self,
        _: &mut syn::ParenthesizedGenericArguments,
    ) {
        self.has_parameters = true;
    }
}
