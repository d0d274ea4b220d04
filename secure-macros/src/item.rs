//! Finds out what the attribute is on.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use secure_syntax::{Args, Enclosing, Guard, is_secured};
use syn::{Attribute, Error, Item, Result, TraitItemFn};

use crate::block::{self, Block};
use crate::function::Function;
use crate::inherited::Inherited;
use crate::runtime::Runtime;

const TARGETS: &str = "#[secured] goes on a function, an `impl` or an inline `mod`\n\
                       help: move it to the functions that it should guard";

/// `#[secured]`. On a mistake the item is still emitted, so that its users show no errors.
pub fn secured(args: TokenStream, tokens: TokenStream) -> TokenStream {
    if let Ok(mut method) = syn::parse2::<TraitItemFn>(tokens.clone())
        && method.default.is_none()
    {
        let _ = Inherited::take_from(&mut method.attrs);
        let message = "a trait method with no body cannot be guarded\n\
                       help: put #[secured] on each `impl` of the trait";
        return with_outcome(&method, Err(Error::new_spanned(&method.sig.ident, message)));
    }
    with_item(tokens, |item| {
        let Some(attributes) = attributes(item) else {
            return Err(Error::new(Span::call_site(), TARGETS));
        };
        let inherited = Inherited::take_from(attributes)?;
        if let Some(second) = attributes.iter().position(is_secured) {
            let message = "#[secured] is given twice\nhelp: put all the keys in one attribute; two rules become one as \"(..) and (..)\"";
            return Err(Error::new_spanned(attributes.remove(second), message));
        }
        guard(item, Some(syn::parse2(args)?), inherited)
    })
}

/// The note of a block, which no `#[secured]` has taken off.
pub fn inherited(args: TokenStream, tokens: TokenStream) -> TokenStream {
    with_item(tokens, |item| guard(item, None, Some(syn::parse2(args)?)))
}

fn with_item(tokens: TokenStream, edit: impl FnOnce(&mut Item) -> Result<()>) -> TokenStream {
    match syn::parse2(tokens.clone()) {
        Ok(mut item) => {
            let outcome = edit(&mut item);
            with_outcome(&item, outcome)
        }
        Err(error) => with_outcome(&tokens, Err(error)),
    }
}

fn with_outcome(item: &impl ToTokens, outcome: Result<()>) -> TokenStream {
    let error = outcome.err().map(Error::into_compile_error);
    quote!(#error #item)
}

fn attributes(item: &mut Item) -> Option<&mut Vec<Attribute>> {
    match item {
        Item::Fn(item) => Some(&mut item.attrs),
        Item::Impl(item) => Some(&mut item.attrs),
        Item::Mod(item) => Some(&mut item.attrs),
        Item::Trait(item) => Some(&mut item.attrs),
        Item::Macro(item) => Some(&mut item.attrs),
        _ => None,
    }
}

fn guard(item: &mut Item, own: Option<Args>, inherited: Option<Inherited>) -> Result<()> {
    let runtime = &Runtime::find();
    let enclosing = inherited
        .as_ref()
        .map_or_else(Enclosing::default, |note| note.enclosing.clone());
    match (&mut *item, own) {
        (Item::Fn(_), None) if inherited.as_ref().is_some_and(|note| !note.guarded) => Ok(()),
        (Item::Fn(item), own) => {
            let function = Function {
                owner: inherited.as_ref().map(|note| &note.owner),
                attributes: &item.attrs,
                visibility: &item.vis,
                signature: &mut item.sig,
                body: &mut item.block,
            };
            function.guard(&Guard::new(own.unwrap_or_default(), &enclosing), runtime);
            Ok(())
        }
        (Item::Macro(item), own) => match own.map(|own| Guard::new(own, &enclosing)) {
            Some(guard) if guard.is_open() => Ok(()),
            _ => Err(block::opaque(&item.mac)),
        },
        (Item::Trait(item), Some(_)) => Err(Error::new_spanned(
            &item.ident,
            "#[secured] on a trait would not guard its implementations\n\
             help: put it on each `impl`, and on each default method",
        )),
        (_, own) => {
            let enclosing = enclosing.enter(&own.unwrap_or_default())?;
            Block { enclosing, runtime }.guard(item)
        }
    }
}
