//! The functions of some source, and which of them a path means.

use std::collections::{HashMap, HashSet};

use syn::visit::{self, Visit};
use syn::{
    Attribute, Block, Expr, FnArg, ImplItemFn, Item, ItemFn, ItemImpl, ItemMod, ItemTrait,
    ItemType, ItemUse, Signature, TraitItemFn, Type, Visibility,
};

use crate::attr::is_secured;
use crate::block::{Owner, type_name};
use crate::imports::imports;
use crate::known::{
    is_exposing, is_inert_to_callers, is_plumbing, is_skipped_by_graphql, is_test_only, names_of,
};
use crate::signature::{bare, is_constructor, unraw};

/// Imports of imports are followed this far.
const MAX_STEPS: usize = 4;

type Segments = Vec<String>;

pub(super) fn address(signature: &Signature) -> usize {
    std::ptr::from_ref(signature).addr()
}

/// Where an item stands.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Nesting {
    #[default]
    Top,
    /// In the value of a `const` or a `static`.
    Constant,
    /// In a function.
    Body,
}

/// Whether an attribute hands a function to somebody.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exposure {
    #[default]
    None,
    /// An attribute that is not known is on it. If nothing else calls it, that must.
    UnlessCalled,
    Certain,
}

impl Exposure {
    fn by(attributes: &[String]) -> Self {
        let each = attributes.iter().map(|name| match name.as_str() {
            _ if is_exposing(name) => Self::Certain,
            "secured" => Self::None,
            _ if is_inert_to_callers(name) => Self::None,
            _ => Self::UnlessCalled,
        });
        each.max().unwrap_or_default()
    }
}

pub(super) struct Function {
    pub address: usize,
    pub nesting: Nesting,
    pub exposure: Exposure,
    pub is_private: bool,
    pub is_constructor: bool,
    pub is_async_in_trait: bool,
    /// It is plumbing, runs at compile time, or has a `#[secured]` of its own on it or around it.
    pub is_exempt_when_nested: bool,
    module: Segments,
    owner: Owner,
}

#[derive(Clone, Default)]
struct Place {
    module: Segments,
    owner: Owner,
    nesting: Nesting,
    exposure: Exposure,
    has_own_block: bool,
}

#[derive(Default)]
pub(super) struct Table {
    pub functions: Vec<Function>,
    by_name: HashMap<String, Vec<usize>>,
    by_address: HashMap<usize, usize>,
    /// For each module, the name that each `use` brings in, or `*`, and from where.
    imports: HashMap<Segments, Vec<(String, Segments)>>,
    aliases: HashMap<String, String>,
    /// The types and traits that are declared in bodies.
    local_types: HashSet<String>,
    /// The attributes of the outermost block that have expanded already.
    expanded: Vec<String>,
    place: Place,
}

impl Table {
    pub fn of_block(expanded: &[String]) -> Self {
        Self {
            expanded: expanded.to_vec(),
            ..Self::default()
        }
    }

    pub fn enter(&mut self, module: &[String]) -> &mut Self {
        self.place.module = module.to_vec();
        self
    }

    /// Whether nothing outside the body that it stands in can name it.
    pub fn is_local(&self, function: &Function) -> bool {
        let Owner {
            type_name,
            trait_name,
            ..
        } = &function.owner;
        let mut names = [type_name, trait_name].into_iter().flatten().peekable();
        names.peek().is_none() || names.any(|name| self.local_types.contains(name))
    }

    pub fn index_of(&self, signature: &Signature) -> Option<usize> {
        self.by_address.get(&address(signature)).copied()
    }

    pub fn named(&self, name: &str) -> &[usize] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// The functions that `path` may mean in `module`.
    pub fn resolve(&self, path: &[String], module: &[String]) -> Vec<usize> {
        self.follow(path, module, MAX_STEPS)
    }

