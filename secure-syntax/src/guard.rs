use proc_macro2::Span;
use secure_core::__private::{Constant, Operand, Root, Term, ValuePath};
use secure_core::{Origin, Stage};
use syn::{Error, FnArg, Ident, Pat, Result, Signature};

use crate::acknowledge::Acknowledge;
use crate::attr::{Args, RuleText};
use crate::block::Enclosing;
use crate::signature::{parameters, unraw};

/// A rule that a function or its block states.
#[derive(Clone)]
pub struct StatedRule {
    /// When it applies.
    pub stage: Stage,
    /// The function or the block.
    pub origin: Origin,
    /// The rule.
    pub text: RuleText,
}

/// All that guards one function, pointcuts aside.
#[derive(Clone)]
pub struct Guard {
    /// Its rules, in the order of their stages.
    pub rules: Vec<StatedRule>,
    /// What a denial is turned into.
    pub on_denied: Option<syn::Expr>,
    /// Each `acknowledge(..)` of its own attribute.
    pub acknowledged: Vec<Acknowledge>,
    filter_target: Option<syn::LitStr>,
}

impl Guard {
    /// A function's own arguments, over what its blocks hand down.
    pub fn new(own: Args, enclosing: &Enclosing) -> Self {
        let inherited = match own.rule(Stage::Access) {
            Some(_) => None,
            None => enclosing.access.clone(),
        };
        let stated = |origin: Origin| {
            move |(stage, text)| StatedRule {
                stage,
                origin: origin.clone(),
                text,
            }
        };
        let mut rules = Vec::from_iter(own.rules.into_iter().map(stated(Origin::Function)));
        rules.extend(
            inherited
                .map(|text| (Stage::Access, text))
                .map(stated(Origin::Block)),
        );
        rules.sort_by_key(|rule| rule.stage);
        Self {
            rules,
            on_denied: own.on_denied.or_else(|| enclosing.on_denied.clone()),
            acknowledged: own.acknowledged,
            filter_target: own.filter_target,
        }
    }

    /// The rule for `stage`.
    pub fn rule(&self, stage: Stage) -> Option<&RuleText> {
        let mut rules = self.rules.iter();
        rules.find_map(|rule| (rule.stage == stage).then_some(&rule.text))
    }

    /// Where the rules of its own attribute are.
    pub fn own_spans(&self) -> impl Iterator<Item = Span> {
        let own = self
            .rules
            .iter()
            .filter(|rule| rule.origin == Origin::Function);
        own.map(|rule| rule.text.literal.span())
    }

    /// Whether it names functions or values of the user's.
    pub fn calls_out(&self) -> bool {
        let mut rules = self.rules.iter();
        self.on_denied.is_some() || rules.any(|rule| rule.text.rule.items().next().is_some())
    }

    /// The arguments that a predicate gets by `&mut`, or a field of.
    pub fn mutably_borrowed(&self) -> impl Iterator<Item = &str> {
        let terms = self.rules.iter().flat_map(|rule| rule.text.rule.terms());
        terms.flat_map(Term::operands).filter_map(|operand| {
            let Operand::Mutable(ValuePath {
                root: Root::Argument(name),
                ..
            }) = operand
            else {
                return None;
            };
            Some(name.as_str())
        })
    }

    /// Whether the only rule is `permitAll`, so that nothing can be denied.
    pub fn is_open(&self) -> bool {
        matches!(&*self.rules, [only] if only.stage == Stage::Access && only.text.rule.is(Constant::PermitAll))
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
        match (self.rule(Stage::PreFilter), &self.filter_target, &*names) {
            (None, None, _) => Ok(None),
            (None, Some(target), _) => Err(Error::new(
                target.span(),
                "`filter_target` without `pre_filter`\nhelp: add the `pre_filter` that it is for",
            )),
            (Some(_), None, [only]) if parameters(signature) == 1 => Ok(Some((*only).clone())),
            (Some(rule), None, _) => Err(Error::new(
                rule.literal.span(),
                format!("it is not clear which argument to filter\n{help}"),
            )),
            (Some(_), Some(target), _) => {
                let wanted = target.value();
                match names.iter().find(|name| unraw(name) == wanted) {
                    Some(name) => Ok(Some((*name).clone())),
                    None => Err(Error::new(
                        target.span(),
                        format!("the function has no argument `{wanted}`\n{help}"),
                    )),
                }
            }
        }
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
