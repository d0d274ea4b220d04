//! Puts the checks into one function.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use secure_syntax::{Arguments, Guard, Owner, future_output, lone_async_block};
use syn::spanned::Spanned;
use syn::{
    Attribute, Block, Expr, ImplItemFn, ItemFn, Result, ReturnType, Signature, Stmt, TraitItemFn,
    Visibility,
};

use crate::body::prelude_length;
use crate::captures::{borrow_uniquely, lend_to_trial, make_mutable};
use crate::checks::Checks;
use crate::runtime::Runtime;
use crate::site;

/// What free functions, methods and default methods have in common.
pub struct Parts<'a> {
    /// The attributes that have yet to expand.
    pub attributes: &'a mut Vec<Attribute>,
    pub visibility: &'a Visibility,
    pub signature: &'a mut Signature,
    pub body: &'a mut Block,
}

impl<'a> Parts<'a> {
    pub fn of_fn(item: &'a mut ItemFn) -> Self {
        Self {
            attributes: &mut item.attrs,
            visibility: &item.vis,
            signature: &mut item.sig,
            body: &mut item.block,
        }
    }

    pub fn of_method(item: &'a mut ImplItemFn) -> Self {
        Self {
            attributes: &mut item.attrs,
            visibility: &item.vis,
            signature: &mut item.sig,
            body: &mut item.block,
        }
    }

    /// `None` for a method with no body.
    pub fn of_default(item: &'a mut TraitItemFn) -> Option<Self> {
        Some(Self {
            attributes: &mut item.attrs,
            visibility: &Visibility::Inherited,
            signature: &mut item.sig,
            body: item.default.as_mut()?,
        })
    }
}

pub struct Function<'a> {
    /// `None` if no block has told.
    pub owner: Option<&'a Owner>,
    pub is_published: bool,
    pub parts: Parts<'a>,
}

impl Function<'_> {
    /// A mistake goes into the body, where the function's own `#[cfg]` covers it.
    pub fn guard(mut self, guard: &Guard, runtime: &Runtime) {
        if let Err(error) = self.try_guard(guard, runtime) {
            let error = verbatim(error.into_compile_error());
            self.parts.body.stmts.insert(0, error);
        }
    }

    fn try_guard(&mut self, guard: &Guard, runtime: &Runtime) -> Result<()> {
        let reach = match self.is_published {
            true => secure_core::__private::Visibility::Public,
            false => Owner::reach(self.owner, self.parts.visibility),
        };
        let site = site::declare(self.parts.signature, self.owner, reach, guard, runtime);
        let signature = &mut *self.parts.signature;
        let returns_future =
            signature.asyncness.is_none() && lone_async_block(self.parts.body).is_some();
        let is_async = returns_future || signature.asyncness.is_some();
        guard.validate_function(signature, self.parts.attributes, is_async)?;
        let body = match lone_async_block(self.parts.body) {
            Some(inner) if returns_future => inner,
            _ => &mut *self.parts.body,
        };
        let start = match returns_future {
            true => prelude_length(body),
            false => 0,
        };
        let mut arguments = Arguments::of(signature);
        let (prelude, work) = body.stmts.split_at_mut(start);
        let rebindings = prelude.iter_mut().filter_map(|statement| match statement {
            Stmt::Local(local) => Some(&mut local.pat),
            _ => None,
        });
        let mut rebindings = Vec::from_iter(rebindings.inspect(|it| arguments.bind(it)));
        guard.validate_rules(&signature.ident, &arguments, is_async)?;
        let filtered = guard.filter_target(signature)?;
        let db = guard.database(&arguments, is_async);
        let borrowed = (guard.mutably_borrowed(db)).filter(|name| !arguments.is_unique(name));
        for name in (borrowed.filter_map(|name| arguments.get(name))).chain(&filtered) {
            make_mutable(name, signature, &mut rebindings);
        }
        let sees_result = guard.sees_result();
        let captures = (is_async && sees_result)
            .then(|| borrow_uniquely(guard, db, signature, &mut rebindings, &arguments, work));

        let lent = (guard.waiting_trial(db)).map(|(trial, pool)| {
            lend_to_trial(trial, pool, signature, &mut rebindings, &arguments)
        });

        let output = match &signature.output {
            _ if returns_future => future_output(&signature.output),
            ReturnType::Type(_, output) => Some(&**output),
            ReturnType::Default => None,
        };
        let checks = Checks {
            guard,
            db,
            arguments: &arguments,
            runtime,
            output,
            output_span: output.map_or(signature.ident.span(), Spanned::span),
        };
        let work = body.stmts.split_off(start);
        let before =
            (signature.constness.is_none()).then(|| checks.before(filtered.as_ref(), lent));
        let after = sees_result.then(|| checks.after(&work, captures));
        let span = Span::mixed_site().located_at(body.brace_token.span.join());
        let mut push = |tokens| body.stmts.push(verbatim(tokens));
        push(quote_spanned!(span=> { #site #before #after }));
        if !sees_result && guard.calls_out() {
            // An item holds for all of its block, so one in the body could take a predicate's name.
            push(quote_spanned!(span=> { #(#work)* }));
        } else if !sees_result {
            body.stmts.extend(work);
        }
        Ok(())
    }
}

fn verbatim(tokens: TokenStream) -> Stmt {
    Stmt::Expr(Expr::Verbatim(tokens), None)
}
