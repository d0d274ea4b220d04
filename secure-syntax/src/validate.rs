//! Refuses a rule that does not fit its function, and a function that cannot have one.

use std::ops::Range;
use std::slice::from_ref;

use secure_core::__private::{Input, Operand, Term, nearest};
use secure_core::{Origin, Stage};
use syn::{Attribute, Error, Ident, Result, ReturnType, Signature, Type};

use crate::arguments::Arguments;
use crate::attr::{Database, RuleText, is_secured};
use crate::guard::{Guard, StatedRule};
use crate::known::{is_cache, names_of};
use crate::named::{RuleArgs, RuleItem, SHAPE, plain};
use crate::signature::{bare, future_output, unraw};

const UNTRIED: &str = "note: this comes from a `trial`; #[secured(trial = \"permitAll\")] on the function turns that off";

impl Guard {
    /// Refuses a function in which a check cannot stand.
    pub fn validate_function(
        &self,
        signature: &Signature,
        attributes: &[Attribute],
        is_async: bool,
    ) -> Result<()> {
        let outcome = self.validate_place(signature, attributes, is_async);
        match self.is_open() {
            false => outcome,
            true if self.trial.is_none() => Ok(()),
            true => {
                outcome.map_err(|error| Error::new(error.span(), format!("{error}\n{UNTRIED}")))
            }
        }
    }

    fn validate_place(
        &self,
        signature: &Signature,
        attributes: &[Attribute],
        is_async: bool,
    ) -> Result<()> {
        let is_cache = |it: &&Attribute| names_of(from_ref(it)).iter().any(|name| is_cache(name));
        Err(if let Some(token) = &signature.constness {
            let message = "a `const fn` cannot read the caller\nhelp: remove `const`";
            Error::new_spanned(token, message)
        } else if !is_async && future_output(&signature.output).is_some() {
            let message = "this function does work before its future is first polled, \
                           which is when the caller is checked\n\
                           help: make it an `async fn`, or make its whole body one `async move { .. }` \
                           block, in `Box::pin(..)` if need be";
            Error::new_spanned(&signature.output, message)
        } else if let Some(cache) = attributes.iter().find(is_cache) {
            let message = "a cached result would be returned without the check\n\
                           help: cache a private function, and call that from the guarded one";
            Error::new_spanned(cache.path(), message)
        } else {
            return Ok(());
        })
    }

    /// Refuses rules that do not fit the function of this `name`.
    pub fn validate_rules(
        &self,
        name: &Ident,
        arguments: &Arguments,
        is_async: bool,
    ) -> Result<()> {
        if let Some(db) = &self.own_db {
            let missing = db.argument().filter(|name| arguments.get(name).is_none());
            if let Some(name) = missing {
                let message = format!(
                    "the function has no argument `{name}`\nhelp: {}",
                    instead_of(name, arguments)
                );
                return Err(Error::new(db.literal.span(), message));
            } else if !is_async {
                let message = "`db` on a function that is not async\nhelp: make it an `async fn`, since it waits for the database";
                return Err(Error::new(db.literal.span(), message));
            }
        }
        if let Some(StatedRule { text, origin, .. }) = &self.trial {
            let db = self.database(arguments, is_async);
            validate_trial(text, arguments, db, is_async).map_err(|error| match origin {
                // The rule is shared, so it is the function that the error points at.
                Origin::Block => Error::new(name.span(), format!("{error}\n{UNTRIED}")),
                _ => error,
            })?;
        }
        for StatedRule {
            stage,
            origin,
            text,
        } in &self.rules
        {
            if *origin == Origin::Always {
                validate_always(text, name, arguments)?;
            }
            validate_arguments(text, arguments)?;
            if matches!(stage, Stage::PreFilter | Stage::PostFilter) {
                let help = "it runs once for each element: load what it needs beforehand, or filter in the query";
                refuse_await(text, "a filter cannot `.await`", help)?;
                let help = "make it a #[rule(.., query)], and put its `condition()` in the query, or ask its `allows_each_in`";
                refuse_table(text, "a filter cannot ask a table", help)?;
            } else if !is_async {
                refuse_await_in_sync(text)?;
            }
            if self.database(arguments, is_async).is_none() {
                let help = "make the function async, and add `db = \"#self.pool\"` or `db = \"&mut #tx\"`, with an argument that it has";
                refuse_table(text, &format!("`{name}` has no database to ask"), help)?;
            }
        }
        let Some(resource) = &self.resource else {
            return Ok(());
        };
        let message = if resource.reads_result() && self.rule(Stage::Post).is_none() {
            "only the event of a `post` has a `returnObject`\nhelp: name an argument, such as `#id`"
        } else if self.inherits && self.stated().next().is_none() {
            "this method has no rule of its own, and so no event\nhelp: put `resource` on the trait's method"
        } else {
            return validate_arguments(&resource.text, arguments);
        };
        Err(Error::new(resource.text.literal.span(), message))
    }
}

