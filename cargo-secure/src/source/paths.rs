//! The paths that are written in some syntax.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
pub(crate) use secure_syntax::Segments;
pub(super) use secure_syntax::segments;
use secure_syntax::unraw;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{
    Expr, FnArg, Ident, Macro, ParenthesizedGenericArguments, Path, Signature, Token, Type,
    TypePath,
};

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

/// Each path among `tokens` at any depth, with whether it is a member of what is before it, and the brackets after it.
pub(super) fn paths_among(tokens: TokenStream) -> Vec<(Segments, bool, Option<Delimiter>)> {
    let (mut all, mut marks) = (Vec::<(Segments, bool, _)>::new(), String::from(" "));
    for token in tokens {
        match (token, all.last_mut()) {
            (TokenTree::Punct(mark), _) => marks.push(mark.as_char()),
            (TokenTree::Ident(name), last) => match (&*std::mem::take(&mut marks), last) {
                ("::", Some((path, ..))) => path.push(unraw(&name)),
                (marks, _) => all.push((
                    vec![unraw(&name)],
                    marks.ends_with('.') || marks.ends_with(">::"),
                    None,
                )),
            },
            (TokenTree::Group(group), last) => {
                if let (true, Some((.., next))) = (marks.is_empty(), last) {
                    *next = Some(group.delimiter());
                }
                all.extend(paths_among(group.stream()));
                marks.push(' ');
            }
            (TokenTree::Literal(_), _) => marks.push(' '),
        }
    }
    all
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

/// The paths in the types of what a caller must hand over. That is not what is in an `Option`, or what a callback takes.
pub(super) fn parameter_types(signature: &Signature) -> Vec<Segments> {
    struct Needed(Vec<Segments>);

    impl Visit<'_> for Needed {
        fn visit_type_path(&mut self, ty: &TypePath) {
            if ty
                .path
                .segments
                .last()
                .is_none_or(|it| it.ident != "Option")
            {
                self.0.push(segments(&ty.path));
                visit::visit_type_path(self, ty);
            }
        }

        fn visit_type(&mut self, ty: &Type) {
            if !matches!(ty, Type::FnPtr(_)) {
                visit::visit_type(self, ty);
            }
        }

        fn visit_parenthesized_generic_arguments(&mut self, _: &ParenthesizedGenericArguments) {}
    }
    let mut needed = Needed(Vec::new());
    for input in &signature.inputs {
        if let FnArg::Typed(typed) = input {
            needed.visit_type(&typed.ty);
        }
    }
    needed.0
}