    fn follow(&self, path: &[String], module: &[String], steps: usize) -> Vec<usize> {
        let (Some((name, qualifiers)), Some(steps)) = (path.split_last(), steps.checked_sub(1))
        else {
            return Vec::new();
        };
        let ups = qualifiers.iter().filter(|word| *word == "super").count();
        match qualifiers.last().map(String::as_str) {
            None | Some("self" | "super") => {
                self.in_module(name, &module[..module.len().saturating_sub(ups)], steps)
            }
            Some("crate") => self.in_module(name, &module[..module.len().min(1)], steps),
            Some(written) => {
                let imported = self
                    .imported(written, module)
                    .filter_map(|from| from.last());
                let real: Vec<&str> = imported
                    .chain(self.aliases.get(written))
                    .map(String::as_str)
                    .collect();
                self.select(name, |function| {
                    let owner = function.owner.type_name.as_ref().or(function.module.last());
                    owner.is_some_and(|owner| owner == written || real.contains(&owner.as_str()))
                        && (!function.is_private || module.starts_with(&function.module))
                })
            }
        }
    }

    fn in_module(&self, name: &str, module: &[String], steps: usize) -> Vec<usize> {
        let own = self.select(name, |function| {
            function.module == module
                && function.owner == Owner::default()
                && function.nesting == Nesting::Top
        });
        if !own.is_empty() {
            return own;
        }
        let mut paths: Vec<_> = self.imported(name, module).cloned().collect();
        if paths.is_empty() && !self.named(name).is_empty() {
            let globs = self.imported("*", module);
            paths.extend(globs.map(|from| [from, &[name.to_owned()][..]].concat()));
        }
        paths
            .iter()
            .flat_map(|path| self.follow(path, module, steps))
            .collect()
    }

    fn select(&self, name: &str, fits: impl Fn(&Function) -> bool) -> Vec<usize> {
        let named = self.named(name).iter().copied();
        named
            .filter(|index| fits(&self.functions[*index]))
            .collect()
    }

    fn imported(&self, name: &str, module: &[String]) -> impl Iterator<Item = &Segments> {
        let imports = self.imports.get(module).into_iter().flatten();
        imports
            .filter(move |(brought, _)| brought == name)
            .map(|(_, from)| from)
    }

    fn within(&mut self, change: impl FnOnce(&mut Place), visit: impl FnOnce(&mut Self)) {
        let outer = self.place.clone();
        change(&mut self.place);
        visit(self);
        self.place = outer;
    }

    fn block(
        &mut self,
        attributes: &[Attribute],
        change: impl FnOnce(&mut Place),
        visit: impl FnOnce(&mut Self),
    ) {
        if is_test_only(attributes) {
            return;
        }
        let enter = |place: &mut Place| {
            place.has_own_block |=
                place.nesting != Nesting::Top && attributes.iter().any(is_secured);
            change(place);
        };
        self.within(enter, visit);
    }

    fn function(
        &mut self,
        attributes: &[Attribute],
        visibility: &Visibility,
        signature: &Signature,
        body: &Block,
    ) {
        if is_test_only(attributes) {
            return;
        }
        let Place {
            module,
            owner,
            nesting,
            has_own_block,
            ..
        } = self.place.clone();
        self.by_address
            .insert(address(signature), self.functions.len());
        self.by_name
            .entry(unraw(&signature.ident))
            .or_default()
            .push(self.functions.len());
        self.functions.push(Function {
            address: address(signature),
            nesting,
            exposure: self.exposure(attributes, signature),
            is_private: owner.is_private(visibility),
            is_constructor: is_constructor(signature),
            is_async_in_trait: owner.trait_name.is_some() && signature.asyncness.is_some(),
            is_exempt_when_nested: has_own_block
                || attributes.iter().any(is_secured)
                || signature.constness.is_some()
                || owner.trait_name.as_deref().is_some_and(is_plumbing),
            module,
            owner,
        });
        self.nested(Nesting::Body, |table| table.visit_block(body));
    }

