//! What is known of the items that a rule can name: constants, statics, enums and tables.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::ToTokens;
use secure_core::__private::{Operand, RoleChain};
use secure_core::AppliedRule;
use secure_syntax::{role_variants, unraw};
use syn::visit::Visit;
use syn::{Expr, Fields, Ident, ItemConst, ItemEnum, Lit, UnOp};

use super::cfg;
use super::files::SourceFile;
use super::names::{Names, Ours};
use super::paths::{Segments, inside, paths_in};
use super::tables::{Layout, storage};

/// Stands for whatever type a constant belongs to.
pub(super) const ANY_OWNER: &str = "Self";

/// Each path goes from after the crate's name on.
#[derive(Debug, Default)]
pub(super) struct Items {
    /// `None` for one that has several definitions.
    pub constants: HashMap<Segments, Option<Operand>>,
    pub enums: HashMap<Segments, Option<Enum>>,
    pub tables: HashMap<Segments, Option<Layout>>,
    /// Constants and statics. Those of an `impl` stand under its type's name, and a trait's under `Self`.
    definitions: HashMap<Segments, Vec<Definition>>,
    /// The types in those of the arguments, fields, methods, constants, aliases and tuple structs
    /// that have each name, as `Origins::types` gives them.
    pub types: HashMap<String, HashSet<Segments>>,
    /// The module in which each rule's names are looked up.
    pub homes: HashMap<AppliedRule, Segments>,
}

#[derive(Debug, Default)]
pub(super) struct Enum {
    /// The name of each variant's role.
    pub roles: HashMap<String, String>,
    /// The variants from the least to the greatest, if that order is derived and plain to see.
    pub order: Vec<String>,
    /// What decides how `#[derive(Stored)]` spells its variants.
    pub storage: Option<String>,
}

#[derive(Debug)]
pub(super) struct Definition {
    pub text: String,
    pub module: Segments,
    /// The paths in it.
    pub paths: Vec<Segments>,
    has_owner: bool,
}

impl Items {
    /// Notes a constant or a static. `owner` is the type that it belongs to.
    pub fn definition(
        &mut self,
        module: &[String],
        owner: Option<String>,
        name: &Ident,
        value: &Expr,
    ) {
        let definition = Definition {
            text: without_last_commas(value.to_token_stream()).to_string(),
            module: module.to_vec(),
            paths: paths_in(|paths| paths.visit_expr(value)),
            has_owner: owner.is_some(),
        };
        let path = [&module[1..], owner.as_slice(), &[unraw(name)]].concat();
        self.definitions.entry(path).or_default().push(definition);
    }

    /// Those that `path` may name. An `impl` can stand anywhere, so its owner's name must do.
    pub fn definitions_at(&self, path: &[String]) -> Vec<(&Segments, &Vec<Definition>)> {
        let is_named = |known: &[String], all: &[Definition]| match (known, path) {
            _ if known == path => true,
            ([.., its_owner, its_name], [.., owner, name]) => {
                let is_owner = owner == ANY_OWNER || its_owner == ANY_OWNER || its_owner == owner;
                its_name == name && is_owner && all.iter().any(|one| one.has_owner)
            }
            _ => false,
        };
        let all = self.definitions.iter();
        all.filter(|(known, all)| is_named(known, all)).collect()
    }

    pub fn constant(&mut self, item: &ItemConst, module: &[String]) {
        define(
            &mut self.constants,
            module,
            &item.ident,
            literal(&item.expr),
        );
    }

    pub fn table(&mut self, module: &[String], name: &Ident, layout: Layout) {
        define(&mut self.tables, module, name, Some(layout));
    }

    /// Returns the chains of its roles.
    pub fn enumeration(
        &mut self,
        item: &ItemEnum,
        module: &[String],
        names: &Names<'_>,
        file: &SourceFile,
    ) -> syn::Result<Vec<RoleChain>> {
        let (mut found, mut chains) = (Enum::default(), Vec::new());
        if cfg::derived(&item.attrs)
            .iter()
            .any(|path| names.resolve(path, module) == Some(Ours::RoleDerive))
        {
            let mut compiled = item.clone();
            let variants = compiled.variants.into_iter();
            compiled.variants = variants
                .filter(|variant| cfg::is_on(&variant.attrs) != Some(false))
                .collect();
            for role in role_variants(&compiled)? {
                let at = file.at(role.ident.span());
                chains.extend(RoleChain::of_variant(
                    &item.ident.to_string(),
                    &role.name,
                    role.naming,
                    &role.includes,
                    role.grants,
                    &at,
                ));
                found.roles.insert(unraw(&role.ident), role.name);
            }
        }
        if cfg::derives(&item.attrs, "PartialOrd") {
            found.order = order(item).unwrap_or_default();
        }
        found.storage = storage(item);
        define(&mut self.enums, module, &item.ident, Some(found));
        Ok(chains)
    }
}

/// A formatter adds and removes those.
fn without_last_commas(tokens: TokenStream) -> TokenStream {
    let mut trees = Vec::from_iter(tokens);
    trees.pop_if(|last| matches!(last, TokenTree::Punct(mark) if mark.as_char() == ','));
    let trees = trees.into_iter().map(|tree| match tree {
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), without_last_commas(group.stream())).into()
        }
        other => other,
    });
    trees.collect()
}

fn define<T>(
    all: &mut HashMap<Segments, Option<T>>,
    module: &[String],
    name: &Ident,
    value: Option<T>,
) {
    all.entry(inside(module, name))
        .and_modify(|known| *known = None)
        .or_insert(value);
}

fn order(item: &ItemEnum) -> Option<Vec<String>> {
    let (mut numbered, mut next) = (Vec::new(), 0_i128);
    for variant in &item.variants {
        let number = match (&variant.fields, &variant.discriminant) {
            (Fields::Unit, None) => next,
            (Fields::Unit, Some((_, value))) => match literal(value)? {
                Operand::Integer(number) => number,
                _ => return None,
            },
            _ => return None,
        };
        numbered.push((number, unraw(&variant.ident)));
        next = number.saturating_add(1);
    }
    numbered.sort();
    Some(numbered.into_iter().map(|(_, name)| name).collect())
}

fn literal(value: &Expr) -> Option<Operand> {
    match value {
        Expr::Lit(literal) => match &literal.lit {
            Lit::Str(text) => Some(Operand::Text(text.value())),
            Lit::Int(number) => number.base10_parse().ok().map(Operand::Integer),
            Lit::Bool(flag) => Some(Operand::Flag(flag.value)),
            _ => None,
        },
        Expr::Unary(negated) if matches!(negated.op, UnOp::Neg(_)) => match literal(&negated.expr)?
        {
            Operand::Integer(number) => number.checked_neg().map(Operand::Integer),
            _ => None,
        },
        _ => None,
    }
}
