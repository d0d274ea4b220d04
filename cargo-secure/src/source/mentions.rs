//! The functions that some code may call. `Callees` tells which they are.

use proc_macro2::{Delimiter, LineColumn, TokenStream};
use secure_core::__private::FunctionPath;
use secure_syntax::{is_among, unraw};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, ExprMethodCall, ExprTry, Item, Macro, Path, Token};

use super::paths::{Segments, paths_among, segments};

/// Whether the method makes one of rayon's parallel iterators.
pub(super) fn starts_parallel(method: &str) -> bool {
    method.starts_with("par_") || method == "into_par_iter"
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Mentions {
    all: Vec<Mention>,
    /// Whether the code has a `?`, or a macro that works as one.
    pub returns_early: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Mention {
    pub name: String,
    pub(super) form: Form,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Form {
    /// With so many arguments, which begin there.
    Method(usize, LineColumn),
    /// After these segments.
    Path(Segments),
    /// In a macro call that is not Rust: after these segments, or else after a dot.
    Unknown(Option<Segments>),
}

impl Mentions {
    pub(super) fn of(visit: impl FnOnce(&mut Self)) -> Self {
        let mut mentions = Self::default();
        visit(&mut mentions);
        mentions
    }

    pub fn iter(&self) -> impl Iterator<Item = &Mention> {
        self.all.iter()
    }

    pub fn has(&self, name: &str) -> bool {
        self.iter().any(|mention| mention.name == name)
    }

    pub fn has_any(&self, names: &str) -> bool {
        self.iter().any(|mention| is_among(&mention.name, names))
    }

    /// Whether `name` is mentioned as a member of `owner`.
    pub fn has_path(&self, owner: &str, name: &str) -> bool {
        self.iter()
            .any(|mention| mention.name == name && mention.is_after(owner))
    }

    /// Whether the code sets a context itself.
    pub fn binds_context(&self) -> bool {
        // `rayon::scope` and `thread::scope` are not ours, which is a method.
        let is_scope =
            |mention: &Mention| mention.name == "scope" && !matches!(mention.form, Form::Path(_));
        self.has("sync_scope") || self.iter().any(is_scope)
    }

    fn tokens(&mut self, tokens: TokenStream) {
        for (path, is_method, next) in paths_among(tokens) {
            if let (Some((name, before)), Some(Delimiter::Parenthesis)) = (path.split_last(), next)
            {
                let (name, form) = (
                    name.clone(),
                    Form::Unknown((!is_method).then(|| before.to_vec())),
                );
                self.all.push(Mention { name, form });
            }
        }
    }
}

impl Mention {
    fn is_after(&self, owner: &str) -> bool {
        matches!(&self.form, Form::Path(before) if before.last().is_some_and(|last| last == owner))
    }

    pub fn is_rayons(&self) -> bool {
        starts_parallel(&self.name) || self.name == "install" || self.is_after("rayon")
    }

    /// The whole of it, if it is written as a path.
    pub fn path(&self) -> Option<Segments> {
        let (Form::Path(before) | Form::Unknown(Some(before))) = &self.form else {
            return None;
        };
        Some([before, std::slice::from_ref(&self.name)].concat())
    }

    /// Whether its spelling alone fits this function of its name.
    pub(super) fn may_mean(&self, function: &FunctionPath, has_receiver: bool) -> bool {
        let mut owners = [&function.type_name, &function.trait_name]
            .into_iter()
            .flatten()
            .peekable();
        let is_free = owners.peek().is_none();
        match &self.form {
            Form::Method(arguments, _) => has_receiver && function.parameters == *arguments,
            Form::Path(before) => match before.last() {
                None => is_free,
                Some(before) if is_free => {
                    ["crate", "self", "super"].contains(&&**before)
                        || function.module.contains(before)
                }
                Some(before) => before == "Self" || owners.any(|owner| owner == before),
            },
            Form::Unknown(_) => true,
        }
    }
}

impl<'ast> Visit<'ast> for Mentions {
    fn visit_item(&mut self, _: &'ast Item) {}

    fn visit_path(&mut self, path: &'ast Path) {
        let mut names = segments(path);
        self.all.extend(names.pop().map(|name| Mention {
            name,
            form: Form::Path(names),
        }));
        visit::visit_path(self, path);
    }

    fn visit_expr_method_call(&mut self, call: &'ast ExprMethodCall) {
        self.all.push(Mention {
            name: unraw(&call.method),
            form: Form::Method(call.args.len(), call.paren_token.span.open().start()),
        });
        visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_try(&mut self, tried: &'ast ExprTry) {
        self.returns_early = true;
        self.visit_expr(&tried.expr);
    }

    fn visit_macro(&mut self, call: &'ast Macro) {
        self.returns_early |=
            (segments(&call.path).iter()).any(|it| is_among(it, "bail ensure try_outcome"));
        match call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated) {
            Ok(arguments) => arguments
                .iter()
                .for_each(|argument| self.visit_expr(argument)),
            Err(_) => self.tokens(call.tokens.clone()),
        }
    }
}
