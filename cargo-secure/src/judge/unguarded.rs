//! Says what is wrong with a function having no guard.

use secure_core::__private::{Entry, FunctionPath, GuardedImpl, Policy, Warning};
use secure_syntax::is_plumbing;

use super::Calls;
use crate::finding::{Finding, Kind};
use crate::source::{Owners, Standing, Unguarded, is_scaffolding};

const PLAIN: &str =
    "put a plain #[secured] on it; if it is only a callback, pass a closure that calls it";
const OWN_OR_OPEN: &str =
    "give it #[secured(access = \"..\")]; if it is meant to be open, the rule is `permitAll`";
const BINDING: &str = "give it #[secured(access = \"..\")], or put #[secured] on the trait, whose rules then bind each `impl`";
pub(super) const OWN_RULE: &str =
    "give it #[secured(access = \"..\")], with the rule of those who may call it";

pub(crate) struct Judge<'a> {
    pub policy: &'a Policy,
    pub calls: &'a Calls<'a>,
    /// Each trait `impl` that has `#[secured]`.
    pub impls: Vec<&'a (GuardedImpl, Owners)>,
}

impl Judge<'_> {
    /// Whether no pointcut is meant for it, however wide.
    pub fn is_exempt(&self, function: &Unguarded) -> bool {
        let is_known = (function.path.trait_name.as_deref()).is_some_and(is_scaffolding);
        let defined = self
            .calls
            .callees
            .defined(&function.path, &function.location);
        defined.is_some_and(|it| it.body.builds_router)
            || (is_known && function.owners.trait_home.is_none())
    }

    pub fn finding(&self, function: &Unguarded) -> Option<Finding> {
        match function.standing {
            Standing::Open => self.open(function),
            Standing::Published => self.published(function),
            Standing::Constructor { is_private: false } => self.constructor(function),
            Standing::Constructor { .. } | Standing::Helper => None,
        }
    }

    fn open(&self, function: &Unguarded) -> Option<Finding> {
        let Unguarded {
            path,
            location,
            owners,
            ..
        } = function;
        if let Some(rule) = self.policy.pointcut_rules(path, false).first() {
            let message = format!(
                "`{path}` is not guarded, though the {} ({}) matches it",
                rule.origin(),
                rule.location()
            );
            let help = match rule.text() {
                "denyAll" => OWN_OR_OPEN,
                _ => "put #[secured] on it or on its block",
            };
            return Some(Finding::new(Kind::Unguarded, location, message, help));
        }
        let implemented = path.trait_name.as_ref();
        let inherited;
        let (kind, problem) = if self.calls.defaults(path, owners).next().is_some() {
            (
                Kind::UnguardedOverride,
                "replaces a guarded default method, and is not guarded itself",
            )
        } else if implemented.is_some_and(|name| is_plumbing(name)) {
            return None;
        } else if let Some(heir) = self.heir(path) {
            inherited = format!(
                "is not guarded, though the #[secured] `impl` at {} inherits it",
                heir.location
            );
            (Kind::UnguardedDefault, inherited.as_str())
        } else if self.is_under_crud(path) {
            (
                Kind::Uncovered,
                "has no rule, in a module that `protect_crud!` covers",
            )
        } else if at_home(path, owners).is_some_and(|home| {
            self.is_under_crud(&home) || !self.policy.pointcut_rules(&home, false).is_empty()
        }) {
            (
                Kind::Uncovered,
                "has no rule, as its `impl` is outside the covered module of its type or trait",
            )
        } else {
            return None;
        };
        let help = if kind == Kind::Uncovered {
            OWN_RULE
        } else {
            BINDING
        };
        Some(Finding::new(
            kind,
            location,
            format!("`{path}` {problem}"),
            help,
        ))
    }

    fn published(&self, function: &Unguarded) -> Option<Finding> {
        let Unguarded { path, location, .. } = function;
        let (kind, problem, help) = if function.is_under_rule {
            (
                Kind::Unguarded,
                "where the #[secured] on its block cannot see that".to_owned(),
                PLAIN,
            )
        } else if let Some(Entry { rule, .. }) = self.policy.closed_entries(path).next() {
            (
                Kind::Unguarded,
                format!("and the {} ({}) matches it", rule.origin(), rule.location()),
                PLAIN,
            )
        } else if self.is_under_crud(path) && self.policy.pointcut_rules(path, false).is_empty() {
            // A function that is not async is as likely to be a callback as a handler.
            let kind = if function.is_async {
                Kind::Uncovered
            } else {
                Kind::Warning(Warning::NearMiss)
            };
            (
                kind,
                "in a module that `protect_crud!` covers".to_owned(),
                OWN_RULE,
            )
        } else {
            return None;
        };
        let message =
            format!("`{path}` is not guarded, though it is handed on or exposed, {problem}");
        Some(Finding::new(kind, location, message, help))
    }

    fn constructor(&self, Unguarded { path, location, .. }: &Unguarded) -> Option<Finding> {
        let is_plumbing = path.trait_name.as_deref().is_some_and(is_plumbing);
        let Entry { rule, .. } = self
            .policy
            .closed_entries(path)
            .find(|entry| !is_plumbing && entry.pointcut.names(path))?;
        let message = format!(
            "`{path}` returns `Self`, so it passes for a constructor and is not guarded, though the {} ({}) names it",
            rule.origin(),
            rule.location()
        );
        Some(Finding::new(
            Kind::Unguarded,
            location,
            message,
            "have it return `Result<Self, _>`, and put #[secured] on it",
        ))
    }

    /// A guarded `impl` that takes this default method as it is.
    fn heir(&self, path: &FunctionPath) -> Option<&GuardedImpl> {
        let name = path
            .trait_name
            .as_ref()
            .filter(|_| path.type_name.is_none())?;
        let impls = self
            .impls
            .iter()
            .filter(|(_, owners)| owners.may_implement(path));
        let mut impls = impls.map(|(block, _)| block);
        impls.find(|block| block.trait_name == *name && !block.methods.contains(&path.name))
    }

    fn is_under_crud(&self, path: &FunctionPath) -> bool {
        self.policy.groups.iter().any(|group| {
            group
                .scope
                .as_ref()
                .is_some_and(|scope| scope.matches(path))
        })
    }
}

/// The path that the method would have beside its trait, or else beside its type.
fn at_home(path: &FunctionPath, owners: &Owners) -> Option<FunctionPath> {
    let home = match path.trait_name {
        Some(_) => &owners.trait_home,
        None => &owners.type_home,
    };
    let module = home.as_ref()?.split_last()?.1.to_vec();
    Some(FunctionPath {
        module,
        ..path.clone()
    })
}
