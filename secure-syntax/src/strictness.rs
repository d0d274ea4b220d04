//! The body of `declare_strictness!`.

use secure_core::__private::Strictness;
use syn::parse::{Parse, ParseStream};
use syn::{Error, LitInt, Result};

/// The level that a program asks for.
pub struct DeclaredStrictness(pub Strictness);

impl Parse for DeclaredStrictness {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (start, level) = (input.span(), input.parse::<LitInt>());
        match level.as_ref().map(LitInt::base10_digits) {
            Ok("1") => Ok(Self(Strictness::One)),
            Ok("2") => Ok(Self(Strictness::Two)),
            _ => Err(Error::new(
                start,
                "the levels of strictness are 1 and 2\nhelp: write declare_strictness!(2)",
            )),
        }
    }
}
