//! Puts the checks into one function.

use proc_macro2::TokenStream;
use secure_core::Stage;
use secure_syntax::{Arguments, Guard, Owner, future_output};
use syn::spanned::Spanned;
use syn::{
    Attribute, Block, Error, Expr, FnArg, Ident, Pat, Result, ReturnType, Signature, Stmt,
    Visibility,
};

use crate::body::{lone_async_block, prelude_length};
use crate::checks::Checks;
use crate::runtime::Runtime;
use crate::site;

pub struct Function<'a> {
    /// `None` if no block has told.
    pub owner: Option<&'a Owner>,
    /// The attributes that have yet to expand.
    pub attributes: &'a [Attribute],
    pub visibility: &'a Visibility,
    pub signature: &'a mut Signature,
    pub body: &'a mut Block,
}

impl Function<'_> {
    /// A mistake goes into the body, where the function's own `#[cfg]` covers it.
    pub fn guard(mut self, guard: &Guard, runtime: &Runtime) {
        if let Err(error) = self.try_guard(guard, runtime) {
            self.body
                .stmts
                .insert(0, verbatim(error.into_compile_error()));
        }
    }

    fn try_guard(&mut self, guard: &Guard, runtime: &Runtime) -> Result<()> {
        let site = site::declare(self, guard, runtime);
        let signature = &mut *self.signature;
        let returns_future = signature.asyncness.is_none() && lone_async_block(self.body).is_some();
        let is_async = returns_future || signature.asyncness.is_some();
        if !guard.is_open() {
            refuse_unguardable(signature, is_async)?;
            refuse_caches(self.attributes)?;
        }
        let body = match lone_async_block(self.body) {
            Some(inner) if returns_future => inner,
            _ => &mut *self.body,
        };
        let start = if returns_future {
            prelude_length(body)
        } else {
            0
        };
        let mut arguments = Arguments::of(signature);
        let rebindings = body.stmts[..start]
            .iter_mut()
            .filter_map(|statement| match statement {
                Stmt::Local(local) => Some(&mut local.pat),
                _ => None,
            });
        let rebindings: Vec<_> = rebindings
            .inspect(|pattern| arguments.bind(pattern))
            .collect();
        guard.validate(&arguments, is_async)?;
        let filtered = guard.filter_target(signature)?;
        if let Some(name) = &filtered {
            make_mutable(name, signature, rebindings);
        }

        let output = match &signature.output {
            _ if returns_future => future_output(&signature.output),
            ReturnType::Type(_, output) => Some(&**output),
            ReturnType::Default => None,
        };
        let checks = Checks {
            guard,
            arguments: &arguments,
            runtime,
            output,
            output_span: output.map_or(signature.ident.span(), Spanned::span),
        };
        let work = body.stmts.split_off(start);
        body.stmts.push(verbatim(site));
        if signature.constness.is_none() {
            body.stmts.push(verbatim(checks.before(filtered.as_ref())));
        }
        if guard.rule(Stage::Post).is_some() || guard.rule(Stage::PostFilter).is_some() {
            body.stmts.push(verbatim(checks.after(&work, is_async)));
        } else {
            body.stmts.extend(work);
        }
        Ok(())
    }
}

fn verbatim(tokens: TokenStream) -> Stmt {
    Stmt::Expr(Expr::Verbatim(tokens), None)
}

fn refuse_unguardable(signature: &Signature, is_async: bool) -> Result<()> {
    if let Some(token) = &signature.constness {
        let message = "a `const fn` cannot read the caller\n\
                       help: remove `const`";
        return Err(Error::new_spanned(token, message));
    }
    if !is_async && future_output(&signature.output).is_some() {
        let message = "this function does work before its future is first polled, \
                       which is when the caller is checked\n\
                       help: make it an `async fn`, or make its whole body one `async move { .. }` \
                       block, in `Box::pin(..)` if need be";
        return Err(Error::new_spanned(&signature.output, message));
    }
    Ok(())
}

/// A cache around the check would hand one caller's result to the next, unchecked.
fn refuse_caches(attributes: &[Attribute]) -> Result<()> {
    let is_cache = |attribute: &&Attribute| {
        let last = attribute
            .path()
            .segments
            .last()
            .map(|segment| segment.ident.to_string());
        last.is_some_and(|name| {
            name == "once"
                || name == "cache"
                || name.ends_with("cached")
                || name.starts_with("memoize")
        })
    };
    let message = "a cached result would be returned without the check\n\
                   help: cache a private function, and call that from the guarded one";
    attributes.iter().find(is_cache).map_or(Ok(()), |cache| {
        Err(Error::new_spanned(cache.path(), message))
    })
}

/// Changes the last binding of `name`. Shadowing it would change the order of drops.
fn make_mutable(name: &Ident, signature: &mut Signature, rebindings: Vec<&mut Pat>) {
    let parameters = signature.inputs.iter_mut().filter_map(|input| match input {
        FnArg::Typed(typed) => Some(&mut *typed.pat),
        FnArg::Receiver(_) => None,
    });
    for pattern in rebindings.into_iter().rev().chain(parameters) {
        if let Pat::Ident(binding) = pattern
            && binding.ident == *name
        {
            binding.mutability.get_or_insert_default();
            return;
        }
    }
}
