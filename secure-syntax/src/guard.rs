use proc_macro2::Span;
use secure_core::__private::{Constant, Input, Operand, Term};
use secure_core::{Origin, Stage};
use syn::{Error, FnArg, Ident, LitStr, Pat, Result, Signature};

use crate::acknowledge::Acknowledge;
use crate::arguments::Arguments;
use crate::attr::{Args, Database, Resource, RuleText};
use crate::block::Enclosing;
use crate::signature::{parameters, unraw};

const IDLE_TARGET: &str =
    "`filter_target` without `pre_filter`\nhelp: add the `pre_filter` that it is for";

/// A rule that a function or its block states.
#[derive(Clone)]
pub struct StatedRule {
    /// When it applies.
    pub stage: Stage,
    /// The function, the block, or an `always` of either.
    pub origin: Origin,
    /// The rule.
    pub text: RuleText,
}

/// All that guards one function, pointcuts aside.
#[derive(Clone)]
pub struct Guard {
    /// Its rules, in the order of their stages. Each `always` comes before `access`.
    pub rules: Vec<StatedRule>,
    /// The rule that is asked and never obeyed. It is none of its `rules`.
    pub trial: Option<StatedRule>,
    /// What names the row in its audit events.
    pub resource: Option<Resource>,
    /// The `access` rules of blocks that it goes without.
    pub replaced: Vec<RuleText>,
    /// What a denial is turned into.
    pub on_denied: Option<syn::Expr>,
    /// Each `acknowledge(..)` of its own attribute.
    pub acknowledged: Vec<Acknowledge>,
    /// Whether a trait's guard has run before it.
    pub inherits: bool,
    /// Where the rules of its own attribute are.
    pub own_spans: Vec<Span>,
    filter_target: Option<LitStr>,
    pub(crate) own_db: Option<Database>,
    block_db: Option<Database>,
}

impl Guard {
    /// A function's own arguments, over what its blocks hand down.
    pub fn new(own: Args, enclosing: &Enclosing) -> Self {
        let stated = |stage, origin, text: &RuleText| StatedRule {
            stage,
            origin,
            text: text.clone(),
        };
        let always = enclosing.always.iter().chain(&own.always);
        let mut rules = Vec::from_iter(always.map(|it| stated(Stage::Access, Origin::Always, it)));
        let of_block = (enclosing.access.as_ref()).filter(|_| own.rule(Stage::Access).is_none());
        rules.extend(of_block.map(|it| stated(Stage::Access, Origin::Block, it)));
        rules.extend((own.rules.iter()).map(|(stage, it)| stated(*stage, Origin::Function, it)));
        rules.sort_by_key(|rule| rule.stage);
        let trial = match &own.trial {
            Some(text) => Some(stated(Stage::Trial, Origin::Function, text)),
            None => (enclosing.trial.as_ref()).map(|it| stated(Stage::Trial, Origin::Block, it)),
        };
        Self {
            rules,
            trial: trial.filter(|it| !it.text.rule.is(Constant::PermitAll)),
            replaced: enclosing.replaced_by(&own),
            inherits: enclosing.inherits,
            own_spans: own.spans().collect(),
            resource: own.resource,
            on_denied: own.on_denied.or_else(|| enclosing.on_denied.clone()),
            acknowledged: own.acknowledged,
            filter_target: own.filter_target,
            own_db: own.db,
            block_db: enclosing.db.clone(),
        }
    }

    /// Its rules, and then its trial. Generated code names each by its place here.
    pub fn stated(&self) -> impl Iterator<Item = &StatedRule> {
        self.rules.iter().chain(&self.trial)
    }

    /// The rule under the key of `stage`.
    pub fn rule(&self, stage: Stage) -> Option<&RuleText> {
        let mut rules = self.rules.iter().filter(|it| it.origin != Origin::Always);
        rules.find_map(|rule| (rule.stage == stage).then_some(&rule.text))
    }

    /// Whether it has a rule on the function's result.
    pub fn sees_result(&self) -> bool {
        self.rules
            .iter()
            .any(|rule| rule.stage >= Stage::PostFilter)
    }

