use std::ops::Range;
use std::rc::Rc;

use proc_macro2::Span;
use secure_core::__private::{
    Input, LoweredRule, NullTest, Operand, Operator, Root, RuleScope, parse_error,
};
use secure_core::Stage;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Expr, LitStr, Meta, Result};

use crate::acknowledge::Acknowledge;
use crate::keys::{Keys, filled, string};

/// A rule in a string literal.
#[derive(Clone)]
pub struct RuleText {
    /// The literal, for its text and its span.
    pub literal: LitStr,
    /// What it means.
    pub rule: Rc<LoweredRule>,
    /// The application's code for its refusal.
    pub reason: Option<LitStr>,
    /// How many modules up it was written, if that was in another scope than its function's.
    pub depth: Option<usize>,
}

impl RuleText {
    pub(crate) fn parse(input: ParseStream<'_>, scope: RuleScope) -> Result<Self> {
        let literal = string(input, "a rule")?;
        let rule = LoweredRule::parse(&literal.value(), scope);
        Ok(Self {
            rule: Rc::new(rule.map_err(|error| Error::new(literal.span(), error))?),
            literal,
            reason: None,
            depth: None,
        })
    }

    /// Whether it asks a table, or may do so through a named rule.
    pub fn may_ask_table(&self) -> bool {
        self.rule.reads(Input::Table) || self.rule.predicates().next().is_some()
    }

    /// An error at these bytes of the rule.
    pub fn error(&self, at: Range<usize>, message: &str, help: &str) -> Error {
        let error = parse_error(&self.literal.value(), at, message, help);
        Error::new(self.literal.span(), error)
    }
}

/// Where a function's rules find their database.
#[derive(Clone)]
pub struct Database {
    /// The literal, for its text and its span.
    pub literal: LitStr,
    /// What it means.
    pub operand: Operand,
}

impl Database {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let literal = string(input, "the database")?;
        let operand = Operand::database(&literal.value())
            .map_err(|error| Error::new(literal.span(), error))?;
        Ok(Self { literal, operand })
    }

    /// Whether it is lent by `&mut`, as a transaction or a single connection is.
    pub fn is_exclusive(&self) -> bool {
        matches!(self.operand, Operand::Mutable(_))
    }

    /// The argument that it is, or is part of.
    pub fn argument(&self) -> Option<&str> {
        self.operand.path()?.argument()
    }
}

/// The value that names the row in an audit event.
#[derive(Clone)]
pub struct Resource {
    /// The rule that the value is there, by which it is checked and written as any rule's is.
    pub text: RuleText,
    /// The value.
    pub operand: Operand,
}

impl Resource {
    pub(crate) fn parse(input: ParseStream<'_>, scope: RuleScope) -> Result<Self> {
        let literal = string(input, "the resource")?;
        let operand = Operand::resource(&literal.value(), scope)
            .map_err(|error| Error::new(literal.span(), error))?;
        let (value, operator) = (operand.clone(), Operator::Ne);
        let text = RuleText {
            literal,
            rule: Rc::new(LoweredRule::of(NullTest { value, operator })),
            reason: None,
            depth: None,
        };
        Ok(Self { text, operand })
    }

    /// Whether only `post` can read it.
    pub fn reads_result(&self) -> bool {
        let mut paths = self.text.rule.paths();
        paths.any(|path| path.root == Root::Returned)
    }
}

/// The arguments of `#[secured]`.
#[derive(Clone, Default)]
pub struct Args {
    /// Each rule, under the stage that its key names.
    pub rules: Vec<(Stage, RuleText)>,
    /// `always`.
    pub always: Option<RuleText>,
    /// `trial`.
    pub trial: Option<RuleText>,
    /// `resource`.
    pub resource: Option<Resource>,
    /// Whether it has `inherit`.
    pub inherits: bool,
    /// `filter_target`.
    pub filter_target: Option<LitStr>,
    /// `db`.
    pub db: Option<Database>,
    /// `on_denied`.
    pub on_denied: Option<Expr>,
    /// Each `acknowledge(..)`.
    pub acknowledged: Vec<Acknowledge>,
}

