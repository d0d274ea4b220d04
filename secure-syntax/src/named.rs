//! A `#[rule]`: its arguments, and the function with no body that it stands on.

use secure_core::__private::{Expr, Place};
use syn::parse::{Parse, ParseStream};
use syn::{
    Attribute, Block, Error, FnArg, Ident, LitStr, Pat, Result, ReturnType, Signature, Token, Type,
    Visibility,
};

use crate::acknowledge::Acknowledge;
use crate::arguments::Arguments;
use crate::attr::{RuleText, is_secured, reason};
use crate::guard::check_arguments;
use crate::keys::Keys;
use crate::signature::{bare, unraw};

const SHAPE: &str = "#[rule] goes on a free function with no body\n\
                     help: write `#[rule(\"#doc.owner == principal.id\")] fn may_edit(doc: &Doc);`";

/// The arguments of `#[rule]`.
pub struct RuleArgs {
    /// The rule, with its reason.
    pub text: RuleText,
    /// Whether it is also a query's condition.
    pub is_query: bool,
    /// Each `acknowledge(..)`.
    pub acknowledged: Vec<Acknowledge>,
}

impl Parse for RuleArgs {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        if !input.peek(LitStr) {
            return Err(input.error("expected the rule, as a string with no key\nhelp: write #[rule(\"hasRole('ADMIN')\")]"));
        }
        let mut text = RuleText::parse(input, Place::Access)?;
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
        let mut keys = Keys::new(&["query", "reason", "acknowledge"]);
        let mut is_query = false;
        while let Some(key) = keys.next(input)? {
            match key {
                "query" => is_query = true,
                _ => text.reason = Some(reason(input)?),
            }
        }
        Ok(Self {
            text,
            is_query,
            acknowledged: keys.acknowledged,
        })
    }
}

/// What `#[rule]` stands on.
pub struct RuleItem {
    /// Its other attributes.
    pub attributes: Vec<Attribute>,
    /// Who can use it.
    pub visibility: Visibility,
    /// Its name and parameters.
    pub signature: Signature,
    body: Option<Block>,
}

impl Parse for RuleItem {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let signature = input
            .parse()
            .map_err(|error: Error| Error::new(error.span(), SHAPE))?;
        let body = match input.parse::<Option<Token![;]>>()? {
            Some(_) => None,
            None => Some(input.parse()?),
        };
        Ok(Self {
            attributes,
            visibility,
            signature,
            body,
        })
    }
}

impl RuleItem {
    /// Each parameter that is a plain name, with its type.
    pub fn parameters(&self) -> impl Iterator<Item = (&Ident, &Type)> {
        self.signature.inputs.iter().filter_map(plain)
    }

    /// Refuses a function that cannot be a rule, or that `text` does not fit.
    pub fn validate(&self, text: &RuleText) -> Result<()> {
        self.validate_shape()?;
        let (arguments, name) = (Arguments::of(&self.signature), unraw(&self.signature.ident));
        for node in text.rule.nodes() {
            check_arguments(node, text, &arguments)?;
            let Expr::Predicate(call) = node else {
                continue;
            };
            if let Some(at) = &call.awaited {
                return Err(text.error(
                    at,
                    "a named rule cannot `.await`".to_owned(),
                    AWAIT_HELP.to_owned(),
                ));
            }
            if call
                .path
                .iter()
                .skip_while(|first| *first == "self")
                .eq([&name])
            {
                let message = format!(
                    "the rule `{name}` uses itself\nhelp: to follow a chain of parents, write a predicate"
                );
                return Err(Error::new(text.literal.span(), message));
            }
        }
        Ok(())
    }

    fn validate_shape(&self) -> Result<()> {
        let signature = &self.signature;
        let is_opaque = |(_, ty): &(&Ident, &Type)| match bare(ty) {
            Type::Reference(reference) => matches!(bare(&reference.elem), Type::ImplTrait(_)),
            other => matches!(other, Type::ImplTrait(_)),
        };
        const GENERIC: &str = "a named rule is not generic\nhelp: leave lifetimes out, and take a `&dyn Trait` for several types";
        Err(if let Some(body) = &self.body {
            Error::new(
                body.brace_token.span.join(),
                "a named rule has no body: its text decides\nhelp: end it with `;`. Code of your own is a predicate, with no attribute",
            )
        } else if let Some(guard) = self
            .attributes
            .iter()
            .find(|attribute| is_secured(attribute))
        {
            Error::new_spanned(
                guard,
                "a named rule takes no #[secured]\nhelp: say all of it in the rule's text",
            )
        } else if let Some(token) = &signature.asyncness {
            Error::new_spanned(
                token,
                format!("a named rule is not async\nhelp: {AWAIT_HELP}"),
            )
        } else if let Some(receiver) = signature.receiver() {
            Error::new_spanned(receiver, SHAPE)
        } else if let Some(pattern) = signature.inputs.iter().find(|input| plain(input).is_none()) {
            Error::new_spanned(
                pattern,
                "a named rule's parameter is a plain name\nhelp: write `doc: &Doc`, and read its fields in the rule",
            )
        } else if let Some((_, ty)) = self.parameters().find(is_opaque) {
            Error::new_spanned(ty, GENERIC)
        } else if let Some(parameter) = signature.generics.params.first() {
            Error::new_spanned(parameter, GENERIC)
        } else if let ReturnType::Type(_, output) = &signature.output {
            Error::new_spanned(
                output,
                "a named rule has no return type\nhelp: remove it; `allows` gives a `bool`, and `require` a `Result`",
            )
        } else {
            return Ok(());
        })
    }
}

const AWAIT_HELP: &str = "load the row first and pass it in, or put the predicate on the function: #[secured(access = \"@check(#id).await\")]";

fn plain(input: &FnArg) -> Option<(&Ident, &Type)> {
    match input {
        FnArg::Typed(typed) => match &*typed.pat {
            Pat::Ident(binding) => Some((&binding.ident, &typed.ty)),
            _ => None,
        },
        FnArg::Receiver(_) => None,
    }
}
