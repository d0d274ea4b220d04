//! The items that a rule can name: constants, statics, enums, tables and named rules.

use secure_core::__private::{Declaration, NamedRule};
use secure_core::{Origin, Stage};
use secure_syntax::{RuleArgs, RuleItem, imports, unraw};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Expr, FnArg, Ident, Item, Pat, ReturnType, Signature, Type};

use super::Scanner;
use crate::source::names::Ours;
use crate::source::paths::paths_in;
use crate::source::tables::Layout;
use crate::source::{Access, TableAccess, cfg};

impl Scanner<'_> {
    pub(super) fn nameable(&mut self, item: &Item) {
        let (items, module) = (&mut self.source.items, &self.scope.module);
        match item {
            Item::Const(item) => {
                items.constant(item, module);
                self.value(None, &item.ident, &item.ty, &item.expr);
            }
            Item::Static(item) => self.value(None, &item.ident, &item.ty, &item.expr),
            Item::Struct(item) => {
                if let Some(layout) = Layout::of(item) {
                    self.source.tables.push(TableAccess {
                        table: Ok(layout.name.clone()),
                        access: Access::Rules(layout.rules.clone()),
                        location: self.file.at(item.ident.span()),
                        module: module.clone(),
                    });
                    items.table(module, &item.ident, layout);
                }
                for field in &item.fields {
                    self.typed(field.ident.as_ref().unwrap_or(&item.ident), &field.ty);
                }
            }
            Item::Type(alias) => self.typed(&alias.ident, &alias.ty),
            Item::Use(item) => {
                for (name, mut from) in imports(&item.tree) {
                    if let Some(original) = from.pop().filter(|original| *original != name) {
                        items.types.entry(name).or_default().insert(vec![original]);
                    }
                }
            }
            Item::Enum(item) => {
                let chains = items.enumeration(item, module, &self.known.names, self.file);
                let chains = self.ok(chains).unwrap_or_default();
                self.source.policy.chains.extend(chains);
            }
            Item::Verbatim(tokens) => match syn::parse2(tokens.clone()) {
                Ok(rule) if self.named_rule(&rule, item).is_some() => {}
                _ => self.unseen(
                    tokens.span(),
                    "the check cannot read this item",
                    "make sure that it is guarded",
                ),
            },
            _ => {}
        }
    }

    /// A constant or a static. `owner` is the type that it belongs to.
    pub(super) fn value(&mut self, owner: Option<String>, name: &Ident, ty: &Type, value: &Expr) {
        let items = &mut self.source.items;
        items.definition(&self.scope.module, owner, name, value);
        self.typed(name, ty);
    }

    /// Notes that something called `name` has the type `ty`.
    fn typed(&mut self, name: &Ident, ty: &Type) {
        let paths = paths_in(|paths| paths.visit_type(ty));
        let types = paths
            .iter()
            .flat_map(|it| self.known.origins.types(it, &self.scope.module));
        let known = self.source.items.types.entry(unraw(name));
        known.or_default().extend(types);
    }

    /// Notes the types of a function's arguments and result.
    pub(super) fn signature(&mut self, signature: &Signature) {
        for input in &signature.inputs {
            if let FnArg::Typed(typed) = input
                && let Pat::Ident(name) = &*typed.pat
            {
                self.typed(&name.ident, &typed.ty);
            }
        }
        if let ReturnType::Type(_, ty) = &signature.output {
            self.typed(&signature.ident, ty);
        }
    }

    /// `None` if it has no `#[rule]`.
    fn named_rule(&mut self, rule: &RuleItem, item: &Item) -> Option<()> {
        let mut attributes = cfg::effective(&rule.attributes)
            .into_iter()
            .map(|(meta, _)| meta);
        let attribute = attributes.find(|meta| {
            self.known.names.resolve(meta.path(), &self.scope.module) == Some(Ours::Rule)
        })?;
        if cfg::is_on(&rule.attributes) == Some(false) {
            return Some(());
        }
        self.signature(&rule.signature);
        let RuleArgs {
            text, acknowledged, ..
        } = self.ok(attribute.require_list().and_then(|list| list.parse_args()))?;
        self.acknowledge(&acknowledged, &[text.literal.span()], item);
        let applied = self.file.applied(Stage::Access, Origin::NamedRule, &text);
        self.source
            .items
            .homes
            .insert(applied.clone(), self.scope.module.clone());
        self.source.policy.named.push(NamedRule {
            declaration: Declaration::new(
                self.scope.path_of(&rule.visibility, &rule.signature),
                self.file.at(rule.signature.ident.span()),
                vec![applied],
            ),
            parameters: rule.parameters().map(|(name, _)| unraw(name)).collect(),
        });
        Some(())
    }
}
