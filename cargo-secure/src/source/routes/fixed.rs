//! Closures with nothing behind them to guard, such as a health check.

use proc_macro2::{TokenStream, TokenTree};
use secure_syntax::is_among;
use syn::visit::{self, Visit};
use syn::{ExprClosure, ExprPath, Macro};

use crate::source::known::Site;
use crate::source::paths::segments;

/// The types that an answer is made of.
const ANSWERS: &str = "ContentType Err Html HttpResponse Json NoContent None Ok Redirect Response Some \
    StatusCode String header";

const TEXTS: &str = "concat env format include_bytes include_str json vec";

pub(super) fn is_fixed(closure: &ExprClosure, site: Site<'_>) -> bool {
    let mut search = Search {
        site,
        is_fixed: true,
    };
    search.visit_expr(&closure.body);
    search.is_fixed
}

struct Search<'a> {
    site: Site<'a>,
    is_fixed: bool,
}

impl Visit<'_> for Search<'_> {
    fn visit_expr_path(&mut self, written: &ExprPath) {
        let path = segments(&written.path);
        let is_answer = |word: &String| is_among(word, ANSWERS);
        self.is_fixed &= (path.iter().any(is_answer) && path != ["header"])
            || (self.site.known.origins).is_constant(&path, &self.site.scope.module);
        visit::visit_expr_path(self, written);
    }

    fn visit_macro(&mut self, call: &Macro) {
        let is_plain = segments(&call.path)
            .pop()
            .is_some_and(|name| is_among(&name, TEXTS));
        self.is_fixed &= is_plain && names_nothing(call.tokens.clone());
    }
}

/// A format string can name a variable too.
fn names_nothing(tokens: TokenStream) -> bool {
    tokens.into_iter().all(|token| match token {
        TokenTree::Group(group) => names_nothing(group.stream()),
        TokenTree::Ident(word) => word == "true" || word == "false",
        TokenTree::Literal(text) => {
            let text = text.to_string();
            !text
                .split('{')
                .skip(1)
                .any(|rest| rest.starts_with(|c: char| c == '_' || c.is_alphabetic()))
        }
        TokenTree::Punct(_) => true,
    })
}
