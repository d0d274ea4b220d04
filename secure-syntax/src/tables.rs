//! The bodies of `protect_pointcut!`, `protect_crud!` and `declare_roles!`.

use proc_macro2::Span;
use secure_core::__private::{
    Pointcut, RoleChain, RuleScope, hierarchy_of, location, role_authority,
};
use syn::parse::{Parse, ParseStream};
use syn::{Error, LitStr, Result, Token};

use crate::acknowledge::Acknowledge;
use crate::attr::RuleText;
use crate::keys::{Keys, string};

/// Reads one or more entries with commas between them.
fn entries<T>(
    input: ParseStream<'_>,
    example: &str,
    mut entry: impl FnMut(ParseStream<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    if input.is_empty() {
        let message = format!("this declares nothing\nhelp: add an entry, such as {example}");
        return Err(Error::new(Span::call_site(), message));
    }
    let mut entries = Vec::new();
    while !input.is_empty() {
        entries.push(entry(input)?);
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(entries)
}

/// `protect_pointcut!`: each pointcut with its rule.
pub struct PointcutTable(pub Vec<PointcutEntry>);

/// One line of a `protect_pointcut!`.
pub struct PointcutEntry {
    /// Which functions.
    pub pointcut: LitStr,
    /// Their rule.
    pub rule: RuleText,
    /// Each `acknowledge(..)` that follows it.
    pub acknowledged: Vec<Acknowledge>,
}

impl Parse for PointcutTable {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let example = "\"within(crate::admin..*)\" => \"hasRole('ADMIN')\"";
        let entries = entries(input, example, |input| {
            let pointcut = string(input, "a pointcut")?;
            Pointcut::parse(&pointcut.value(), "crate")
                .map_err(|error| Error::new(pointcut.span(), error))?;
            input.parse::<Token![=>]>()?;
            let rule = RuleText::parse(input, RuleScope::Pointcut)?;
            let mut acknowledged = Vec::new();
            while input.peek(Token![,]) && input.peek2(syn::Ident) {
                input.parse::<Token![,]>()?;
                let expected = || {
                    input.error("expected a pointcut as a string\nhelp: put it in double quotes")
                };
                acknowledged.push(Acknowledge::parse_if_next(input)?.ok_or_else(expected)?);
            }
            Ok(PointcutEntry {
                pointcut,
                rule,
                acknowledged,
            })
        });
        entries.map(Self)
    }
}

/// `protect_crud!`.
pub struct CrudTable {
    /// The module.
    pub within: LitStr,
    /// The rule for `find*`.
    pub read: RuleText,
    /// The rule for `add*`, `remove*` and `update*`.
    pub write: RuleText,
    /// Each `acknowledge(..)`.
    pub acknowledged: Vec<Acknowledge>,
}

impl Parse for CrudTable {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (mut within, mut read, mut write) = (None, None, None);
        let mut keys = Keys::new("within read write acknowledge");
        while let Some(key) = keys.next(input)? {
            match key {
                "read" => read = Some(RuleText::parse(input, RuleScope::Pointcut)?),
                "write" => write = Some(RuleText::parse(input, RuleScope::Pointcut)?),
                _ => {
                    let module = within.insert(string(input, "a module's path")?);
                    Pointcut::below(&module.value(), "crate")
                        .map_err(|error| Error::new(module.span(), error))?;
                }
            }
        }
        let missing = |key: &str, example: &str| {
            let message = format!("`{key}` is missing\nhelp: add `{key} = \"{example}\"`");
            Error::new(Span::call_site(), message)
        };
        Ok(Self {
            within: within.ok_or_else(|| missing("within", "crate::service"))?,
            read: read.ok_or_else(|| missing("read", "hasRole('READER')"))?,
            write: write.ok_or_else(|| missing("write", "hasRole('EDITOR')"))?,
            acknowledged: keys.acknowledged,
        })
    }
}

/// `declare_roles!`: chains of at least one role, in which each includes the next.
pub struct RoleTable(pub Vec<Vec<LitStr>>);

impl Parse for RoleTable {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let chains = entries(input, "\"ADMIN\" > \"READER\"", |input| {
            let mut chain = vec![role(input)?];
            while input.parse::<Option<Token![>]>>()?.is_some() {
                chain.push(role(input)?);
            }
            Ok(chain)
        })?;
        let names = |chain: &[LitStr]| chain.iter().map(LitStr::value).collect();
        refuse_cycle(chains.iter().map(|chain| (names(chain), chain[0].span())))?;
        Ok(Self(chains))
    }
}

pub(crate) fn role(input: ParseStream<'_>) -> Result<LitStr> {
    let role = string(input, "a role")?;
    if role_authority(role.value().trim()) == role_authority("") {
        let message = "the role is empty\nhelp: name it between the quotes";
        return Err(Error::new(role.span(), message));
    }
    Ok(role)
}

/// `chains` has the roles of each, and where it is.
pub(crate) fn refuse_cycle(chains: impl Iterator<Item = (Vec<String>, Span)>) -> Result<()> {
    // Each chain's index stands in for its line, to lead back from a cycle to its span.
    let numbered = |(index, (roles, span))| (RoleChain::new(roles, location("", index)), span);
    let (chains, spans): (Vec<_>, Vec<_>) = (0..).zip(chains).map(numbered).unzip();
    hierarchy_of(&chains).map(drop).map_err(|cycle| {
        let message = format!("{}\nhelp: {}", cycle.message(), cycle.help());
        Error::new(spans[cycle.location().line() as usize], message)
    })
}
