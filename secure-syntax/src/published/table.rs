//! The functions of some source.

use std::collections::{HashMap, HashSet};

use syn::visit::{self, Visit};
use syn::{
    Attribute, Block, Expr, FnArg, ImplItemFn, Item, ItemEnum, ItemFn, ItemMacro, ItemStruct,
    ItemTrait, Signature, TraitItemFn, Type, Visibility,
};

use crate::attr::is_secured;
use crate::block::Owner;
use crate::known::{
    is_among, is_exposing, is_inert_to_callers, is_plumbing, is_skipped_by_graphql, is_test_only,
    names_of,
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
    /// The macros that it defines.
    pub macros: HashSet<String>,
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
        let names = [&function.owner.type_name, &function.owner.trait_name];
        let mut names = names.into_iter().flatten().peekable();
        names.peek().is_none() || names.any(|name| self.local_types.contains(name))
    }

    pub fn index_of(&self, signature: &Signature) -> Option<usize> {
        self.by_address.get(&address(signature)).copied()
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    /// The index of each function of this name that `fits`.
    pub fn named(
        &self,
        name: &str,
        fits: impl Fn(&Function) -> bool,
    ) -> impl Iterator<Item = usize> {
        let named = self.by_name.get(name).into_iter().flatten().copied();
        named.filter(move |index| fits(&self.functions[*index]))
    }

    fn within(&mut self, inner: Surroundings, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.around, inner);
        visit(self);
        self.around = outer;
    }

    fn function(&mut self, attrs: &[Attribute], vis: &Visibility, sig: &Signature, body: &Block) {
        // A block around this one may have put its own code into a body already.
        if is_test_only(attrs) || sig.ident == "__secure_register" {
            return;
        }
        let (around, index) = (self.around.clone(), self.functions.len());
        self.by_address.insert(address(sig), index);
        (self.by_name.entry(unraw(&sig.ident)).or_default()).push(index);
        self.functions.push(Function {
            address: address(sig),
            nesting: around.nesting,
            exposure: self.exposure(attrs, sig),
            is_private: around.owner.is_private(vis),
            is_constructor: is_constructor(sig),
            is_async_in_trait: around.owner.trait_name.is_some() && sig.asyncness.is_some(),
            is_exempt_when_nested: around.has_own_block
                || attrs.iter().any(is_secured)
                || sig.constness.is_some()
                || around.owner.trait_name.as_deref().is_some_and(is_plumbing),
            module: around.module,
            owner: around.owner,
        });
        self.nested(Nesting::Body, |table| table.visit_block(body));
    }

    fn exposure(&self, attributes: &[Attribute], signature: &Signature) -> Exposure {
        let adds_context =
            (self.expanded.iter()).any(|it| is_among(it, "Object ComplexObject Subscription"));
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
        let mut inner = self.around.clone();
        inner.nesting = inner.nesting.max(nesting);
        (inner.owner, inner.exposure) = Default::default();
        self.within(inner, visit);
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
        let mut inner = self.around.clone();
        if let Item::Struct(ItemStruct { ident, .. })
        | Item::Enum(ItemEnum { ident, .. })
        | Item::Trait(ItemTrait { ident, .. }) = item
            && inner.nesting == Nesting::Body
        {
            self.local_types.insert(unraw(ident));
        }
        let attributes = match item {
            Item::Mod(item) => {
                inner.module.push(unraw(&item.ident));
                &item.attrs
            }
            Item::Impl(item) => {
                let mut names = names_of(&item.attrs);
                names.retain(|name| !self.expanded.contains(name));
                (inner.owner, inner.exposure) = (Owner::of_impl(item), Exposure::by(&names));
                &item.attrs
            }
            Item::Trait(item) => {
                inner.owner = Owner::of_trait(item);
                &item.attrs
            }
            _ => return visit::visit_item(self, item),
        };
        if !is_test_only(attributes) {
            inner.has_own_block |=
                inner.nesting != Nesting::Top && attributes.iter().any(is_secured);
            self.within(inner, |table| visit::visit_item(table, item));
        }
    }

    fn visit_item_macro(&mut self, item: &'ast ItemMacro) {
        self.macros.extend(item.ident.as_ref().map(unraw));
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
        let visit = |table: &mut Self| visit::visit_expr(table, expression);
        match self.around.nesting == Nesting::Top || self.around.owner != Owner::default() {
            true => self.nested(Nesting::Constant, visit),
            false => visit(self),
        }
    }

    fn visit_attribute(&mut self, _: &'ast Attribute) {}
}