impl Args {
    /// The arguments of an attribute, with or without brackets.
    pub fn of(attribute: &Meta) -> Result<Self> {
        match attribute {
            Meta::Path(_) => Ok(Self::default()),
            other => other.require_list()?.parse_args(),
        }
    }

    /// The rule for `stage`.
    pub fn rule(&self, stage: Stage) -> Option<&RuleText> {
        let mut rules = self.rules.iter();
        rules.find_map(|(known, rule)| (*known == stage).then_some(rule))
    }

    /// Where its rules are.
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        let rules = self.rules.iter().map(|(_, rule)| rule);
        rules
            .chain(&self.always)
            .chain(&self.trial)
            .map(|rule| rule.literal.span())
    }

    /// The rules that a block can have: `access`, then `always`.
    pub fn gates(&self) -> impl Iterator<Item = &RuleText> {
        self.rule(Stage::Access).into_iter().chain(&self.always)
    }

    /// Where the first argument is that only a function can have.
    pub(crate) fn function_only(&self) -> Option<Span> {
        let later = self.rules.iter().find(|(stage, _)| *stage != Stage::Access);
        let literal = later.map(|(_, rule)| &rule.literal);
        let resource = self.resource.as_ref().map(|it| &it.text.literal);
        literal
            .or(self.filter_target.as_ref())
            .or(resource)
            .map(LitStr::span)
    }
}

impl Parse for Args {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        if input.peek(LitStr) {
            return Err(input.error("the rule needs its key\nhelp: write `access = \"..\"`"));
        }
        let mut args = Self::default();
        let mut keys = Keys::new(
            "access always post pre_filter post_filter filter_target trial db on_denied reason resource inherit acknowledge",
        );
        let mut given = None;
        while let Some(key) = keys.next(input)? {
            let stage = match key {
                "access" => Stage::Access,
                "post" => Stage::Post,
                "pre_filter" => Stage::PreFilter,
                "post_filter" => Stage::PostFilter,
                "always" => {
                    args.always = Some(RuleText::parse(input, RuleScope::Access)?);
                    continue;
                }
                "trial" => {
                    args.trial = Some(RuleText::parse(input, RuleScope::Access)?);
                    continue;
                }
                "resource" => {
                    args.resource = Some(Resource::parse(input, RuleScope::Post)?);
                    continue;
                }
                "db" => {
                    args.db = Some(Database::parse(input)?);
                    continue;
                }
                "inherit" => {
                    args.inherits = true;
                    continue;
                }
                "filter_target" => {
                    args.filter_target = Some(string(input, "an argument's name")?);
                    continue;
                }
                "reason" => {
                    given = Some(reason(input)?);
                    continue;
                }
                _ if input.peek(LitStr) => {
                    let message = "`on_denied` takes a function\nhelp: remove the quotes";
                    return Err(input.error(message));
                }
                _ => {
                    args.on_denied = Some(input.parse()?);
                    continue;
                }
            };
            let rule = RuleText::parse(input, RuleScope::of(stage))?;
            args.rules.push((stage, rule));
        }
        if let Some(reason) = given {
            let refuses = |stage| matches!(stage, Stage::Access | Stage::Post);
            let refusing = args.rules.iter_mut().filter(|it| refuses(it.0));
            let refusing = Vec::from_iter(refusing.map(|it| &mut it.1).chain(&mut args.always));
            if refusing.is_empty() {
                let message = "this reason has no rule to go with\n\
                               help: put it beside the `access`, `always` or `post` that it is for, or on a #[rule]";
                return Err(Error::new(reason.span(), message));
            }
            (refusing.into_iter()).for_each(|text| text.reason = Some(reason.clone()));
        }
        args.acknowledged = keys.acknowledged;
        Ok(args)
    }
}

pub(crate) fn reason(input: ParseStream<'_>) -> Result<LitStr> {
    let help = "write the code that your clients should get, such as \"not_yours\"";
    filled(input, "reason", help)
}

/// Whether an attribute is spelled `secured`, under any path.
pub fn is_secured(attribute: &Attribute) -> bool {
    let last = attribute.path().segments.last();
    last.is_some_and(|segment| segment.ident == "secured")
}
