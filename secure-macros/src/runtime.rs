//! How generated code names things.

use proc_macro_crate::{Error, FoundCrate, crate_name};
use proc_macro2::{Ident, Punct, Spacing, Span, TokenStream};
use quote::{ToTokens, TokenStreamExt, format_ident, quote_spanned};

/// Whether secure-postgres is in the build. Without it, no code is written for policies.
pub const HAS_POLICIES: bool = cfg!(feature = "policies");

/// The name under which the user's crate depends on `secure-runtime`, or on `secure-query`.
pub struct Runtime(String);

/// The path of a crate's hidden module. Its tokens are quicker to write again than a stream is to copy.
#[derive(Clone)]
pub struct Private(Ident);

impl ToTokens for Private {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let mut colons = [Spacing::Joint, Spacing::Alone].map(|spacing| Punct::new(':', spacing));
        colons.iter_mut().for_each(|it| it.set_span(self.0.span()));
        for name in [self.0.clone(), Ident::new("__private", self.0.span())] {
            tokens.append_all(colons.clone());
            tokens.append(name);
        }
    }
}

impl Runtime {
    pub fn find() -> Self {
        Self(match crate_name("secure-runtime") {
            Ok(FoundCrate::Name(name)) => name,
            Ok(FoundCrate::Itself) | Err(_) => "secure_runtime".to_owned(),
        })
    }

    /// `secure-query`, unless the manifest lacks it.
    pub fn for_queries() -> Option<Self> {
        match crate_name("secure-query") {
            Ok(FoundCrate::Name(name)) => Some(Self(name)),
            Err(Error::CrateNotFound { .. }) => None,
            Ok(FoundCrate::Itself) | Err(_) => Some(Self("secure_query".to_owned())),
        }
    }

    /// The path of the hidden module, placed at `span`.
    pub fn at(&self, span: Span) -> Private {
        Private(Ident::new(&self.0, span))
    }

    /// The same, where no error can point at it.
    pub fn private(&self) -> Private {
        self.at(Span::mixed_site())
    }

    /// The file and line of `span`, as an expression.
    pub fn at_line(&self, span: Span) -> TokenStream {
        let (private, arguments) = (self.private(), file_and_line(span));
        quote_spanned!(Span::mixed_site()=> #private::At(#arguments))
    }

    /// An item that has the registry's `Gathered` get these method calls, if there are any.
    pub fn submit(&self, calls: impl IntoIterator<Item = TokenStream>) -> TokenStream {
        let (span, calls) = (Span::mixed_site(), Vec::from_iter(calls));
        if calls.is_empty() {
            return TokenStream::new();
        }
        let (private, all) = (self.at(span), local("all", span));
        quote_spanned!(span=> #private::submit!(#private::Declared(|#all| { #(#all.#calls;)* }));)
    }
}

/// The file and line of `span`, as two arguments.
pub fn file_and_line(span: Span) -> TokenStream {
    quote_spanned!(span=> ::core::file!(), ::core::line!())
}

/// A span that errors point at, but whose names the user's code neither sees nor shadows.
pub fn hygienic(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

/// A local variable of the generated code. The prefix keeps it apart from the user's constants,
/// which hygiene does not cover.
pub fn local(name: &str, span: Span) -> Ident {
    Ident::new(&format!("__secure_{name}"), hygienic(span))
}

/// The user's own variable, with errors about it pointing at `span`.
pub fn moved_to(mut variable: Ident, span: Span) -> Ident {
    variable.set_span(variable.span().located_at(span));
    variable
}

/// The name of a field-less variant, which the runtime re-exports with its enum.
pub fn variant(value: impl std::fmt::Debug) -> Ident {
    format_ident!("{}", format!("{value:?}"))
}
