//! Makes a trait's rules bind each `impl`.
//!
//! Each method becomes two. The one with the user's name is provided by the trait: it has the guard,
//! and calls the other, which is hidden and is what an `impl` writes. So a rule is compiled once,
//! beside the trait, and no `impl` is involved in checking it.

mod bounds;
mod entry;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use secure_core::__private::{BODY_PREFIX, DEMAND};
use secure_syntax::{is_among, last_name, unraw};
use syn::{
    Attribute, Error, Ident, ImplItem, ImplItemFn, ItemImpl, ItemTrait, Result, Signature,
    TraitItem, TraitItemFn, parse_quote,
};

use crate::runtime::{Runtime, local};

/// The attributes of a method that its hidden half needs as well.
const SHARED: &str = "allow cfg cold concretize deny forbid inline track_caller warn";

/// Whether it is one of the hidden methods, which get no guard.
pub fn is_hidden(signature: &Signature) -> bool {
    signature.ident == DEMAND || unraw(&signature.ident).starts_with(BODY_PREFIX)
}

/// Splits each method of a `#[secured]` trait.
pub fn split(block: &mut ItemTrait, runtime: &Runtime) {
    let demand = demand(runtime);
    let mut items = vec![parse_quote!(#[doc(hidden)] #[allow(non_snake_case)] #demand;)];
    for mut item in std::mem::take(&mut block.items) {
        if let TraitItem::Fn(method) = &mut item {
            let body = hidden_half(method, runtime);
            entry::write(method, &body.sig.ident, block, runtime);
            bounds::add(method, block);
            items.push(TraitItem::Fn(body));
        }
        items.push(item);
    }
    block.items = items;
}

fn demand(runtime: &Runtime) -> TokenStream {
    let (name, private) = (Ident::new(DEMAND, Span::call_site()), runtime.private());
    quote!(fn #name(&self, _checked: #private::Checked))
}

fn hidden_half(method: &mut TraitItemFn, runtime: &Runtime) -> TraitItemFn {
    // A lint may now arise in either half.
    for attribute in &mut method.attrs {
        if let syn::Meta::List(list) = &mut attribute.meta
            && list.path.is_ident("expect")
        {
            list.path = parse_quote!(allow);
        }
    }
    let mut body = method.clone();
    let is_shared = |it: &Attribute| last_name(it.path()).is_some_and(|it| is_among(&it, SHARED));
    body.attrs.retain(is_shared);
    body.attrs.push(parse_quote!(#[doc(hidden)]));
    body.attrs
        .push(parse_quote!(#[allow(non_snake_case, clippy::too_many_arguments)]));
    hide(&mut body.sig, runtime);
    body
}

/// Its last parameter keeps anybody from calling it by mistake.
fn hide(signature: &mut Signature, runtime: &Runtime) {
    let (name, span) = (unraw(&signature.ident), signature.ident.span());
    let (private, checked) = (runtime.private(), local("checked", span));
    signature.ident = format_ident!("{BODY_PREFIX}{name}", span = span);
    signature
        .inputs
        .push(parse_quote!(#checked: #private::Checked));
}

/// Has an `impl` write the hidden methods. Each is renamed by its last attribute, so that all the
/// others see the user's name. Its `registrations` go inside it, where a marker has the trait's path.
pub fn inherit(block: &mut ItemImpl, registrations: TokenStream, runtime: &Runtime) -> Result<()> {
    let (private, mut outcome) = (runtime.at(Span::call_site()), Ok(()));
    for item in &mut block.items {
        match item {
            ImplItem::Fn(method) => {
                method.attrs.push(parse_quote!(#[#private::__secured_body]));
            }
            ImplItem::Macro(call) if secure_syntax::may_hide_functions(&call.mac) => {
                let message = "a method that this macro writes would replace the trait's guard\n\
                               help: write the methods out, or have the macro write the whole `impl`, with #[secured(inherit)]";
                outcome = Err(Error::new_spanned(&call.mac.path, message));
            }
            _ => {}
        }
    }
    let demand = demand(runtime);
    block
        .items
        .push(ImplItem::Verbatim(quote!(#demand { #registrations })));
    outcome
}

/// The last attribute of a method in such an `impl`.
pub fn body(mut method: ImplItemFn, runtime: &Runtime) -> TokenStream {
    hide(&mut method.sig, runtime);
    quote!(#method)
}
