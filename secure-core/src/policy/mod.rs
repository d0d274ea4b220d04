//! Which rule applies to which function, and what is wrong with the whole. The running program
//! and the source checker both ask here, so they cannot disagree.

mod group;
mod listing;
mod named;
mod problem;
mod roles;
mod traits;
mod verify;
mod warning;
mod warnings;

pub use group::{Entry, Group};
pub use listing::{
    AppliedRule, GuardedFunction, Location, Origin, applied_rule, details, details_mut, location,
};
pub use named::NamedRule;
pub use problem::{Problem, ProblemKind, VerifyError, problem, verdict};
pub use roles::{Naming, RoleChain, hierarchy_of, unknown_roles};
pub use traits::{BODY_PREFIX, DEMAND, Relation};
pub use warning::{Acknowledgement, Strictness, Warning};
pub use warnings::rule_warnings;

use crate::Stage;
use crate::hierarchy::Hierarchy;
use crate::pointcut::FunctionPath;
use crate::rule::Formula;
use crate::rule::term::Constant;

/// A guarded function, as its attributes describe it.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// What pointcuts match against.
    pub path: FunctionPath,
    /// Where its name is.
    pub location: Location,
    /// The rules that it or its block states.
    pub rules: Vec<AppliedRule>,
    /// The rule that is asked and never obeyed. It is kept apart, so that nothing takes it for a guard.
    pub trial: Option<AppliedRule>,
    /// The `access` rules of the blocks around it that its own replaces, from the outermost in.
    pub replaced: Vec<AppliedRule>,
    /// Whether it takes anything by `&mut`. It need be known only if it has a rule on its result.
    pub takes_mut: bool,
    /// How it stands to a trait.
    pub relation: Relation,
}

impl Declaration {
    /// One of which no more is known.
    pub fn new(path: FunctionPath, location: Location, rules: Vec<AppliedRule>) -> Self {
        Self {
            path,
            location,
            rules,
            trial: None,
            replaced: Vec::new(),
            takes_mut: false,
            relation: Relation::None,
        }
    }

    /// Whether pointcuts apply to it, for want of an `access` of its own, its block's or its trait's.
    pub fn takes_pointcuts(&self) -> bool {
        self.access().is_none() && !self.inherits()
    }

    /// The `access` rule that it or its block states.
    pub fn access(&self) -> Option<&AppliedRule> {
        self.rules.iter().find(|rule| rule.is_access())
    }
}

/// A trait `impl` in a `#[secured]` block. The default methods that it leaves out are not in it.
#[derive(Clone, Debug)]
pub struct GuardedImpl {
    /// The crate, then the modules.
    pub module: Vec<String>,
    /// Its type, if that has a name.
    pub type_name: Option<String>,
    /// Its trait.
    pub trait_name: String,
    /// The methods that are written in it.
    pub methods: Vec<String>,
    /// The block's `access`, and each `always`.
    pub rules: Vec<AppliedRule>,
    /// The full path of the trait, if it has `inherit`.
    pub inherits: Option<String>,
    /// Where `impl` is.
    pub location: Location,
}

/// All that a program declares.
#[derive(Clone, Debug, Default)]
pub struct Policy {
    /// Every guarded function.
    pub functions: Vec<Declaration>,
    /// Every `#[rule]`.
    pub named: Vec<NamedRule>,
    /// Every `protect_pointcut!` and `protect_crud!`.
    pub groups: Vec<Group>,
    /// Every entry of every `declare_roles!`, and every variant of a `#[derive(Role)]`.
    pub chains: Vec<RoleChain>,
    /// Every guarded `impl` of a trait.
    pub impls: Vec<GuardedImpl>,
    /// Every warning that is said to be no mistake.
    pub acknowledgements: Vec<Acknowledgement>,
    /// The highest that any of its crates declares.
    pub strictness: Strictness,
}

/// Whether `rules` let in anyone whom `others` do not. All of each must allow.
pub fn is_wider(rules: &[AppliedRule], others: &[AppliedRule], hierarchy: &Hierarchy) -> bool {
    formula_of(rules, hierarchy).exceeds(&formula_of(others, hierarchy))
}

