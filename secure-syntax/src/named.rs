//! A `#[rule]`: its arguments, and the function with no body that it stands on.

use secure_core::__private::RuleScope;
use syn::parse::{Parse, ParseStream};
use syn::{
    Attribute, Block, Error, FnArg, Ident, LitStr, Pat, Result, ReturnType, Signature, Token, Type,
    Visibility,
};

use crate::acknowledge::Acknowledge;
use crate::attr::{Resource, RuleText, reason};
use crate::keys::Keys;
use crate::signature::bare;

pub(crate) const SHAPE: &str = "#[rule] goes on a free function with no body\n\
                     help: write `#[rule(\"#doc.owner == principal.id\")] fn may_edit(doc: &Doc);`";

/// The arguments of `#[rule]`.
pub struct RuleArgs {
    /// The rule, with its reason.
    pub text: RuleText,
    /// Whether it is also a query's condition.
    pub is_query: bool,
    /// `resource`.
    pub resource: Option<Resource>,
    /// Each `acknowledge(..)`.
    pub acknowledged: Vec<Acknowledge>,
}

impl Parse for RuleArgs {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        if !input.peek(LitStr) {
            return Err(input.error("expected the rule, as a string with no key\nhelp: write #[rule(\"hasRole('ADMIN')\")]"));
        }
        let mut text = RuleText::parse(input, RuleScope::Access)?;
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
        let mut keys = Keys::new("query reason resource acknowledge");
        let (mut is_query, mut resource) = (false, None);
        while let Some(key) = keys.next(input)? {
            match key {
                "query" => is_query = true,
                "resource" => resource = Some(Resource::parse(input, RuleScope::Access)?),
                _ => text.reason = Some(reason(input)?),
            }
        }
        Ok(Self {
            text,
            is_query,
            resource,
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
    pub(crate) body: Option<Block>,
}

impl Parse for RuleItem {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let signature = Signature::parse(input).map_err(|error| Error::new(error.span(), SHAPE))?;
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
    /// Its return type, if it can fail.
    pub fn result(&self) -> Option<&Type> {
        match &self.signature.output {
            ReturnType::Type(_, ty) if matches!(bare(ty), Type::Path(it) if !it.path.is_ident("bool")) => {
                Some(ty)
            }
            _ => None,
        }
    }

    /// Each parameter that is a plain name, with its type.
    pub fn parameters(&self) -> impl Iterator<Item = (&Ident, &Type)> {
        self.signature.inputs.iter().filter_map(plain)
    }
}

pub(crate) fn plain(input: &FnArg) -> Option<(&Ident, &Type)> {
    match input {
        FnArg::Typed(it) if let Pat::Ident(binding) = &*it.pat => Some((&binding.ident, &it.ty)),
        FnArg::Typed(_) | FnArg::Receiver(_) => None,
    }
}
