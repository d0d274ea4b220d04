//! The functions of some source.

use std::collections::{HashMap, HashSet};

use syn::visit::{self, Visit};
use syn::{
    Attribute, Block, Expr, FnArg, ImplItemFn, Item, ItemFn, ItemImpl, ItemMod, ItemTrait,
    Signature, TraitItemFn, Type, Visibility,
};

use crate::attr::is_secured;
use crate::block::Owner;
use crate::known::{
    is_exposing, is_inert_to_callers, is_plumbing, is_skipped_by_graphql, is_test_only, names_of,
};
use crate::resolver::Segments;
use crate::signature::{bare, is_constructor, unraw};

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
    pub module: Segments,
    pub owner: Owner,
}

#[derive(Clone, Default)]
struct Surroundings {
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
    /// The types and traits that are declared in bodies.
    local_types: HashSet<String>,
    /// The attributes of the outermost block that have expanded already.
    expanded: Vec<String>,
    around: Surroundings,
}

impl Table {
    pub fn of_block(expanded: &[String]) -> Self {
        Self {
            expanded: expanded.to_vec(),
            ..Self::default()
        }
    }

    pub fn enter(&mut self, module: &[String]) -> &mut Self {
        self.around.module = module.to_vec();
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

    fn within(&mut self, change: impl FnOnce(&mut Surroundings), visit: impl FnOnce(&mut Self)) {
        let outer = self.around.clone();
        change(&mut self.around);
        visit(self);
        self.around = outer;
    }

    fn block(
        &mut self,
        attributes: &[Attribute],
        change: impl FnOnce(&mut Surroundings),
        visit: impl FnOnce(&mut Self),
    ) {
        if is_test_only(attributes) {
            return;
        }
        let enter = |around: &mut Surroundings| {
            around.has_own_block |=
                around.nesting != Nesting::Top && attributes.iter().any(is_secured);
            change(around);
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
        let Surroundings {
            module,
            owner,
            nesting,
            has_own_block,
            ..
        } = self.around.clone();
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
        let by_block = match self.around.exposure {
            _ if is_skipped_by_graphql(attributes) => Exposure::None,
            Exposure::None if is_resolver && self.around.owner.trait_name.is_none() => {
                Exposure::UnlessCalled
            }
            exposure => exposure,
        };
        by_block.max(Exposure::by(&names_of(attributes)))
    }

    fn nested(&mut self, nesting: Nesting, visit: impl FnOnce(&mut Self)) {
        let enter = |around: &mut Surroundings| {
            around.nesting = around.nesting.max(nesting);
            (around.owner, around.exposure) = Default::default();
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
        let is_local = self.around.nesting == Nesting::Body;
        self.local_types
            .extend(declared.filter(|_| is_local).map(unraw));
        visit::visit_item(self, item);
    }

    fn visit_item_mod(&mut self, item: &'ast ItemMod) {
        let enter = |around: &mut Surroundings| around.module.push(unraw(&item.ident));
        self.block(&item.attrs, enter, |table| {
            visit::visit_item_mod(table, item)
        });
    }

    fn visit_item_impl(&mut self, item: &'ast ItemImpl) {
        let mut names = names_of(&item.attrs);
        names.retain(|name| !self.expanded.contains(name));
        let enter = |around: &mut Surroundings| {
            (around.owner, around.exposure) = (Owner::of_impl(item), Exposure::by(&names))
        };
        self.block(&item.attrs, enter, |table| {
            visit::visit_item_impl(table, item)
        });
    }

    fn visit_item_trait(&mut self, item: &'ast ItemTrait) {
        let enter = |around: &mut Surroundings| around.owner = Owner::of_trait(item);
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
        if self.around.nesting == Nesting::Top {
            self.nested(Nesting::Constant, |table| {
                visit::visit_expr(table, expression)
            });
        } else if self.around.owner != Owner::default() {
            self.nested(self.around.nesting, |table| {
                visit::visit_expr(table, expression)
            });
        } else {
            visit::visit_expr(self, expression);
        }
    }

    fn visit_attribute(&mut self, _: &'ast Attribute) {}
}