    /// Whether it names functions or values of the user's.
    pub fn calls_out(&self) -> bool {
        let resource = self.resource.iter().map(|it| &it.text);
        let mut texts = self
            .stated()
            .map(|it| &it.text)
            .chain(&self.replaced)
            .chain(resource);
        let db = self.own_db.as_ref().or(self.block_db.as_ref());
        self.on_denied.is_some()
            || db.is_some_and(|db| db.argument().is_none())
            || texts.any(|text| text.rule.items().next().is_some())
    }

    /// Its database, if a rule may need one. A block's is for those of its functions that can reach it.
    pub fn database(&self, arguments: &Arguments, is_async: bool) -> Option<&Database> {
        let db = self.own_db.as_ref().or(self.block_db.as_ref())?;
        let is_there = db
            .argument()
            .is_none_or(|name| arguments.get(name).is_some());
        let may_use = |rule: &&StatedRule| rule.stage != Stage::Trial || !db.is_exclusive();
        let is_needed = self
            .stated()
            .filter(may_use)
            .any(|rule| rule.text.may_ask_table());
        (is_async && is_there && is_needed).then_some(db)
    }

    /// Its trial if that waits, with the pool that it may ask, given the function's `db`.
    pub fn waiting_trial<'a>(
        &'a self,
        db: Option<&'a Database>,
    ) -> Option<(&'a RuleText, Option<&'a Database>)> {
        let text = &self.trial.as_ref()?.text;
        let pool = db.filter(|db| text.may_ask_table() && !db.is_exclusive());
        (pool.is_some() || text.rule.reads(Input::Await)).then_some((text, pool))
    }

    /// The arguments that a predicate gets by `&mut`, or that `db` lends so, or a field of.
    pub fn mutably_borrowed<'a>(
        &'a self,
        db: Option<&'a Database>,
    ) -> impl Iterator<Item = &'a str> {
        let terms = self.rules.iter().flat_map(|rule| rule.text.rule.terms());
        let operands = terms
            .flat_map(Term::operands)
            .chain(db.map(|db| &db.operand));
        let borrowed = operands.filter(|it| matches!(it, Operand::Mutable(_)));
        borrowed.filter_map(|operand| operand.path()?.argument())
    }

    /// Whether it can deny nothing: the only rule is `permitAll`, or it adds none to a trait's.
    pub fn is_open(&self) -> bool {
        let access = self.rule(Stage::Access).filter(|_| self.rules.len() == 1);
        access.is_some_and(|only| only.rule.is(Constant::PermitAll))
            || (self.inherits && self.rules.is_empty())
    }

    /// The argument that `pre_filter` filters.
    pub fn filter_target(&self, signature: &Signature) -> Result<Option<Ident>> {
        let names: Vec<&Ident> = (signature.inputs.iter())
            .filter_map(|input| match input {
                FnArg::Typed(typed) => whole(&typed.pat),
                FnArg::Receiver(_) => None,
            })
            .collect();
        let choices: Vec<_> = names.iter().map(|name| format!("\"{name}\"")).collect();
        let help = match choices.as_slice() {
            [] => "help: give the function a named collection to filter".to_owned(),
            _ => format!("help: set `filter_target` to {}", choices.join(" or ")),
        };
        let named = |target: &LitStr| names.iter().find(|name| unraw(name) == target.value());
        let (at, message) = match (self.rule(Stage::PreFilter), &self.filter_target, &*names) {
            (None, None, _) => return Ok(None),
            (Some(_), None, [only]) if parameters(signature) == 1 => {
                return Ok(Some((*only).clone()));
            }
            (Some(_), Some(it), _) if let Some(name) = named(it) => {
                return Ok(Some((*name).clone()));
            }
            (None, Some(it), _) => (it, IDLE_TARGET.to_owned()),
            (Some(rule), None, _) => (
                &rule.literal,
                format!("it is not clear which argument to filter\n{help}"),
            ),
            (Some(_), Some(it), _) => (
                it,
                format!("the function has no argument `{}`\n{help}", it.value()),
            ),
        };
        Err(Error::new(at.span(), message))
    }
}

/// The name for all of an argument: `items`, or `Json(items)`.
fn whole(pattern: &Pat) -> Option<&Ident> {
    match pattern {
        Pat::Ident(binding) => Some(&binding.ident),
        Pat::TupleStruct(wrapper) if wrapper.elems.len() == 1 => whole(wrapper.elems.first()?),
        _ => None,
    }
}
