//! Says what is wrong with a function having no guard.

use secure_core::__private::{Entry, FunctionPath, GuardedImpl, Warning};
use secure_core::AppliedRule;
use secure_syntax::is_plumbing;

use super::Judge;
use crate::finding::{Finding, Kind};
use crate::source::{Body, Standing, Unguarded, is_scaffolding};

const PLAIN: &str =
    "put a plain #[secured] on it; if it is only a callback, pass a closure that calls it";
const OWN_OR_OPEN: &str =
    "give it #[secured(access = \"..\")]; if it is meant to be open, the rule is `permitAll`";
const BINDING: &str = "give it #[secured(access = \"..\")], or put #[secured] on the trait, whose rules then bind each `impl`";
pub(super) const OWN_RULE: &str =
    "give it #[secured(access = \"..\")], with the rule of those who may call it";

/// Whether no pointcut is meant for it, however wide.
pub(super) fn is_exempt(function: &Body) -> bool {
    let is_known = (function.path.trait_name.as_deref()).is_some_and(is_scaffolding);
    function.builds_router || (is_known && function.owners.trait_home.is_none())
}

/// A finding's kind, what follows the function's name in it, and its help.
type Problem = (Kind, String, &'static str);

impl Judge<'_> {
    pub(super) fn lack_of_guard(&self, function: &Body, bare: &Unguarded) -> Option<Finding> {
        let Body { path, location, .. } = function;
        let (kind, problem, help) = match bare.standing {
            Standing::Open => self.open(function)?,
            Standing::Published => self.published(path, bare)?,
            Standing::Constructor { is_private: false } => self.constructor(path)?,
            Standing::Constructor { .. } | Standing::Helper => return None,
        };
        let message = format!("`{path}` {problem}");
        Some(Finding::new(kind, location, message, help))
    }

    fn open(&self, function: &Body) -> Option<Problem> {
        let path = &function.path;
        let has_rule = |path: &FunctionPath| !self.policy.pointcut_rules(path, false).is_empty();
        if let Some(rule) = self.policy.pointcut_rules(path, false).first() {
            let help = match rule.text() {
                "denyAll" => OWN_OR_OPEN,
                _ => "put #[secured] on it or on its block",
            };
            let problem = format!("is not guarded, though the {} matches it", cited(rule));
            Some((Kind::Unguarded, problem, help))
        } else if self.defaults(function).next().is_some() {
            let problem = "replaces a guarded default method, and is not guarded itself";
            Some((Kind::UnguardedOverride, problem.to_owned(), BINDING))
        } else if path.trait_name.as_deref().is_some_and(is_plumbing) {
            None
        } else if let Some(GuardedImpl { location: at, .. }) = self.heir(path) {
            let problem =
                format!("is not guarded, though the #[secured] `impl` at {at} inherits it");
            Some((Kind::UnguardedDefault, problem, BINDING))
        } else if self.is_under_crud(path) {
            let problem = "has no rule, in a module that `protect_crud!` covers";
            Some((Kind::Uncovered, problem.to_owned(), OWN_RULE))
        } else {
            at_home(function).filter(|home| self.is_under_crud(home) || has_rule(home))?;
            let problem =
                "has no rule, as its `impl` is outside the covered module of its type or trait";
            Some((Kind::Uncovered, problem.to_owned(), OWN_RULE))
        }
    }

    fn published(&self, path: &FunctionPath, bare: &Unguarded) -> Option<Problem> {
        let (kind, place, help) = if bare.is_under_rule {
            let place = "where the #[secured] on its block cannot see that";
            (Kind::Unguarded, place.to_owned(), PLAIN)
        } else if let Some(Entry { rule, .. }) = self.policy.closed_entries(path).next() {
            let place = format!("and the {} matches it", cited(rule));
            (Kind::Unguarded, place, PLAIN)
        } else if self.is_under_crud(path) && self.policy.pointcut_rules(path, false).is_empty() {
            // A function that is not async is as likely to be a callback as a handler.
            let kind = match bare.is_async_fn {
                true => Kind::Uncovered,
                false => Kind::Warning(Warning::NearMiss),
            };
            let place = "in a module that `protect_crud!` covers";
            (kind, place.to_owned(), OWN_RULE)
        } else {
            return None;
        };
        let problem = format!("is not guarded, though it is handed on or exposed, {place}");
        Some((kind, problem, help))
    }

    fn constructor(&self, path: &FunctionPath) -> Option<Problem> {
        let is_plumbing = path.trait_name.as_deref().is_some_and(is_plumbing);
        let mut entries = self.policy.closed_entries(path);
        let rule = cited(&(entries.find(|it| !is_plumbing && it.pointcut.names(path)))?.rule);
        let problem = format!(
            "returns `Self`, so it passes for a constructor and is not guarded, though the {rule} names it"
        );
        let help = "have it return `Result<Self, _>`, and put #[secured] on it";
        Some((Kind::Unguarded, problem, help))
    }

    /// A guarded `impl` that takes this default method as it is.
    fn heir(&self, path: &FunctionPath) -> Option<&GuardedImpl> {
        let name = (path.trait_name.as_ref()).filter(|_| path.type_name.is_none())?;
        let impls = self.impls.iter().filter(|(_, it)| it.may_implement(path));
        let mut impls = impls.map(|(block, _)| block);
        impls.find(|block| block.trait_name == *name && !block.methods.contains(&path.name))
    }

    fn is_under_crud(&self, path: &FunctionPath) -> bool {
        let mut scopes = self.policy.groups.iter().flat_map(|group| &group.scope);
        scopes.any(|scope| scope.matches(path))
    }
}

fn cited(rule: &AppliedRule) -> String {
    format!("{} ({})", rule.origin(), rule.location())
}

/// The path that the method would have beside its trait, or else beside its type.
fn at_home(Body { path, owners, .. }: &Body) -> Option<FunctionPath> {
    let home = match path.trait_name {
        Some(_) => &owners.trait_home,
        None => &owners.type_home,
    };
    let mut path = path.clone();
    path.module = home.as_ref()?.split_last()?.1.to_vec();
    Some(path)
}