impl RuleItem {
    /// Refuses a function that cannot be a rule, or that its arguments do not fit.
    pub fn validate(&self, args: &RuleArgs) -> Result<()> {
        self.validate_shape()?;
        let text = &args.text;
        for text in args.resource.iter().map(|it| &it.text).chain([text]) {
            validate_arguments(text, &Arguments::of(&self.signature))?;
        }
        if args.is_query && (self.signature.asyncness.is_some() || self.result().is_some()) {
            let message = "a query rule cannot await or fail\n\
                           help: get what it needs beforehand, and give it that as a parameter";
            return Err(Error::new_spanned(&self.signature.ident, message));
        } else if self.signature.asyncness.is_none() {
            let help = "write `async fn`, and `-> Result<(), YourError>` if a predicate can fail";
            refuse_await(text, "`.await` in a rule that is not async", help)?;
        }
        let name = unraw(&self.signature.ident);
        let is_own = |path: &[String]| path.iter().skip_while(|first| *first == "self").eq([&name]);
        if text.rule.predicates().any(|call| is_own(&call.path)) {
            let message = format!(
                "the rule `{name}` uses itself\nhelp: to follow a chain of parents, ask their table: Folder::ancestors(#doc.folder).any(|f| ..)"
            );
            return Err(Error::new(text.literal.span(), message));
        }
        Ok(())
    }

    fn validate_shape(&self) -> Result<()> {
        const GENERIC: &str = "a named rule is not generic\nhelp: leave lifetimes out, and take a `&dyn Trait` for several types";
        let signature = &self.signature;
        let is_opaque = |(_, ty): &(&Ident, &Type)| match bare(ty) {
            Type::Reference(reference) => matches!(bare(&reference.elem), Type::ImplTrait(_)),
            other => matches!(other, Type::ImplTrait(_)),
        };
        Err(if let Some(body) = &self.body {
            let message = "a named rule has no body: its text decides\nhelp: end it with `;`. Code of your own is a predicate, with no attribute";
            Error::new(body.brace_token.span.join(), message)
        } else if let Some(guard) = self.attributes.iter().find(|it| is_secured(it)) {
            let message =
                "a named rule takes no #[secured]\nhelp: say all of it in the rule's text";
            Error::new_spanned(guard, message)
        } else if let Some(receiver) = signature.receiver() {
            Error::new_spanned(receiver, SHAPE)
        } else if let Some(pattern) = signature.inputs.iter().find(|input| plain(input).is_none()) {
            let message = "a named rule's parameter is a plain name\nhelp: write `doc: &Doc`, and read its fields in the rule";
            Error::new_spanned(pattern, message)
        } else if let Some((_, ty)) = self.parameters().find(is_opaque) {
            Error::new_spanned(ty, GENERIC)
        } else if let Some(parameter) = signature.generics.params.first() {
            Error::new_spanned(parameter, GENERIC)
        } else if let ReturnType::Type(_, output) = &signature.output
            && self.result().is_none()
        {
            let message = "a named rule returns nothing, or `Result<(), YourError>`\nhelp: remove it; `allows` gives a `bool`, and `require` a `Result`";
            Error::new_spanned(output, message)
        } else {
            return Ok(());
        })
    }
}

