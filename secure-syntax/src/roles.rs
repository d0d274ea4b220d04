//! An enum with `#[derive(Role)]`.

use secure_core::__private::{Naming, nearest, role_authority};
use syn::parse::{Parse, ParseStream};
use syn::{Error, Fields, Ident, ItemEnum, LitStr, Result, Token, Variant};

use crate::keys::filled;
use crate::signature::unraw;
use crate::tables::{refuse_cycle, role};

/// One variant, and what its `#[role(..)]` says.
pub struct RoleVariant {
    /// The variant.
    pub ident: Ident,
    /// The role, as a rule would quote it.
    pub name: String,
    /// Where that comes from.
    pub naming: Naming,
    /// The names of the roles that it includes.
    pub includes: Vec<String>,
    /// The authorities that it grants.
    pub grants: Vec<String>,
}

/// The roles of `item`, in its order.
pub fn role_variants(item: &ItemEnum) -> Result<Vec<RoleVariant>> {
    if let Some(stray) = item.attrs.iter().find(|it| it.path().is_ident("role")) {
        let message = "#[role] goes on a variant\nhelp: move it there";
        return Err(Error::new_spanned(stray, message));
    }
    let read = item.variants.iter().map(read).collect::<Result<Vec<_>>>()?;
    let (mut roles, included): (Vec<_>, Vec<_>) = read.into_iter().unzip();
    let mut links = Vec::new();
    for (index, included) in included.iter().enumerate() {
        refuse_repeated(&roles[index], &roles[..index])?;
        for lower in included {
            let name = find(lower, &roles)?.name.clone();
            links.push((vec![roles[index].name.clone(), name.clone()], lower.span()));
            roles[index].includes.push(name);
        }
    }
    refuse_cycle(links.into_iter())?;
    Ok(roles)
}

/// The role, and the variants that it includes.
fn read(variant: &Variant) -> Result<(RoleVariant, Vec<Ident>)> {
    if !matches!(variant.fields, Fields::Unit) {
        let message = "a role is a plain name, and this variant has fields\n\
                       help: keep what depends on a tenant or a row in the principal, and compare it there";
        return Err(Error::new_spanned(&variant.fields, message));
    }
    let (mut name, mut included, mut grants) = (None, Vec::new(), Vec::new());
    let attributes = variant.attrs.iter();
    for attribute in attributes.filter(|attribute| attribute.path().is_ident("role")) {
        attribute.parse_nested_meta(|meta| {
            let (key, input) = (&meta.path, meta.input);
            if key.is_ident("name") && name.is_none() {
                name = Some(role(meta.value()?)?.value());
            } else if key.is_ident("includes") && input.peek(syn::token::Paren) {
                included.extend(list(input, variant_name)?);
            } else if key.is_ident("grants") && input.peek(syn::token::Paren) {
                grants.extend(list(input, authority)?);
            } else {
                return Err(meta.error(
                    "#[role] does not take this\n\
                     help: it takes `includes(Variant, ..)`, `grants(\"authority\", ..)` and one `name = \"..\"`",
                ));
            }
            Ok(())
        })?;
    }
    let role = RoleVariant {
        ident: variant.ident.clone(),
        naming: name.as_ref().map_or(Naming::Derived, |_| Naming::Written),
        name: name.unwrap_or_else(|| shouted(&unraw(&variant.ident))),
        includes: Vec::new(),
        grants,
    };
    Ok((role, included))
}

fn list<T>(input: ParseStream<'_>, element: fn(ParseStream<'_>) -> Result<T>) -> Result<Vec<T>> {
    let inside;
    syn::parenthesized!(inside in input);
    Ok(Vec::from_iter(inside.parse_terminated(element, Token![,])?))
}

fn variant_name(input: ParseStream<'_>) -> Result<Ident> {
    let message =
        "expected a variant of this enum\nhelp: write its name alone, as in `includes(Editor)`";
    let span = input.span();
    let ident = Ident::parse(input).ok().filter(|_| !input.peek(Token![::]));
    ident.ok_or_else(|| Error::new(span, message))
}

fn authority(input: ParseStream<'_>) -> Result<String> {
    let text: LitStr = filled(input, "authority", "name it between the quotes")?;
    if role_authority(&text.value()) == text.value() {
        let message = "this is a role, and no plain authority\nhelp: give it a variant, and name that in `includes(..)`";
        return Err(Error::new(text.span(), message));
    }
    Ok(text.value())
}

fn find<'a>(variant: &Ident, roles: &'a [RoleVariant]) -> Result<&'a RoleVariant> {
    (roles.iter().find(|role| role.ident == *variant)).ok_or_else(|| {
        let known = Vec::from_iter(roles.iter().map(|role| unraw(&role.ident)));
        let help = match nearest(&unraw(variant), known.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("it has `{}`", known.join("`, `")),
        };
        let message = format!("the enum has no variant `{variant}`\nhelp: {help}");
        Error::new(variant.span(), message)
    })
}

fn refuse_repeated(role: &RoleVariant, earlier: &[RoleVariant]) -> Result<()> {
    let held = role_authority(&role.name);
    let Some(other) = earlier.iter().find(|it| role_authority(&it.name) == held) else {
        return Ok(());
    };
    let message = format!(
        "`{}` and `{}` would both be held as `{held}`\nhelp: give one another name, with #[role(name = \"..\")]",
        other.ident, role.ident
    );
    Err(Error::new(role.ident.span(), message))
}

/// `HeadClerk` is `HEAD_CLERK`, and `HRAdmin` is `HR_ADMIN`.
fn shouted(variant: &str) -> String {
    let letters: Vec<char> = variant.chars().collect();
    let mut name = String::new();
    for (index, letter) in letters.iter().enumerate() {
        let before = letters[..index].last().filter(|before| **before != '_');
        let is_lower_next = letters.get(index + 1).is_some_and(|it| it.is_lowercase());
        if letter.is_uppercase() && before.is_some_and(|it| !it.is_uppercase() || is_lower_next) {
            name.push('_');
        }
        name.extend(letter.to_uppercase());
    }
    name
}