/// When all of `rules` allow.
pub fn formula_of(rules: &[AppliedRule], hierarchy: &Hierarchy) -> Formula {
    let of = |it: &AppliedRule| Formula::of(it.expanded(), &it.stage().to_string(), hierarchy);
    Formula::all(rules.iter().map(of))
}

/// Whether there is a rule, and none but `permitAll`.
pub fn is_open(rules: &[AppliedRule]) -> bool {
    !rules.is_empty() && (rules.iter()).all(|rule| rule.resolved().is(Constant::PermitAll))
}

impl Policy {
    /// Adds all that `other` declares.
    pub fn extend(&mut self, other: &Self) {
        self.functions.extend_from_slice(&other.functions);
        self.named.extend_from_slice(&other.named);
        self.groups.extend_from_slice(&other.groups);
        self.chains.extend_from_slice(&other.chains);
        self.impls.extend_from_slice(&other.impls);
        (self.acknowledgements).extend_from_slice(&other.acknowledgements);
        self.strictness = self.strictness.max(other.strictness);
    }

    /// The entries of all groups.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.groups.iter().flat_map(|group| &group.entries)
    }

    /// The entry of each group that applies to `function`, as it is written.
    pub fn winners(&self, function: &FunctionPath) -> impl Iterator<Item = &Entry> {
        self.groups.iter().filter_map(|it| it.winner(function))
    }

    /// Those of its [`winners`](Self::winners) that can refuse.
    pub fn closed_entries(&self, function: &FunctionPath) -> impl Iterator<Item = &Entry> {
        self.winners(function).filter(|entry| !entry.is_open())
    }

    /// Why `warning` at `location` is no mistake, if the program says.
    pub fn reason(&self, warning: Warning, location: &Location) -> Option<&str> {
        let covering = (self.acknowledgements.iter()).filter(|it| it.covers(warning, location));
        let nearest = covering.max_by_key(|given| (given.lines.start(), &given.reason));
        nearest.map(|given| given.reason.as_str())
    }

    /// The hierarchy, whatever the order in which its chains were found.
    pub fn hierarchy(&self) -> Result<Hierarchy, Problem> {
        let mut chains = self.chains.clone();
        chains.sort_by(|a, b| (&a.location, &a.roles).cmp(&(&b.location, &b.roles)));
        hierarchy_of(&chains)
    }

    /// `function` with every rule that applies to it.
    pub fn resolve(&self, function: &Declaration) -> GuardedFunction {
        let mut rules = function.rules.clone();
        let has_rule =
            |rules: &[AppliedRule]| rules.iter().any(|it| *it.origin() != Origin::Always);
        if function.takes_pointcuts() {
            let matched = self.pointcut_rules(&function.path, has_rule(&rules));
            rules.extend(matched);
        }
        match self.inherited(function) {
            Some(inherited) if !inherited.is_empty() => {
                // A module's `always` can be around both the trait and the `impl`.
                rules.extend(
                    inherited
                        .into_iter()
                        .filter(|it| !function.rules.contains(it)),
                );
            }
            None if has_rule(&rules) => {}
            _ => rules.clear(),
        }
        rules.sort();
        // One macro call can write the same text in two modules, where it names different things.
        rules.dedup_by(|a, b| a == b && details(a).code == details(b).code);
        GuardedFunction {
            path: function.path.to_string(),
            location: function.location.clone(),
            rules,
        }
    }

    /// The first match of each group.
    pub fn pointcut_rules(&self, function: &FunctionPath, has_rule: bool) -> Vec<AppliedRule> {
        let mut rules = Vec::new();
        for public in function.visibility.readings() {
            for group in &self.groups {
                let first = group.first_match(function, *public);
                rules.extend(first.map(|entry| entry.rule.clone()));
            }
            // A guess at the visibility may add a rule, but never replace the denial for none.
            if rules.is_empty() && !has_rule {
                break;
            }
        }
        rules
    }
}