/// The first argument that `text` reads and the function lacks, and where it does.
fn missing<'a>(text: &'a RuleText, arguments: &Arguments) -> Option<(&'a str, Range<usize>)> {
    let paths = text.rule.paths();
    let mut read = paths.filter_map(|path| Some((path.argument()?, path.at.clone())));
    read.find(|(name, _)| arguments.get(name).is_none())
}

/// The rule is shared, so it is the function that the error points at, and that should change.
fn validate_always(text: &RuleText, function: &Ident, arguments: &Arguments) -> Result<()> {
    let Some((name, _)) = missing(text, arguments) else {
        return Ok(());
    };
    let message = format!(
        "`{function}` has no argument `{name}`, which `always = {:?}` reads\n\
         help: give it that argument and use it in its body, or move the function out of the block; `always` holds even beside `permitAll`",
        text.literal.value()
    );
    Err(Error::new(function.span(), message))
}

/// A trial gets nothing by which it could change the call.
fn validate_trial(
    text: &RuleText,
    arguments: &Arguments,
    db: Option<&Database>,
    is_async: bool,
) -> Result<()> {
    validate_arguments(text, arguments)?;
    if !is_async {
        refuse_await_in_sync(text)?;
    }
    let mut operands = text.rule.terms().flat_map(Term::operands);
    if let Some(Operand::Mutable(path)) = operands.find(|it| matches!(it, Operand::Mutable(_))) {
        let help = "it must not change the call, and a failed statement would abort a transaction: give its predicate a pool";
        return Err(text.error(
            path.at.clone(),
            "a trial cannot borrow an argument by `&mut`",
            help,
        ));
    }
    let help = "make the function async, and give it a pool: `db = \"#self.pool\"`; a failed statement would abort a transaction";
    match db.filter(|db| !db.is_exclusive()) {
        Some(_) => Ok(()),
        None => refuse_table(text, "a trial can ask a table only through a pool", help),
    }
}

fn validate_arguments(text: &RuleText, arguments: &Arguments) -> Result<()> {
    let of_element = text.rule.terms().find_map(|term| {
        let is_element = |name: &&str| term.variables.iter().any(|it| it == name);
        (term.paths()).find_map(|path| Some((path.argument().filter(is_element)?, path.at.clone())))
    });
    if let Some((name, at)) = of_element {
        let help = format!(
            "the element has no `#`: write `{name}`; if you mean an argument, give the element another name"
        );
        return Err(text.error(
            at,
            &format!("`#{name}` is not the closure's `{name}`"),
            &help,
        ));
    }
    missing(text, arguments).map_or(Ok(()), |(name, at)| {
        Err(text.error(
            at,
            &format!("the function has no argument `{name}`"),
            &instead_of(name, arguments),
        ))
    })
}

/// The help for an argument that does not exist.
fn instead_of(name: &str, arguments: &Arguments) -> String {
    let known = arguments.names();
    match nearest(name, known.iter().copied()) {
        Some(near) => format!("did you mean `#{near}`?"),
        None if known.is_empty() => "it takes no arguments".to_owned(),
        None => format!("it has `#{}`", known.join("`, `#")),
    }
}

fn refuse_table(text: &RuleText, message: &str, help: &str) -> Result<()> {
    let asking = text.rule.terms().find(|term| term.reads(Input::Table));
    asking.map_or(Ok(()), |term| {
        Err(text.error(term.span.clone(), message, help))
    })
}

fn refuse_await_in_sync(text: &RuleText) -> Result<()> {
    let help = "make the function async, or use a predicate that is not";
    refuse_await(
        text,
        "`.await` in the rule of a function that is not async",
        help,
    )
}

fn refuse_await(text: &RuleText, message: &str, help: &str) -> Result<()> {
    let awaited = text.rule.predicates().find_map(|call| call.awaited.clone());
    awaited.map_or(Ok(()), |at| Err(text.error(at, message, help)))
}
