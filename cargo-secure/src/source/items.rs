//! The items that a rule can name: constants, the variants of enums, and named rules.

use std::collections::HashMap;

use secure_core::__private::{Operand, RoleChain};
use secure_core::AppliedRule;
use secure_syntax::{role_variants, unraw};
use syn::punctuated::Punctuated;
use syn::{Expr, Fields, ItemConst, ItemEnum, Lit, Path, Token, UnOp};

use super::cfg;
use super::files::SourceFile;
use super::names::{Names, Ours};
use super::origins::Segments;

/// Each path goes from after the crate's name on.
#[derive(Debug, Default)]
pub(super) struct Items {
    /// `None` for one that has several definitions.
    pub constants: HashMap<Segments, Option<Operand>>,
    pub enums: HashMap<Segments, Option<Enum>>,
    /// The module in which each rule's names are looked up.
    pub homes: HashMap<AppliedRule, Segments>,
}

#[derive(Debug, Default)]
pub(super) struct Enum {
    /// The name of each variant's role.
    pub roles: HashMap<String, String>,
    /// The variants from the least to the greatest, if that order is derived and plain to see.
    pub order: Vec<String>,
}

impl Items {
    pub fn constant(&mut self, item: &ItemConst, module: &[String]) {
        define(
            &mut self.constants,
            module,
            &item.ident,
            literal(&item.expr),
        );
    }

    /// Returns the chains of its roles.
    pub fn enumeration(
        &mut self,
        item: &ItemEnum,
        module: &[String],
        names: &Names<'_>,
        file: &SourceFile,
    ) -> syn::Result<Vec<RoleChain>> {
        let (derived, mut found, mut chains) = (derived(item), Enum::default(), Vec::new());
        if derived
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
                    &role.name,
                    role.naming,
                    &role.includes,
                    role.grants,
                    &at,
                ));
                found.roles.insert(unraw(&role.ident), role.name);
            }
        }
        if derived.iter().any(|path| {
            path.segments
                .last()
                .is_some_and(|last| last.ident == "PartialOrd")
        }) {
            found.order = order(item).unwrap_or_default();
        }
        define(&mut self.enums, module, &item.ident, Some(found));
        Ok(chains)
    }
}

fn define<T>(
    all: &mut HashMap<Segments, Option<T>>,
    module: &[String],
    name: &syn::Ident,
    value: Option<T>,
) {
    let path = module
        .iter()
        .skip(1)
        .cloned()
        .chain([unraw(name)])
        .collect();
    all.entry(path)
        .and_modify(|known| *known = None)
        .or_insert(value);
}

fn derived(item: &ItemEnum) -> Vec<Path> {
    let lists = cfg::effective(&item.attrs)
        .into_iter()
        .filter_map(|(meta, _)| {
            let list = meta
                .require_list()
                .ok()
                .filter(|list| list.path.is_ident("derive"))?;
            list.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated)
                .ok()
        });
    lists.flatten().collect()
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
