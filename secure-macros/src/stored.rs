//! `#[derive(Stored)]`. It reads how an enum is spelled from the attributes of sqlx and SeaORM, so
//! that nobody has to say it twice.

use std::collections::HashMap;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use secure_syntax::storage::{in_case, metas, setting, text};
use secure_syntax::unraw;
use syn::spanned::Spanned;
use syn::{
    Attribute, Data, DataEnum, DeriveInput, Error, Expr, Fields, Meta, Result, Variant, parse_quote,
};

use crate::runtime::{Private, Runtime, hygienic};

const SHAPE: &str = "#[derive(Stored)] goes on a struct with one field, or on an enum whose variants have none\n\
                     help: name the field in the rule, as in `#doc.owner.id`, or implement `Stored` by hand";

pub fn derive(input: TokenStream) -> TokenStream {
    let mut input: DeriveInput = match syn::parse2(input) {
        Ok(input) => input,
        Err(error) => return error.into_compile_error(),
    };
    let Some(queries) = Runtime::for_queries() else {
        let message = "#[derive(Stored)] needs secure-query among this package's dependencies";
        return Error::new_spanned(&input.ident, message).into_compile_error();
    };
    let queries = queries.private();
    let members = match input.data.clone() {
        Data::Struct(data) => newtype(&mut input, &data.fields, &queries),
        Data::Enum(data) => listed(&input, &data, &queries),
        Data::Union(_) => Err(Error::new_spanned(&input.ident, SHAPE)),
    };
    let (members, error) = match members {
        Ok(members) => (members, None),
        // The rules that compare it then show no errors of their own.
        Err(error) => (
            quote! {
                const KIND: #queries::Kind = #queries::Kind::Text;
                fn to_value(&self) -> #queries::Value { ::core::unreachable!() }
            },
            Some(error.into_compile_error()),
        ),
    };
    let (name, (parameters, arguments, bounds)) = (&input.ident, input.generics.split_for_impl());
    let evaluated = (input.generics.params.is_empty())
        .then(|| quote!(const _: #queries::Kind = <#name as #queries::Stored>::KIND;));
    quote! {
        #error
        #evaluated
        #[automatically_derived]
        impl #parameters #queries::Stored for #name #arguments #bounds { #members }
    }
}

/// A `PhantomData` beside the field, as in `Id<T>`, does not count.
fn newtype(input: &mut DeriveInput, fields: &Fields, queries: &Private) -> Result<TokenStream> {
    if let Some(own) = input.attrs.iter().find(|own| own.path().is_ident("stored")) {
        let message = "#[stored] is for an enum\nhelp: a newtype is stored as its field is; for anything else, implement `Stored` by hand";
        return Err(Error::new_spanned(own, message));
    }
    let (markers, held): (Vec<_>, Vec<_>) = fields.members().zip(fields).partition(|(_, field)| {
        matches!(&field.ty, syn::Type::Path(ty) if ty.path.segments.last().is_some_and(|last| last.ident == "PhantomData"))
    });
    let [(member, field)] = &held[..] else {
        return Err(Error::new_spanned(&input.ident, SHAPE));
    };
    let (ty, markers) = (&field.ty, markers.iter().map(|(member, _)| member));
    if input.generics.type_params().next().is_some() {
        let bounds = &mut input.generics.make_where_clause().predicates;
        bounds.push(parse_quote!(#ty: #queries::Stored));
    }
    Ok(quote_spanned! {hygienic(ty.span())=>
        const KIND: #queries::Kind = <#ty as #queries::Stored>::KIND;

        fn to_value(&self) -> #queries::Value {
            <#ty as #queries::Stored>::to_value(&self.#member)
        }

        fn __all() -> ::core::option::Option<::std::vec::Vec<::std::boxed::Box<Self>>> {
            let all = <#ty as #queries::Stored>::__all()?.into_iter();
            let all = all.map(|inner| ::std::boxed::Box::new(Self { #member: *inner #(, #markers: ::core::marker::PhantomData)* }));
            ::core::option::Option::Some(all.collect())
        }
    })
}

enum Spelling {
    Text(String),
    /// An expression.
    Number(TokenStream),
}

fn listed(input: &DeriveInput, data: &DataEnum, queries: &Private) -> Result<TokenStream> {
    let attributes = &input.attrs;
    check_own(attributes, "rename_all")?;
    let keys = ["stored", "sqlx", "sea_orm"].map(|name| (name, "rename_all"));
    let case = setting(attributes, &keys);
    let is_numbered = match setting(attributes, &[("sea_orm", "rs_type")]) {
        Some(stored) => text(&stored).is_some_and(|name| is_integer(&name)),
        None if metas(attributes, "stored").next().is_some() => false,
        None => metas(attributes, "repr")
            .any(|meta| is_integer(&meta.path().to_token_stream().to_string())),
    };
    let (mut kind, mut values, mut taken) = (None, Vec::new(), HashMap::new());
    for variant in &data.variants {
        let (own, key, value) = match spelling(variant, case.as_ref(), is_numbered)? {
            Spelling::Text(it) => ("Text", it.clone(), quote!(::std::string::String::from(#it))),
            Spelling::Number(it) => (
                "Integer",
                it.to_string(),
                quote!((#it) as ::core::primitive::i128),
            ),
        };
        let refuse = |message: String| Err(Error::new_spanned(&variant.ident, message));
        if *kind.get_or_insert(own) != own {
            return refuse("one variant is stored as a text and another as a number\nhelp: give each a `#[stored(value = ..)]` of the same sort".to_owned());
        }
        if let Some(other) = taken.insert(key, &variant.ident) {
            return refuse(format!(
                "this is stored as `{other}` is, so a query could not tell them apart\nhelp: give it its own `#[stored(value = ..)]`"
            ));
        }
        values.push(value);
    }
    // Only rustc knows what a discriminant or a constant comes to.
    let distinct = (kind == Some("Integer")).then(|| {
        quote_spanned! {hygienic(input.ident.span())=>
            ::core::assert!(#queries::are_distinct(&[#(#values),*]), "two variants are stored as the same number");
        }
    });
    let kind = syn::Ident::new(kind.unwrap_or("Text"), Span::call_site());
    let names = Vec::from_iter(data.variants.iter().map(|variant| &variant.ident));
    Ok(quote! {
        const KIND: #queries::Kind = { #distinct #queries::Kind::#kind };

        fn to_value(&self) -> #queries::Value {
            match *self { #(Self::#names => #queries::Value::#kind(#values),)* }
        }

        fn __all() -> ::core::option::Option<::std::vec::Vec<::std::boxed::Box<Self>>> {
            ::core::option::Option::Some(::std::vec![#(::std::boxed::Box::new(Self::#names)),*])
        }
    })
}

fn spelling(variant: &Variant, case: Option<&Expr>, is_numbered: bool) -> Result<Spelling> {
    if !matches!(variant.fields, Fields::Unit) {
        return Err(Error::new_spanned(&variant.fields, SHAPE));
    }
    check_own(&variant.attrs, "value")?;
    let name = &variant.ident;
    // sqlx passes over the `rename` of a numbered enum.
    let keys: &[_] = match is_numbered {
        true => &[("stored", "value"), ("sea_orm", "num_value")],
        false => &[
            ("stored", "value"),
            ("sqlx", "rename"),
            ("sea_orm", "string_value"),
        ],
    };
    if let Some(value) = setting(&variant.attrs, keys) {
        return Ok(
            text(&value).map_or_else(|| Spelling::Number(value.to_token_stream()), Spelling::Text)
        );
    }
    if is_numbered {
        return Ok(Spelling::Number(quote!(Self::#name)));
    }
    // SeaORM's `rename` is a case, for this variant alone.
    let own_case = setting(&variant.attrs, &[("sea_orm", "rename")]);
    let Some(case) = own_case.as_ref().or(case) else {
        return Ok(Spelling::Text(unraw(name)));
    };
    let Some(spelled) = text(case).and_then(|case| in_case(&unraw(name), &case)) else {
        let message = "unknown case\nhelp: write \"snake_case\", \"lowercase\", \"UPPERCASE\", \"SCREAMING_SNAKE_CASE\", \
                       \"kebab-case\", \"camelCase\" or \"PascalCase\", or give each variant `#[stored(value = \"..\")]`";
        return Err(Error::new_spanned(case, message));
    };
    Ok(Spelling::Text(spelled))
}

/// Refuses a `#[stored(..)]` that has anything but `key = ..`.
fn check_own(attributes: &[Attribute], key: &str) -> Result<()> {
    let message =
        format!("expected `{key} = ..`\nhelp: the enum takes `rename_all`, and a variant `value`");
    for own in attributes.iter().filter(|it| it.path().is_ident("stored")) {
        match own.parse_args() {
            Ok(Meta::NameValue(pair)) if pair.path.is_ident(key) => {}
            _ => return Err(Error::new_spanned(own, message)),
        }
    }
    Ok(())
}

fn is_integer(name: &str) -> bool {
    let bits = name.strip_prefix(['i', 'u']);
    bits.is_some_and(|bits| bits == "size" || bits.parse::<u8>().is_ok())
}