    fn exposure(&self, attributes: &[Attribute], signature: &Signature) -> Exposure {
        let adds_context = ["Object", "ComplexObject", "Subscription"]
            .iter()
            .any(|name| self.expanded.iter().any(|expanded| expanded == name));
        // Under an `#[Object]` that has expanded, a resolver's shape is all that is left to go by.
        let is_resolver = signature.asyncness.is_some()
            && signature.receiver().is_some()
            && (adds_context || takes_context(signature));
        let by_block = match self.place.exposure {
            _ if is_skipped_by_graphql(attributes) => Exposure::None,
            Exposure::None if is_resolver && self.place.owner.trait_name.is_none() => {
                Exposure::UnlessCalled
            }
            exposure => exposure,
        };
        by_block.max(Exposure::by(&names_of(attributes)))
    }

    fn nested(&mut self, nesting: Nesting, visit: impl FnOnce(&mut Self)) {
        let enter = |place: &mut Place| {
            place.nesting = place.nesting.max(nesting);
            (place.owner, place.exposure) = Default::default();
        };
        self.within(enter, visit);
    }
}

fn takes_context(signature: &Signature) -> bool {
    let Some(FnArg::Typed(first)) = signature.inputs.iter().nth(1) else {
        return false;
    };
    let Type::Reference(reference) = bare(&first.ty) else {
        return false;
    };
    let Type::Path(ty) = bare(&reference.elem) else {
        return false;
    };
    let last = ty.path.segments.last();
    reference.mutability.is_none()
        && last.is_some_and(|last| last.ident == "Context" && !last.arguments.is_none())
}

impl<'ast> Visit<'ast> for Table {
    fn visit_item(&mut self, item: &'ast Item) {
        let declared = match item {
            Item::Struct(item) => Some(&item.ident),
            Item::Enum(item) => Some(&item.ident),
            Item::Trait(item) => Some(&item.ident),
            _ => None,
        };
        let is_local = self.place.nesting == Nesting::Body;
        self.local_types
            .extend(declared.filter(|_| is_local).map(unraw));
        visit::visit_item(self, item);
    }

    fn visit_item_mod(&mut self, item: &'ast ItemMod) {
        let enter = |place: &mut Place| place.module.push(unraw(&item.ident));
        self.block(&item.attrs, enter, |table| {
            visit::visit_item_mod(table, item)
        });
    }

    fn visit_item_impl(&mut self, item: &'ast ItemImpl) {
        let mut names = names_of(&item.attrs);
        names.retain(|name| !self.expanded.contains(name));
        let enter = |place: &mut Place| {
            (place.owner, place.exposure) = (Owner::of_impl(item), Exposure::by(&names))
        };
        self.block(&item.attrs, enter, |table| {
            visit::visit_item_impl(table, item)
        });
    }

    fn visit_item_trait(&mut self, item: &'ast ItemTrait) {
        let enter = |place: &mut Place| place.owner = Owner::of_trait(item);
        self.block(&item.attrs, enter, |table| {
            visit::visit_item_trait(table, item)
        });
    }

    fn visit_item_fn(&mut self, item: &'ast ItemFn) {
        self.function(&item.attrs, &item.vis, &item.sig, &item.block);
    }

    fn visit_impl_item_fn(&mut self, item: &'ast ImplItemFn) {
        self.function(&item.attrs, &item.vis, &item.sig, &item.block);
    }

    fn visit_trait_item_fn(&mut self, item: &'ast TraitItemFn) {
        if let Some(body) = &item.default {
            self.function(&item.attrs, &Visibility::Inherited, &item.sig, body);
        }
    }

    fn visit_expr(&mut self, expression: &'ast Expr) {
        if self.place.nesting == Nesting::Top {
            self.nested(Nesting::Constant, |table| {
                visit::visit_expr(table, expression)
            });
        } else if self.place.owner != Owner::default() {
            self.nested(self.place.nesting, |table| {
                visit::visit_expr(table, expression)
            });
        } else {
            visit::visit_expr(self, expression);
        }
    }

    fn visit_attribute(&mut self, _: &'ast Attribute) {}

    fn visit_item_use(&mut self, item: &'ast ItemUse) {
        let known = self.imports.entry(self.place.module.clone()).or_default();
        known.extend(imports(&item.tree));
    }

    fn visit_item_type(&mut self, item: &'ast ItemType) {
        self.aliases
            .extend(type_name(&item.ty).map(|real| (unraw(&item.ident), real)));
    }
}
