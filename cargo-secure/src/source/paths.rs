//! The paths that are written in some syntax.

pub(crate) use secure_syntax::Segments;
pub(super) use secure_syntax::segments;
use secure_syntax::unraw;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Macro, Path, Token};

/// The path of the item `name` in `module`, from after the crate's name on.
pub(super) fn inside(module: &[String], name: &Ident) -> Segments {
    module
        .iter()
        .skip(1)
        .cloned()
        .chain([unraw(name)])
        .collect()
}

pub(super) fn paths_in(visit: impl FnOnce(&mut Paths)) -> Vec<Segments> {
    let mut paths = Paths::default();
    visit(&mut paths);
    paths.0
}

/// A macro's arguments, if they are a list of values.
pub(super) fn values_in(call: &Macro) -> impl Iterator<Item = Expr> {
    let values = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
    values.into_iter().flatten()
}

#[derive(Default)]
pub(super) struct Paths(Vec<Segments>);

impl Visit<'_> for Paths {
    fn visit_path(&mut self, path: &Path) {
        self.0.push(segments(path));
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &Macro) {
        values_in(call).for_each(|value| self.visit_expr(&value));
    }
}
