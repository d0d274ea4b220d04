//! Finds out what the attribute is on.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use secure_core::__private::Constant;
use secure_syntax::{Args, Enclosing, Guard, is_secured};
use syn::{Attribute, Error, Item, Result, TraitItemFn};

use crate::block::{self, Block};
use crate::function::{Function, Parts};
use crate::inherited::{Inherited, Reach};
use crate::runtime::Runtime;
use crate::{marks, mock, site, traits};

const TARGETS: &str = "#[secured] goes on a function, an `impl`, a trait or an inline `mod`\n\
                       help: move it to the functions that it should guard";

const HEIRS: &str = "`inherit` goes on an `impl` of a #[secured] trait\n\
                     help: move it to the `impl`, whose methods then all have the trait's rules";

/// `#[secured]`. On a mistake the item is still emitted, so that its users show no errors.
pub fn secured(args: TokenStream, tokens: TokenStream) -> TokenStream {
    // To try a function first spares most of them the search among all kinds of item.
    let parsed =
        (syn::parse2(tokens.clone()).map(Item::Fn)).or_else(|_| syn::parse2(tokens.clone()));
    if let Some(output) = mock::machinery(&parsed, &tokens) {
        return output;
    }
    if !matches!(parsed, Ok(Item::Fn(_)))
        && let Ok(mut method) = syn::parse2::<TraitItemFn>(tokens.clone())
        && method.default.is_none()
    {
        let _ = Inherited::take_from(&mut method.attrs);
        let message = "a method with no body can have a rule only in a #[secured] trait\n\
                       help: put #[secured] on the trait, and #[secured(inherit)] on each `impl` of it";
        return with_outcome(&method, Err(Error::new_spanned(&method.sig.ident, message)));
    }
    with_item(parsed, &tokens, |item| {
        let runtime = &Runtime::find();
        let Some(attributes) = attributes(item) else {
            return Err(Error::new(Span::call_site(), TARGETS));
        };
        let inherited = Inherited::take_from(attributes)?;
        if let Some(second) = attributes.iter().position(is_secured) {
            let message = "#[secured] is given twice\nhelp: put all the keys in one attribute; two rules become one as \"(..) and (..)\"";
            return Err(Error::new_spanned(attributes.remove(second), message));
        }
        // A trait and its `impl`s keep their shape whatever else is wrong, so that they still fit.
        if let Item::Trait(block) = item {
            traits::split(block, runtime);
        }
        let own = syn::parse2::<Args>(args.clone());
        let has_the_word = |_| args.into_iter().any(|token| token.to_string() == "inherit");
        let inherits = own.as_ref().map_or_else(has_the_word, |own| own.inherits);
        let beside = own.and_then(|own| guard(item, Some(own), inherited, runtime));
        match item {
            _ if !inherits => beside,
            Item::Impl(block) if block.trait_.is_some() => {
                let inside = beside.clone().unwrap_or_default();
                traits::inherit(block, inside, runtime).and(beside.map(|_| TokenStream::new()))
            }
            _ => Err(Error::new(Span::call_site(), HEIRS)),
        }
    })
}

/// The note of a block, which no `#[secured]` has taken off.
pub fn inherited(args: TokenStream, tokens: TokenStream) -> TokenStream {
    with_item(syn::parse2(tokens.clone()), &tokens, |item| {
        guard(item, None, Some(syn::parse2(args)?), &Runtime::find())
    })
}

fn with_item(
    parsed: Result<Item>,
    tokens: &TokenStream,
    edit: impl FnOnce(&mut Item) -> Result<TokenStream>,
) -> TokenStream {
    match parsed {
        Ok(mut item) => {
            let outcome = edit(&mut item);
            with_outcome(&item, outcome)
        }
        Err(error) => with_outcome(tokens, Err(error)),
    }
}

fn with_outcome(item: &impl ToTokens, outcome: Result<TokenStream>) -> TokenStream {
    let beside = outcome.unwrap_or_else(Error::into_compile_error);
    quote!(#beside #item)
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

/// Returns the registrations that must stand beside the item.
fn guard(
    item: &mut Item,
    own: Option<Args>,
    inherited: Option<Inherited>,
    runtime: &Runtime,
) -> Result<TokenStream> {
    let enclosing = (inherited.as_ref()).map_or_else(Enclosing::default, |it| it.enclosing.clone());
    match (&mut *item, own, inherited) {
        (Item::Fn(item), own, Some(note)) => {
            Block { enclosing, runtime }.apply(&note.owner, Parts::of_fn(item), note.reach, own);
        }
        (Item::Fn(item), own, None) => {
            let function = Function {
                owner: None,
                is_published: false,
                parts: Parts::of_fn(item),
            };
            function.guard(&Guard::new(own.unwrap_or_default(), &enclosing), runtime);
        }
        (Item::Macro(item), own, _) => {
            if !own.is_some_and(|own| Guard::new(own, &enclosing).is_open()) {
                return Err(block::opaque(&item.mac, &enclosing));
            }
        }
        (_, None, Some(note)) if note.reach == Reach::LeftAlone => {}
        (_, own, inherited) => {
            let own = own.unwrap_or_default();
            let enclosing = enclosing.enter(&own)?;
            if inherited.is_none_or(|note| note.reach == Reach::LeftAlone) {
                marks::put_on(item, runtime);
            }
            if let Some(text) = own
                .gates()
                .chain(&own.trial)
                .find(|text| !text.rule.is(Constant::PermitAll))
            {
                marks::refuse_idle(item, text.literal.span())?;
            }
            let keyword = match item {
                Item::Impl(block) => Some(block.impl_token.span),
                _ => None,
            };
            let mut beside =
                site::acknowledged(&own.acknowledged, own.spans().chain(keyword), runtime);
            beside.extend(Block { enclosing, runtime }.guard(item)?);
            return Ok(beside);
        }
    }
    Ok(TokenStream::new())
}
