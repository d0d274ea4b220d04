use proc_macro2::Span;
use secure_core::__private::{CallPath, Expr, Operand, Root, nearest};
use secure_core::{Origin, Stage};
use syn::{Error, FnArg, Ident, Pat, Result, Signature};

use crate::acknowledge::Acknowledge;
use crate::arguments::Arguments;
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
    /// How many modules up it was written, if that was in another scope than the function's.
    pub depth: Option<usize>,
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
        let own_rules = own.rules.into_iter();
        let mut rules: Vec<_> = own_rules
            .map(|(stage, text)| (stage, Origin::Function, text))
            .chain(inherited.map(|text| (Stage::Access, Origin::Block, text)))
            .map(|(stage, origin, text)| StatedRule {
                stage,
                depth: enclosing.depth.filter(|_| origin == Origin::Block),
                origin,
                text,
            })
            .collect();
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
        self.on_denied.is_some() || rules.any(|rule| !rule.text.rule.rust_paths().is_empty())
    }

    /// The arguments that a predicate gets by `&mut`, or a field of.
    pub fn lent(&self) -> impl Iterator<Item = &str> {
        let terms = self.rules.iter().flat_map(|rule| rule.text.rule.nodes());
        let arguments = terms.flat_map(|term| match term {
            Expr::Predicate(call) => &call.arguments[..],
            _ => &[],
        });
        arguments.filter_map(|argument| match argument {
            Operand::Lent(CallPath {
                root: Root::Argument(name),
                ..
            }) => Some(name.as_str()),
            _ => None,
        })
    }

    /// Whether the only rule is `permitAll`, so that nothing can be denied.
    pub fn is_open(&self) -> bool {
        matches!(&*self.rules, [only] if only.stage == Stage::Access && only.text.rule == Expr::PermitAll)
    }

    /// Refuses rules that do not fit the function.
    pub fn validate(&self, arguments: &Arguments, is_async: bool) -> Result<()> {
        for StatedRule { stage, text, .. } in &self.rules {
            for node in text.rule.nodes() {
                check_arguments(node, text, arguments)?;
                check_await(node, text, *stage, is_async)?;
            }
        }
        Ok(())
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

pub(crate) fn check_arguments(node: &Expr, text: &RuleText, arguments: &Arguments) -> Result<()> {
    for path in node.call_paths() {
        let Root::Argument(name) = &path.root else {
            continue;
        };
        if arguments.get(name).is_some() {
            continue;
        }
        let known = arguments.names();
        let help = match nearest(name, known.iter().copied()) {
            Some(near) => format!("did you mean `#{near}`?"),
            None if known.is_empty() => "it takes no arguments".to_owned(),

            None => format!("it has `#{}`", known.join("`, `#")),
        };
        let message = format!("the function has no argument `{name}`");
        return Err(text.error(&path.at, message, help));
    }
    Ok(())
}

fn check_await(node: &Expr, text: &RuleText, stage: Stage, is_async: bool) -> Result<()> {
    let Expr::Predicate(predicate) = node else {
        return Ok(());
    };
    let (message, help) = if matches!(stage, Stage::PreFilter | Stage::PostFilter) {
        (
            "a filter cannot `.await`",
            "it runs once for each element: load what it needs beforehand, or filter in the query",
        )
    } else if !is_async {
        (
            "`.await` in the rule of a function that is not async",
            "make the function async, or use a predicate that is not",
        )
    } else {
        return Ok(());
    };
    match &predicate.awaited {
        Some(at) => Err(text.error(at, message.to_owned(), help.to_owned())),
        None => Ok(()),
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
