//! Conditional compilation. Only `test` is known, to be off. Code under any other condition is read,
//! since some build has it.

use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Block, Expr, File, ImplItem, Item, ItemImpl, ItemMod, ItemTrait, LitBool, Meta,
    Stmt, Token, TraitItem,
};

/// A condition's value, if it is the same in every build that is not a test.
fn condition(input: ParseStream<'_>) -> syn::Result<Option<bool>> {
    if let Some(literal) = input.parse::<Option<LitBool>>()? {
        return Ok(Some(literal.value));
    }
    Ok(match input.parse::<Meta>()? {
        Meta::Path(path) if path.is_ident("test") || path.is_ident("doctest") => Some(false),
        Meta::List(list) => {
            let terms = list.parse_args_with(|input: ParseStream<'_>| {
                input.parse_terminated(condition, Token![,])
            })?;
            let negated = |value: Option<bool>| value.map(|value| !value);
            match list.path.get_ident().map(ToString::to_string).as_deref() {
                Some("all") => all(terms),
                Some("any") => negated(all(terms.into_iter().map(negated))),
                Some("not") => negated(all(terms)),
                _ => None,
            }
        }
        _ => None,
    })
}

/// One false part decides. Else one that is unknown makes the whole so.
fn all(parts: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let parts = Vec::from_iter(parts);
    let is_false = parts.contains(&Some(false));
    (is_false || !parts.contains(&None)).then_some(!is_false)
}

/// Whether an item with these attributes is compiled.
pub(super) fn is_on(attributes: &[Attribute]) -> Option<bool> {
    let conditions = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("cfg"));
    all(conditions.map(|attribute| attribute.parse_args_with(condition).ok().flatten()))
}

/// Each attribute, those inside `cfg_attr` too, and whether every build has it.
pub(super) fn effective(attributes: &[Attribute]) -> Vec<(Meta, bool)> {
    fn add(meta: Meta, is_certain: bool, all: &mut Vec<(Meta, bool)>) {
        let parts = |input: ParseStream<'_>| {
            let value = condition(input)?;
            input.parse::<Token![,]>()?;
            Ok((
                value,
                Punctuated::<Meta, Token![,]>::parse_terminated(input)?,
            ))
        };
        match &meta {
            Meta::List(list) if list.path.is_ident("cfg_attr") => {
                if let Ok((value @ (Some(true) | None), inner)) = list.parse_args_with(parts) {
                    inner
                        .into_iter()
                        .for_each(|meta| add(meta, is_certain && value.is_some(), all));
                }
            }
            _ => all.push((meta, is_certain)),
        }
    }
    let mut all = Vec::new();
    let attributes = attributes
        .iter()
        .filter(|attribute| !attribute.path().is_ident("doc"));
    attributes.for_each(|attribute| add(attribute.meta.clone(), true, &mut all));
    all
}

pub(super) fn attributes(item: &Item) -> &[Attribute] {
    macro_rules! of {
        ($($kind:ident)+) => {
            match item {
                $(Item::$kind(item) => &item.attrs,)+
                _ => &[],
            }
        };
    }
    of!(Const Enum ExternCrate Fn ForeignMod Impl Macro Mod Static Struct Trait TraitAlias Type Union Use)
}

/// Those of an expression that can stand as a statement and make a call.
pub(super) fn attributes_of(value: &Expr) -> &[Attribute] {
    macro_rules! of {
        ($($kind:ident)+) => {
            match value {
                $(Expr::$kind(value) => &value.attrs,)+
                _ => &[],
            }
        };
    }
    of!(Await Block Call If Macro Match MethodCall Return Try)
}

fn is_kept(attributes: &[Attribute]) -> bool {
    is_on(attributes) != Some(false)
        && !attributes
            .iter()
            .any(|attribute| attribute.path().is_ident("test"))
}

/// Removes what only tests have.
pub(super) struct StripTests;

impl VisitMut for StripTests {
    fn visit_file_mut(&mut self, file: &mut File) {
        let is_on = is_kept(&file.attrs);
        file.items.retain(|item| is_on && is_kept(attributes(item)));
        visit_mut::visit_file_mut(self, file);
    }

    fn visit_item_mod_mut(&mut self, module: &mut ItemMod) {
        if let Some((_, items)) = &mut module.content {
            items.retain(|item| is_kept(attributes(item)));
        }
        visit_mut::visit_item_mod_mut(self, module);
    }

    fn visit_item_impl_mut(&mut self, block: &mut ItemImpl) {
        block.items.retain(|item| match item {
            ImplItem::Fn(item) => is_kept(&item.attrs),
            ImplItem::Macro(item) => is_kept(&item.attrs),
            _ => true,
        });
        visit_mut::visit_item_impl_mut(self, block);
    }

    fn visit_item_trait_mut(&mut self, block: &mut ItemTrait) {
        block
            .items
            .retain(|item| !matches!(item, TraitItem::Fn(item) if !is_kept(&item.attrs)));
        visit_mut::visit_item_trait_mut(self, block);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        block.stmts.retain(|statement| match statement {
            Stmt::Item(item) => is_kept(attributes(item)),
            Stmt::Macro(call) => is_kept(&call.attrs),
            _ => true,
        });
        visit_mut::visit_block_mut(self, block);
    }
}

pub(super) fn derived(attributes: &[Attribute]) -> Vec<syn::Path> {
    let lists = effective(attributes).into_iter().filter_map(|(meta, _)| {
        let list = meta
            .require_list()
            .ok()
            .filter(|list| list.path.is_ident("derive"))?;
        list.parse_args_with(Punctuated::<syn::Path, Token![,]>::parse_terminated)
            .ok()
    });
    lists.flatten().collect()
}

/// Whether one of those is called `name`, whatever its path.
pub(super) fn derives(attributes: &[Attribute], name: &str) -> bool {
    let is_it = |path: &syn::Path| path.segments.last().is_some_and(|last| last.ident == name);
    derived(attributes).iter().any(is_it)
}
