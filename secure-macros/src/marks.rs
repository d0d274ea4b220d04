//! The mark on a function that its block guards although it is private or nested.
//!
//! Only the outermost block sees every use of a function, and the blocks inside it may expand much
//! later. So it marks what it finds, and whichever block comes to the function takes the mark off.

use proc_macro2::Span;
use secure_syntax::{
    Owner, Published, is_constructor, is_inert_to_callers, is_secured, is_test_only, last_name,
    may_hide_functions, names_of,
};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Error, ImplItemFn, ImplItemMacro, Item, ItemFn, ItemImpl, ItemMod, ItemTrait,
    Result, Signature, TraitItemFn, Visibility, parse_quote,
};

use crate::runtime::Runtime;

const NAME: &str = "__secured_reach";

pub fn put_on(block: &mut Item, runtime: &Runtime) {
    let private = runtime.at(Span::call_site());
    let mut marker = Marker {
        published: Published::in_block(block, &[]),
        mark: parse_quote!(#[#private::__secured_reach]),
    };
    marker.visit_item_mut(block);
}

/// Takes the mark off, and says whether it was there.
pub fn take_from(attributes: &mut Vec<Attribute>) -> bool {
    attributes.extract_if(.., |it| is_mark(it)).count() > 0
}

fn is_mark(attribute: &Attribute) -> bool {
    last_name(attribute.path()).is_some_and(|name| name == NAME)
}

struct Marker {
    published: Published,
    mark: Attribute,
}

impl Marker {
    fn mark(&self, attributes: &mut Vec<Attribute>, signature: &Signature) {
        if self.published.contains(signature) {
            attributes.push(self.mark.clone());
        }
    }
}

impl VisitMut for Marker {
    fn visit_item_fn_mut(&mut self, item: &mut ItemFn) {
        self.mark(&mut item.attrs, &item.sig);
        visit_mut::visit_item_fn_mut(self, item);
    }

    fn visit_impl_item_fn_mut(&mut self, item: &mut ImplItemFn) {
        self.mark(&mut item.attrs, &item.sig);
        visit_mut::visit_impl_item_fn_mut(self, item);
    }

    fn visit_trait_item_fn_mut(&mut self, item: &mut TraitItemFn) {
        self.mark(&mut item.attrs, &item.sig);
        visit_mut::visit_trait_item_fn_mut(self, item);
    }
}

/// Refuses a block whose functions are all left out for being private. `rule` is where its rule is.
pub fn refuse_idle(block: &Item, rule: Span) -> Result<()> {
    let mut census = Census::default();
    census.visit_item(block);
    let Some(name) = census.first_private.filter(|_| !census.may_guard) else {
        return Ok(());
    };
    let message = format!(
        "this rule guards nothing: a block leaves private functions such as `{name}` alone\n\
         help: put a plain #[secured] on each function that should have the rule"
    );
    Err(Error::new(rule, message))
}

#[derive(Default)]
struct Census {
    owner: Owner,
    depth_in_bodies: usize,
    may_guard: bool,
    first_private: Option<String>,
}

impl Census {
    fn count(&mut self, attributes: &[Attribute], visibility: &Visibility, signature: &Signature) {
        if self.depth_in_bodies > 0 {
            self.may_guard |= attributes.iter().any(is_mark);
        } else if !is_test_only(attributes) {
            // An attribute that is not known may be #[secured] under another name.
            self.may_guard |= self.owner.guards(visibility, signature)
                || !(names_of(attributes).iter()).all(|name| is_inert_to_callers(name));
            if !is_constructor(signature) {
                (self.first_private).get_or_insert(signature.ident.to_string());
            }
        }
    }
}

impl<'ast> Visit<'ast> for Census {
    fn visit_item(&mut self, item: &'ast Item) {
        let owner = match item {
            Item::Impl(block) => Owner::of_impl(block),
            Item::Trait(block) => Owner::of_trait(block),
            _ => Owner::default(),
        };
        let outer = std::mem::replace(&mut self.owner, owner);
        match item {
            Item::Mod(ItemMod { attrs, .. })
            | Item::Impl(ItemImpl { attrs, .. })
            | Item::Trait(ItemTrait { attrs, .. })
                if is_test_only(attrs) => {}
            Item::Trait(block) if block.attrs.iter().any(is_secured) => self.may_guard = true,
            Item::Macro(call) => self.may_guard |= may_hide_functions(&call.mac),
            _ => visit::visit_item(self, item),
        }
        self.owner = outer;
    }

    fn visit_item_fn(&mut self, item: &'ast ItemFn) {
        self.count(&item.attrs, &item.vis, &item.sig);
        self.visit_block(&item.block);
    }

    fn visit_impl_item_fn(&mut self, item: &'ast ImplItemFn) {
        self.count(&item.attrs, &item.vis, &item.sig);
        self.visit_block(&item.block);
    }

    fn visit_trait_item_fn(&mut self, item: &'ast TraitItemFn) {
        if let Some(body) = &item.default {
            self.count(&item.attrs, &Visibility::Inherited, &item.sig);
            self.visit_block(body);
        }
    }

    fn visit_impl_item_macro(&mut self, _: &'ast ImplItemMacro) {
        self.may_guard = true;
    }

    fn visit_block(&mut self, block: &'ast syn::Block) {
        self.depth_in_bodies += 1;
        visit::visit_block(self, block);
        self.depth_in_bodies -= 1;
    }
}
