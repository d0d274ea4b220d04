//! Guards the functions of an `impl` or a `mod`.

use secure_syntax::{Args, Enclosing, Guard, Owner, may_hide_functions};
use syn::{
    Attribute, Error, ImplItem, Item, ItemImpl, ItemMod, ItemTrait, Macro, Result, Signature,
    TraitItem, Visibility,
};

use crate::function::Function;
use crate::inherited::Inherited;
use crate::runtime::Runtime;

pub struct Block<'a> {
    pub enclosing: Enclosing,
    pub runtime: &'a Runtime,
}

impl Block<'_> {
    pub fn guard(&self, item: &mut Item) -> Result<()> {
        match item {
            Item::Impl(item) => self.implementation(item),
            Item::Trait(item) => self.default_methods(item),
            Item::Mod(item) => self.module(item),
            _ => Ok(()),
        }
    }

    fn module(&self, module: &mut ItemMod) -> Result<()> {
        let Some((_, items)) = &mut module.content else {
            let message = "#[secured] cannot see into a module's own file\n\
                           help: put it, with the same rule, on every block and function in that file";
            return Err(Error::new_spanned(&module.ident, message));
        };
        every(items, |item| {
            let attributes = match item {
                Item::Fn(item) => {
                    self.function(
                        &Owner::default(),
                        &mut item.attrs,
                        &item.vis,
                        &mut item.sig,
                        &mut item.block,
                    );
                    return Ok(());
                }
                Item::Macro(item) => return self.macro_call(&mut item.attrs, &item.mac),
                Item::Impl(item) => &mut item.attrs,
                Item::Mod(item) => &mut item.attrs,
                Item::Trait(item) => &mut item.attrs,
                _ => return Ok(()),
            };
            if self.note(&Owner::default(), true, attributes) {
                return Ok(());
            }
            self.guard(item)
        })
    }

    fn implementation(&self, block: &mut ItemImpl) -> Result<()> {
        let owner = Owner::of_impl(block);
        every(&mut block.items, |item| match item {
            ImplItem::Fn(item) => {
                self.function(
                    &owner,
                    &mut item.attrs,
                    &item.vis,
                    &mut item.sig,
                    &mut item.block,
                );
                Ok(())
            }
            ImplItem::Macro(item) => self.macro_call(&mut item.attrs, &item.mac),
            ImplItem::Verbatim(tokens) => Err(Error::new_spanned(
                tokens,
                "#[secured] cannot read this item\nhelp: write it as an ordinary function, with a body",
            )),
            _ => Ok(()),
        })
    }

    fn default_methods(&self, block: &mut ItemTrait) -> Result<()> {
        let owner = Owner::of_trait(block);
        every(&mut block.items, |item| match item {
            TraitItem::Fn(item) => {
                if let Some(body) = &mut item.default {
                    self.function(
                        &owner,
                        &mut item.attrs,
                        &Visibility::Inherited,
                        &mut item.sig,
                        body,
                    );
                }
                Ok(())
            }
            TraitItem::Macro(item) => self.macro_call(&mut item.attrs, &item.mac),
            _ => Ok(()),
        })
    }

    fn function(
        &self,
        owner: &Owner,
        attributes: &mut Vec<Attribute>,
        visibility: &Visibility,
        signature: &mut Signature,
        body: &mut syn::Block,
    ) {
        let guarded = owner.guards(visibility, signature);
        if !self.note(owner, guarded, attributes) && guarded {
            let function = Function {
                owner: Some(owner),
                attributes,
                visibility,
                signature,
                body,
            };
            function.guard(&Guard::new(Args::default(), &self.enclosing), self.runtime);
        }
    }

    fn macro_call(&self, attributes: &mut Vec<Attribute>, call: &Macro) -> Result<()> {
        if !may_hide_functions(call) || self.note(&Owner::default(), true, attributes) {
            return Ok(());
        }
        Err(opaque(call))
    }

    fn note(&self, owner: &Owner, guarded: bool, attributes: &mut Vec<Attribute>) -> bool {
        let note = Inherited {
            guarded,
            owner: owner.clone(),
            enclosing: self.enclosing.clone(),
        };
        note.leave_on(attributes, self.runtime)
    }
}

pub fn opaque(call: &Macro) -> Error {
    let message = "#[secured] cannot guard the functions that this macro may write\n\
                   help: write #[secured] inside the macro, and mark this call \
                   #[secured(access = \"permitAll\")] to say that the block need not";
    Error::new_spanned(&call.path, message)
}

/// Visits every item, so that one mistake leaves no other item unguarded or unreported.
fn every<T>(items: &mut [T], visit: impl FnMut(&mut T) -> Result<()>) -> Result<()> {
    let errors = items.iter_mut().map(visit).filter_map(Result::err);
    let combined = errors.reduce(|mut first, next| {
        first.combine(next);
        first
    });
    combined.map_or(Ok(()), Err)
}
