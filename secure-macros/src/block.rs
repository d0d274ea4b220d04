//! Guards the functions of an `impl` or a `mod`.

use std::mem::{replace, take};

use proc_macro2::TokenStream;
use secure_syntax::{Args, Enclosing, Guard, Owner, is_secured, may_hide_functions, mentions};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Error, ImplItem, ImplItemFn, ImplItemMacro, Item, ItemFn, ItemImpl, ItemMod,
    ItemTrait, Macro, Result, StmtMacro, TraitItem, TraitItemFn,
};

use crate::function::{Function, Parts};
use crate::inherited::{Inherited, Reach};
use crate::runtime::Runtime;
use crate::{marks, mock, site, traits};

pub struct Block<'a> {
    pub enclosing: Enclosing,
    pub runtime: &'a Runtime,
}

impl Block<'_> {
    /// Returns the registrations that must stand beside the item.
    pub fn guard(&self, item: &mut Item) -> Result<TokenStream> {
        match item {
            Item::Impl(item) => {
                self.implementation(item)?;
                return Ok(site::implementation(item, &self.enclosing, self.runtime));
            }
            Item::Trait(item) => self.default_methods(item)?,
            Item::Mod(item) => self.module(item)?,
            _ => {}
        }
        Ok(TokenStream::new())
    }

    fn nested(&self, modules: usize) -> Self {
        Self {
            enclosing: self.enclosing.nested(modules),
            runtime: self.runtime,
        }
    }

    fn module(&self, module: &mut ItemMod) -> Result<()> {
        let Some((_, items)) = &mut module.content else {
            let message = "#[secured] cannot see into a module's own file\n\
                           help: put it, with the same rule, on every block and function in that file";
            return Err(Error::new_spanned(&module.ident, message));
        };
        let mut registrations = Vec::new();
        let outcome = every(items, |item| {
            let inner;
            let (block, attributes) = match item {
                Item::Fn(item) => {
                    return self.function(&Owner::default(), Parts::of_fn(item), false);
                }
                Item::Macro(item) => return self.macro_call(&mut item.attrs, &item.mac),
                Item::Impl(item) => (self, &mut item.attrs),
                Item::Trait(item) => (self, &mut item.attrs),
                Item::Mod(item) => {
                    inner = self.nested(1);
                    (&inner, &mut item.attrs)
                }
                other => {
                    return self.inside(true, |nested| visit_mut::visit_item_mut(nested, other));
                }
            };
            let is_mocked = mock::is_mocked(attributes) && !attributes.iter().any(is_secured);
            if is_mocked || !block.note(&Owner::default(), Reach::Guarded, attributes) {
                registrations.push(block.guard(item)?);
            }
            Ok(())
        });
        items.extend(registrations.into_iter().map(Item::Verbatim));
        outcome
    }

    fn implementation(&self, block: &mut ItemImpl) -> Result<()> {
        let (owner, is_mocked) = (Owner::of_impl(block), mock::is_mocked(&block.attrs));
        every(&mut block.items, |item| match item {
            ImplItem::Fn(item) => self.function(&owner, Parts::of_method(item), is_mocked),
            ImplItem::Macro(item) => self.macro_call(&mut item.attrs, &item.mac),
            ImplItem::Verbatim(tokens) => Err(Error::new_spanned(
                tokens,
                "#[secured] cannot read this item\nhelp: write it as an ordinary function, with a body",
            )),
            other => self.inside(true, |nested| nested.visit_impl_item_mut(other)),
        })
    }

    fn default_methods(&self, block: &mut ItemTrait) -> Result<()> {
        let (owner, is_mocked) = (Owner::of_trait(block), mock::is_mocked(&block.attrs));
        every(&mut block.items, |item| match item {
            TraitItem::Fn(item) if traits::is_hidden(&item.sig) => self.inside(false, |nested| {
                (item.default.iter_mut()).for_each(|body| nested.visit_block_mut(body));
            }),
            TraitItem::Fn(item) => Parts::of_default(item)
                .map_or(Ok(()), |parts| self.function(&owner, parts, is_mocked)),
            TraitItem::Macro(item) => self.macro_call(&mut item.attrs, &item.mac),
            other => self.inside(true, |nested| nested.visit_trait_item_mut(other)),
        })
    }

    fn function(&self, owner: &Owner, parts: Parts<'_>, is_mocked: bool) -> Result<()> {
        self.inside(false, |nested| nested.visit_block_mut(parts.body))?;
        let reach = if marks::take_from(parts.attributes) {
            Reach::Published
        } else if owner.guards(parts.visibility, parts.signature) {
            Reach::Guarded
        } else {
            Reach::LeftAlone
        };
        // A mock copies a method's attributes to where no macro may stand, so ours must be gone by then.
        let own = (parts.attributes.iter().position(is_secured))
            .filter(|_| is_mocked)
            .map(|own| Args::of(&parts.attributes.remove(own).meta));
        if is_mocked || !self.note(owner, reach, parts.attributes) {
            self.apply(owner, parts, reach, own.transpose()?);
        }
        Ok(())
    }

    /// Guards the function, if the block reaches it or it has arguments of its `own`.
    pub fn apply(&self, owner: &Owner, parts: Parts<'_>, reach: Reach, own: Option<Args>) {
        if own.is_some() || reach != Reach::LeftAlone {
            let function = Function {
                owner: Some(owner),
                is_published: reach == Reach::Published && own.is_none(),
                parts,
            };
            let guard = Guard::new(own.unwrap_or_default(), &self.enclosing);
            function.guard(&guard, self.runtime);
        }
    }

    /// Guards the marked functions in a constant's value, or else in a body.
    fn inside(&self, is_constant: bool, visit: impl FnOnce(&mut Nested<'_>)) -> Result<()> {
        let mut nested = Nested {
            block: self.nested(0),
            owner: Owner::default(),
            is_constant,
            errors: Vec::new(),
        };
        visit(&mut nested);
        combine(nested.errors.into_iter())
    }

    fn macro_call(&self, attributes: &mut Vec<Attribute>, call: &Macro) -> Result<()> {
        // `inherit` has an error of its own.
        if !may_hide_functions(call)
            || self.enclosing.inherits
            || self.note(&Owner::default(), Reach::Guarded, attributes)
        {
            return Ok(());
        }
        Err(opaque(call, &self.enclosing))
    }

    fn note(&self, owner: &Owner, reach: Reach, attributes: &mut Vec<Attribute>) -> bool {
        let note = Inherited {
            reach,
            owner: owner.clone(),
            enclosing: self.enclosing.clone(),
        };
        note.leave_on(attributes, self.runtime)
    }
}

