//! Reads the attributes of sqlx, SeaORM and Diesel.

use heck::{
    ToKebabCase, ToLowerCamelCase, ToShoutyKebabCase, ToShoutySnakeCase, ToSnakeCase, ToTitleCase,
    ToUpperCamelCase,
};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Lit, Meta, Token};

/// `name` in the `case` of a `rename_all`, if that is known.
pub fn in_case(name: &str, case: &str) -> Option<String> {
    Some(match case {
        "lowercase" => name.to_lowercase(),
        "UPPERCASE" => name.to_uppercase(),
        "snake_case" => name.to_snake_case(),
        "SCREAMING_SNAKE_CASE" => name.to_shouty_snake_case(),
        "kebab-case" => name.to_kebab_case(),
        "SCREAMING-KEBAB-CASE" => name.to_shouty_kebab_case(),
        "camelCase" | "mixed_case" => name.to_lower_camel_case(),
        "PascalCase" => name.to_upper_camel_case(),
        "title_case" => name.to_title_case(),
        _ => return None,
    })
}

/// The value of the first `#[name(key = ..)]` of `keys` that is there.
pub fn setting(attributes: &[Attribute], keys: &[(&str, &str)]) -> Option<Expr> {
    keys.iter().find_map(|(name, key)| {
        metas(attributes, name).find_map(|meta| match meta {
            Meta::NameValue(pair) if pair.path.is_ident(key) => Some(pair.value),
            _ => None,
        })
    })
}

/// What is in each `#[name(..)]`. One that does not parse is for its own macro to refuse.
pub fn metas(attributes: &[Attribute], name: &str) -> impl Iterator<Item = Meta> {
    let named = attributes.iter().filter(move |it| it.path().is_ident(name));
    let list = Punctuated::<Meta, Token![,]>::parse_terminated;
    named.flat_map(move |it| it.parse_args_with(list)).flatten()
}

/// What is in a string literal.
pub fn text(value: &Expr) -> Option<String> {
    match value {
        Expr::Lit(literal) if let Lit::Str(text) = &literal.lit => Some(text.value()),
        _ => None,
    }
}
