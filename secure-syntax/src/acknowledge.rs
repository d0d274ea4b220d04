//! `acknowledge("code", "reason")`: the author's word that a warning is no mistake.

use secure_core::__private::Warning;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, LitStr, Result, Token};

const SHAPE: &str = "expected a warning's code and a reason\n\
                     help: write (\"code\", \"why this is safe\")";

/// One acknowledgement.
#[derive(Clone)]
pub struct Acknowledge {
    /// Which warning.
    pub warning: Warning,
    /// Why it is no mistake.
    pub reason: String,
}

impl Acknowledge {
    /// Reads `acknowledge(..)`, if that is what comes next.
    pub(crate) fn parse_if_next(input: ParseStream<'_>) -> Result<Option<Self>> {
        if !Ident::parse(&input.fork()).is_ok_and(|word| word == "acknowledge") {
            return Ok(None);
        }
        let word: Ident = input.parse()?;
        if !input.peek(syn::token::Paren) {
            return Err(Error::new(word.span(), SHAPE));
        }
        let inside;
        syn::parenthesized!(inside in input);
        inside.parse().map(Some)
    }
}

impl Parse for Acknowledge {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let start = input.span();
        let texts = input.parse_terminated(<LitStr as Parse>::parse, Token![,]);
        let texts = Vec::from_iter(texts.map_err(|error| Error::new(error.span(), SHAPE))?);
        let [code, reason] = &*texts else {
            return Err(Error::new(start, SHAPE));
        };
        let at = (code.value().parse::<Warning>()).map_or(code.span(), |_| reason.span());
        let reason = reason.value();
        match Warning::acknowledged(&code.value(), &reason) {
            Ok(warning) => Ok(Self { warning, reason }),
            Err(message) => Err(Error::new(at, message)),
        }
    }
}

/// The body of `acknowledge!`, which is for the statement or item after it.
pub struct AcknowledgeNext(pub Acknowledge);

impl Parse for AcknowledgeNext {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let start = input.span();
        let given: Acknowledge = input.parse()?;
        if given.warning.needs_source() {
            return Ok(Self(given));
        }
        let message = format!(
            "`verify()` gives this warning too, and does not see this macro\n\
             help: write acknowledge(\"{}\", \"..\") in the #[secured] or after the pointcut that it is about",
            given.warning.code()
        );
        Err(Error::new(start, message))
    }
}