struct Nested<'a> {
    block: Block<'a>,
    owner: Owner,
    is_constant: bool,
    errors: Vec<Error>,
}

impl Nested<'_> {
    fn function(&mut self, parts: Parts<'_>) {
        let outer = (take(&mut self.owner), take(&mut self.is_constant));
        self.visit_block_mut(parts.body);
        (self.owner, self.is_constant) = outer;
        if !marks::take_from(parts.attributes) {
            self.leave_always(parts.attributes);
        } else if !(self.block).note(&self.owner, Reach::Published, parts.attributes) {
            self.block.apply(&self.owner, parts, Reach::Published, None);
        }
    }

    /// An item that turns out to have a `#[secured]` of its own gets nothing else from the block.
    fn leave_always(&self, attributes: &mut Vec<Attribute>) {
        if !self.block.enclosing.always.is_empty() {
            let distant = Block {
                enclosing: self.block.enclosing.distant(),
                runtime: self.block.runtime,
            };
            distant.note(&self.owner, Reach::LeftAlone, attributes);
        }
    }
}

impl VisitMut for Nested<'_> {
    fn visit_item_mut(&mut self, item: &mut Item) {
        let (owner, modules, attributes) = match item {
            Item::Impl(block) => (Owner::of_impl(block), 0, Some(&mut block.attrs)),
            Item::Trait(block) => (Owner::of_trait(block), 0, Some(&mut block.attrs)),
            Item::Mod(block) => (Owner::default(), 1, Some(&mut block.attrs)),
            _ => (Owner::default(), 0, None),
        };
        let block = self.block.nested(modules);
        let outer = (
            replace(&mut self.owner, owner),
            replace(&mut self.block, block),
        );
        let is_own_block = attributes.is_some_and(|attributes| {
            self.leave_always(attributes);
            attributes.iter().any(is_secured)
        });
        if !is_own_block {
            visit_mut::visit_item_mut(self, item);
        }
        (self.owner, self.block) = outer;
    }

    fn visit_item_fn_mut(&mut self, item: &mut ItemFn) {
        self.function(Parts::of_fn(item));
    }

    fn visit_impl_item_fn_mut(&mut self, item: &mut ImplItemFn) {
        self.function(Parts::of_method(item));
    }

    fn visit_trait_item_fn_mut(&mut self, item: &mut TraitItemFn) {
        (Parts::of_default(item).into_iter()).for_each(|parts| self.function(parts));
    }

    fn visit_impl_item_macro_mut(&mut self, item: &mut ImplItemMacro) {
        if self.is_constant {
            (self.errors).extend(self.block.macro_call(&mut item.attrs, &item.mac).err());
        }
    }

    fn visit_stmt_macro_mut(&mut self, item: &mut StmtMacro) {
        if self.is_constant && mentions(item.mac.tokens.clone(), "fn") {
            (self.errors).extend(self.block.macro_call(&mut item.attrs, &item.mac).err());
        }
    }
}

pub fn opaque(call: &Macro, enclosing: &Enclosing) -> Error {
    if !enclosing.always.is_empty() {
        let message = "`always` cannot reach the functions that this macro may write\n\
                       help: write them out, or have the macro write a block of its own with the same `always`, outside this one";
        return Error::new_spanned(&call.path, message);
    }
    let message = "#[secured] cannot guard the functions that this macro may write\n\
                   help: first give each of them #[secured(access = \"..\")] inside the macro, as \
                   the block's rule does not reach there\n\
                   note: then #[secured(access = \"permitAll\")] on this call says that it needs \
                   nothing more; whatever it writes with no attribute is open to all";
    Error::new_spanned(&call.path, message)
}

/// Visits every item, so that one mistake leaves no other item unguarded or unreported.
fn every<T>(items: &mut [T], visit: impl FnMut(&mut T) -> Result<()>) -> Result<()> {
    combine(items.iter_mut().map(visit).filter_map(Result::err))
}

fn combine(errors: impl Iterator<Item = Error>) -> Result<()> {
    let combined = errors.reduce(|mut first, next| {
        first.combine(next);
        first
    });
    combined.map_or(Ok(()), Err)
}
