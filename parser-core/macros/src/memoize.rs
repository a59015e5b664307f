//! `#[memoize]`: a static table beside the function, and a look-up in front of its body.

mod fingerprint;
mod options;
mod shape;
mod signature;
#[cfg(test)]
mod tests;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{AttrStyle, Error, FnArg, Ident, ItemFn, Pat, Result, Type, TypeParamBound, parse_quote};

use self::options::Options;
use self::shape::{Shape, field, local, tuple};
use self::signature::Features;

pub(crate) fn expand(options: TokenStream, item: TokenStream) -> TokenStream {
    match Memoized::parse(options, item.clone()) {
        Ok(memoized) => memoized.items(),
        // The function stays, so that its callers add no errors of their own.
        Err(error) => error.into_compile_error().into_iter().chain(item).collect(),
    }
}

struct Memoized {
    options: Options,
    original: ItemFn,
    /// A name for each parameter, patterns included.
    arguments: Vec<Ident>,
    /// What makes up the key: an expression for a reference to each part, and its shape.
    parts: Vec<(TokenStream, Shape)>,
    output: Type,
}

impl Memoized {
    fn parse(options: TokenStream, item: TokenStream) -> Result<Self> {
        let options = Options::parse(options)?;
        let original: ItemFn = syn::parse2(item).map_err(|error| {
            Error::new(error.span(), format!("`#[memoize]` is for a function with a body: {error}"))
        })?;
        signature::check(&original)?;
        let output = signature::output(&original);
        if let (Some(skip), Some(_)) = (&options.skip, signature::iterator_item(&output)) {
            return Err(Error::new(skip.span(), format!("`{skip}` does not apply to an iterator")));
        }

        let (mut arguments, mut parts) = (Vec::new(), Vec::new());
        for (index, input) in original.sig.inputs.iter().enumerate() {
            let FnArg::Typed(input) = input else { continue };
            let name = match &*input.pat {
                Pat::Ident(pattern) => pattern.ident.clone(),
                _ => format_ident!("argument{index}", span = Span::mixed_site()),
            };
            let ignored = options.ignore.iter().find(|ignored| **ignored == name);
            signature::check_argument(&input.ty, ignored, options.key.is_some())?;
            if options.key.is_none() && ignored.is_none() {
                parts.push((quote!((&#name)), Shape::of(&input.ty)?));
            }
            arguments.push(name);
        }
        if let Some(unknown) = options.ignore.iter().find(|name| !arguments.contains(name)) {
            return Err(Error::new(
                unknown.span(),
                format!("there is no argument named `{unknown}`"),
            ));
        }
        if let Some((key_type, _)) = &options.key {
            parts.push((local("given"), Shape::of(key_type)?));
        }
        Ok(Self { options, original, arguments, parts, output })
    }

    /// An attribute cannot see that it is in an `impl` block, where a static cannot be. Nor can a
    /// macro be defined there, so the items pass through one whose name the compiler then reports.
    fn items(&self) -> TokenStream {
        let (table, function) = (self.table(), self.function());
        let name = self.original.sig.ident.unraw();
        let way_out = format_ident!(
            "memoize_needs_a_free_function__move_{name}_out_of_the_impl_or_trait",
            span = Span::call_site()
        );
        quote! {
            macro_rules! #way_out { ($($items:tt)*) => { $($items)* } }
            #way_out! { #function #table }
        }
    }

    fn table_name(&self) -> Ident {
        let name = &self.original.sig.ident;
        Ident::new(&format!("{}_MEMO", name.unraw().to_string().to_uppercase()), name.span())
    }

    /// A key of one part is that part, and any other a tuple.
    fn join_parts(&self, each: impl Fn(&TokenStream, &Shape) -> TokenStream) -> TokenStream {
        match self.parts.as_slice() {
            [(value, shape)] => each(value, shape),
            parts => tuple(parts.iter().map(|(value, shape)| each(value, shape))),
        }
    }

    fn key_part(&self, key: &TokenStream, index: usize) -> TokenStream {
        if self.parts.len() == 1 { key.clone() } else { field(key, index) }
    }

    fn value_type(&self) -> TokenStream {
        let output = &self.output;
        match signature::iterator_item(output) {
            Some(item) => quote!(::memoparse::memo::Replay<#item>),
            None if self.options.skip.is_some() => {
                quote!(<#output as ::memoparse::memo::__expansion::Fallible>::Success)
            }
            None => quote!(#output),
        }
    }

    /// Covers all that decides a result. A bound does not, nor does the table's name.
    fn fingerprint(&self) -> u64 {
        let Options { key, ignore, skip, .. } = &self.options;
        let key = key.as_ref().map(|(key_type, key)| quote!(#key_type = #key));
        let ItemFn { sig, block, .. } = &self.original;
        let inputs = sig.inputs.iter();
        let output = &sig.output;
        fingerprint::fingerprint(quote!([#key] [#(#ignore)*] [#skip] (#(#inputs),*) #output #block))
    }

    /// `static FIB_MEMO: Memo<u64, u64>`, and its entry in the list of functions.
    fn table(&self) -> TokenStream {
        let ItemFn { vis, sig, .. } = &self.original;
        let Options { capacity, evict, name, version, .. } = &self.options;
        let table = self.table_name();
        let function_name = sig.ident.unraw().to_string();
        let doc = format!("The table of the memoized function `{function_name}`.");
        let name = name.as_ref().map_or_else(
            || quote!(::std::concat!(::std::module_path!(), "::", #function_name)),
            ToTokens::to_token_stream,
        );
        let capacity = capacity.as_ref().map_or(quote!(usize::MAX), ToTokens::to_token_stream);
        let evict = evict.clone().unwrap_or_else(|| format_ident!("Lru"));
        let version = version.iter();
        let (key_type, value_type) =
            (self.join_parts(|_, shape| shape.stored()), self.value_type());
        let (code, call, key) = (self.fingerprint(), self.call_from_key(), local("key"));
        let hidden_borrows = self.refuse_hidden_borrows();
        quote! {
            #[doc = #doc]
            #[allow(deprecated, private_interfaces, clippy::type_complexity)]
            #vis static #table: ::memoparse::memo::Memo<#key_type, #value_type> = {
                use ::memoparse::memo::__expansion::{self, WithDebug as _, WithoutDebug as _};
                static __FUNCTION: ::memoparse::memo::Function = __expansion::function(&#table, #name, #code);
                __expansion::inventory::submit!(__expansion::Registration(&__FUNCTION));
                #hidden_borrows
                __expansion::attach(
                    ::memoparse::memo::Memo::<#key_type, #value_type>::bounded(
                        #name, #capacity, ::memoparse::memo::Evict::#evict,
                    ) #(.with_version(#version))*,
                    __expansion::Attribute {
                        function: &__FUNCTION,
                        describe: |#key| (&__expansion::Describe(#key)).describe(),
                        call: #call,
                    },
                )
            };
        }
    }

    /// Only the compiler knows that `Name` is `Name<'_>`. This lint has it say so, with our reason.
    fn refuse_hidden_borrows(&self) -> TokenStream {
        let Options { key, ignore, skip, .. } = &self.options;
        let inputs = self.original.sig.inputs.iter().zip(&self.arguments);
        let keys = inputs.filter_map(|(input, name)| match input {
            FnArg::Typed(input) if key.is_none() && !ignore.contains(name) => {
                Some((&*input.ty, shape::BORROWED_KEY))
            }
            _ => None,
        });
        let result = signature::iterator_item(&self.output).unwrap_or(&self.output);
        // An error that is not stored may borrow.
        let result = skip.is_none().then_some((result, signature::BORROWED_RESULT));
        let kept = keys.chain(result).filter(|(ty, _)| !Features::of(ty).has_parameters);
        kept.map(|(ty, reason)| {
            let ty = signature::without_lifetimes(ty);
            quote! {
                #[deny(elided_lifetimes_in_paths, reason = #reason)]
                let _: ::std::marker::PhantomData<#ty>;
            }
        })
        .collect()
    }

    /// `Some(|key| Some(fib(*key)))`, if a key holds all the arguments.
    fn call_from_key(&self) -> TokenStream {
        let key = local("key");
        let parts = self.parts.iter().enumerate();
        let arguments: Option<Vec<_>> =
            parts.map(|(n, (_, shape))| shape.argument(&self.key_part(&key, n), false)).collect();
        let is_whole = self.options.key.is_none() && self.options.ignore.is_empty();
        let Some(arguments) = arguments.filter(|_| is_whole) else {
            return quote!(::std::option::Option::None);
        };
        let name = &self.original.sig.ident;
        let call = quote!(#name(#(#arguments),*));
        let success = match &self.options.skip {
            Some(_) => quote!(#call.into_iter().next()),
            None => quote!(::std::option::Option::Some(#call)),
        };
        quote!(::std::option::Option::Some(|#key| #success))
    }

    /// The body as a function of its own, where patterns, `return` and `?` mean what they did.
    fn body(&self) -> ItemFn {
        let mut body = self.original.clone();
        body.attrs.clear();
        body.vis = syn::Visibility::Inherited;
        body.sig.abi = None;
        body.sig.ident = format_ident!("__body");
        if let Some(item) = signature::iterator_item(&self.output) {
            let bounds: [TypeParamBound; 2] =
                [parse_quote!(::std::marker::Send), parse_quote!('static)];
            body.sig.output =
                parse_quote!(-> impl ::std::iter::Iterator<Item = #item> #(+ #bounds)*);
        }
        body
    }

    /// ```text
    /// fn fib(n: u64) -> u64 {
    ///     fn __body(n: u64) -> u64 { … }
    ///     run(look_up(&FIB_MEMO, hashed, same, own), || __body(n))
    /// }
    /// ```
    fn function(&self) -> TokenStream {
        let ItemFn { mut attrs, vis, mut sig, .. } = self.original.clone();
        attrs.iter_mut().for_each(|attribute| attribute.style = AttrStyle::Outer);
        for (input, name) in sig.inputs.iter_mut().zip(&self.arguments) {
            if let FnArg::Typed(input) = input {
                input.attrs.clear();
                *input.pat = parse_quote!(#name);
            }
        }
        let (table, body, arguments) = (self.table_name(), self.body(), &self.arguments);
        let [given, key, found] = ["given", "key", "found"].map(local);

        let given =
            self.options.key.iter().map(|(ty, value)| quote!(let #given: &#ty = &(#value);));
        let hashed = self.join_parts(|value, shape| shape.hashed(value));
        let owned = self.join_parts(|value, shape| shape.owned(value));
        let parts = self.parts.iter().enumerate();
        let same = parts.map(|(n, (value, shape))| shape.same(value, &self.key_part(&key, n)));

        let run = quote!(__body(#(#arguments),*));
        let library = quote!(::memoparse::memo::__expansion);
        let result = match &self.options.skip {
            Some(skip) if skip == "skip_none" => {
                quote!(#library::try_run(#found, || ::std::option::Option::ok_or(#run, ())).ok())
            }
            Some(_) => quote!(#library::try_run(#found, || #run)),
            None if signature::iterator_item(&self.output).is_some() => {
                let replay = self.value_type();
                sig.output = parse_quote!(-> #replay);
                quote!(#library::replay(&#table, #found, || #run))
            }
            None => quote!(#library::run(#found, || #run)),
        };
        quote! {
            #(#attrs)*
            #vis #sig {
                #body
                let #found = {
                    #(#given)*
                    #library::look_up(&#table, #hashed, |#key| true #(&& #same)*, || #owned)
                };
                #result
            }
        }
    }
}
