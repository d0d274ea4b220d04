//! The note that a block leaves on an item which has attributes of its own.
//!
//! Any of those may be `#[secured]` under an alias or behind `cfg_attr`, and only rustc can tell.
//! So the block adds this note as the last attribute. A `#[secured]` that runs before it takes the
//! note off and merges it; otherwise the note runs, and guards the item itself.

use proc_macro2::Span;
use quote::quote;
use secure_core::Origin;
use secure_syntax::{Args, Enclosing, Owner, last_name};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Ident, LitInt, LitStr, Result, parenthesized, parse_quote};

use crate::runtime::{Runtime, variant};

const NAME: &str = "__secured_block";

/// The attributes that cannot be, or turn into, `#[secured]`. `cfg` is not among them, so that
/// an item which it removes takes its note, and any mistake in it, along.
const INERT: &str = "allow cold deny deprecated doc expect forbid inline must_use \
                     track_caller warn";

/// What a block makes of an item that has no attribute of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reach {
    /// A block that is left alone stands in a body or a constant.
    LeftAlone,
    Guarded,
    /// Guarded, and public to pointcuts, whatever its visibility.
    Published,
}

#[derive(Clone)]
pub struct Inherited {
    pub reach: Reach,
    pub owner: Owner,
    pub enclosing: Enclosing,
}

impl Inherited {
    /// Leaves the note if `attributes` need it, and says whether it did.
    pub fn leave_on(&self, attributes: &mut Vec<Attribute>, runtime: &Runtime) -> bool {
        let is_inert = |it: &Attribute| INERT.split(' ').any(|name| it.path().is_ident(name));
        if attributes.iter().all(is_inert) {
            return false;
        }
        let private = runtime.at(Span::call_site());
        let reach = variant(self.reach);
        let names = [&self.owner.type_name, &self.owner.trait_name];
        let names = names.map(|name| name.as_deref().unwrap_or_default());
        let replaced = (self.enclosing.replaced.iter()).map(|text| (Origin::Block, text));
        let rules = replaced
            .chain(self.enclosing.rules())
            .map(|(origin, text)| {
                let key = match origin {
                    Origin::Always => quote!(always),
                    _ => quote!(access),
                };
                let (depth, literal, reason) =
                    (text.depth.iter(), &text.literal, text.reason.iter());
                quote!((#(#depth)* #key = #literal #(, reason = #reason)*))
            });
        let trial = self.enclosing.trial.iter().map(|text| {
            let (depth, literal) = (text.depth.iter(), &text.literal);
            quote!((#(#depth)* trial = #literal))
        });
        let on_denied = self.enclosing.on_denied.iter();
        let inherit = self.enclosing.inherits.then(|| quote!((inherit)));
        let db = self.enclosing.db.iter().map(|db| &db.literal);
        let blocks =
            quote!(#(#rules)* #(#trial)* #((db = #db))* #((on_denied = #on_denied))* #inherit);
        attributes.push(parse_quote!(#[#private::__secured_block(#reach #(#names)* #blocks)]));
        true
    }

    /// Takes the note off, if it is there.
    pub fn take_from(attributes: &mut Vec<Attribute>) -> Result<Option<Self>> {
        let is_note = |it: &mut Attribute| last_name(it.path()).is_some_and(|name| name == NAME);
        let note = attributes.extract_if(.., is_note).next();
        note.map(|note| note.parse_args()).transpose()
    }
}

impl Parse for Inherited {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let word: Ident = input.parse()?;
        let mut reaches = [Reach::LeftAlone, Reach::Published].into_iter();
        let reach = (reaches.find(|reach| variant(reach) == word)).unwrap_or(Reach::Guarded);
        let name = || -> Result<_> {
            Ok(Some(input.parse::<LitStr>()?.value()).filter(|name| !name.is_empty()))
        };
        let owner = Owner {
            type_name: name()?,
            trait_name: name()?,
            ..Owner::default()
        };
        // Each rule is written as a block of its own, after its depth.
        let mut enclosing = Enclosing::default();
        while !input.is_empty() {
            let block;
            parenthesized!(block in input);
            let depth = block.parse::<Option<LitInt>>()?;
            let depth = depth.map(|depth| depth.base10_parse()).transpose()?;
            let mut args: Args = block.parse()?;
            let rules = args.rules.iter_mut().map(|(_, rule)| rule);
            (rules.chain(&mut args.always).chain(&mut args.trial))
                .for_each(|rule| rule.depth = depth);
            enclosing = enclosing.enter(&args)?;
        }
        Ok(Self {
            reach,
            owner,
            enclosing,
        })
    }
}
