//! Finds what is wrong with one program.

use std::collections::{BTreeMap, HashMap};

use secure_core::__private::{Entry, FunctionPath, Group, Policy};
use secure_core::{Location, ProblemKind};

use crate::finding::{Finding, Kind};
use crate::judge::{Items, Judge, unseen_service};
use crate::repair::Repair;
use crate::source::{AskedRules, Callees, Lack, Source, Standing, TableAccess};
use crate::way_in::WayIn;

/// A binary, or a library that nothing else in the workspace uses, with all that it links.
#[derive(Debug)]
pub(crate) struct Program {
    pub name: String,
    pub policy: Policy,
    pub unguarded: Vec<Bare>,
    pub ways_in: Vec<WayIn>,
    /// One whose ways in may be missing from those.
    pub unread_framework: Option<String>,
    /// One for each function with a finding that says it lacks a guard.
    pub repairs: Vec<Repair>,
    /// What the return type of each guarded function lacks.
    pub lacks: Vec<(Location, Lack)>,
    pub filter_targets: HashMap<Location, String>,
    pub asked: AskedRules,
    /// Empty unless some table has a rule.
    pub tables: Vec<TableAccess>,
    pub open_macros: Vec<(FunctionPath, Location)>,
    /// The definitions that its rules depend on, by path.
    pub values: BTreeMap<String, String>,
    /// Each warning that is said to be no mistake, with the reason.
    pub acknowledged: Vec<(Finding, String)>,
}

/// A function with no guard.
#[derive(Debug)]
pub(crate) struct Bare {
    pub path: FunctionPath,
    pub location: Location,
    /// Whether other modules can call it by its name.
    pub is_open: bool,
    pub is_error: bool,
}

impl Program {
    /// `crates` has all that were read, and so those that are `linked`.
    pub fn judge(
        name: String,
        linked: &[&Source],
        crates: &BTreeMap<usize, Source>,
    ) -> (Self, Vec<Finding>) {
        let all = || linked.iter().copied();
        let mut policy = Policy::default();
        all().for_each(|source| policy.extend(&source.policy));
        policy.expand_named_rules();
        let judge = Judge::new(&policy, linked, Callees::new(crates, linked));
        let mut findings = judge.findings();
        findings.extend(
            all()
                .filter(|it| it.is_local)
                .flat_map(|it| it.findings.clone()),
        );

        let mut tables = Vec::from_iter(all().flat_map(|source| source.tables.clone()));
        if !tables.iter().any(TableAccess::has_rules) {
            tables.clear();
        }
        findings.extend(tables.iter().filter_map(TableAccess::doubt));

        let (mut judged, lacks) = (judge.unguarded(), judge.lacks());
        let (ways_in, unserved) = judge.ways_in(&judged);
        let repairs = judge.repairs(&mut judged, &unserved, &lacks);
        let unseen = unseen_service(linked, &ways_in);
        let unread_framework = unseen.as_ref().and_then(|it| it.item.clone());
        findings.extend(unserved.into_iter().chain(unseen));
        let mut unguarded = Vec::new();
        for (function, found) in judged {
            let (path, location) = (function.path.clone(), function.location.clone());
            let is_error = found.as_ref().is_some_and(Finding::is_error);
            let is_open = function
                .unguarded()
                .is_some_and(|it| it.standing == Standing::Open);
            let mut traits = function.owners.traits.iter().filter(|_| !is_error);
            let lost = traits.find_map(|it| policy.bare_override(&it.join("::"), &path, &location));
            findings.extend(found.into_iter().chain(lost.map(Finding::from)));
            unguarded.push(Bare {
                path,
                location,
                is_open,
                is_error,
            });
        }
        let hides_rules = all().any(|source| source.hides_rules);
        findings.extend(problems(&policy, &unguarded, hides_rules));

        let mut acknowledged = Vec::new();
        let items = Items::new(&policy, all().flat_map(|source| &source.bodies));
        findings.retain_mut(|finding| {
            if finding.item.is_none() {
                finding.item = Some(items.of(finding));
            }
            if let (Kind::Warning(warning), level) = (finding.kind, policy.strictness) {
                finding.spared = (level.spares(warning)).or(level.spares_level(finding.strictness));
            }
            let reason = finding.reason(&policy);
            acknowledged.extend(reason.map(|reason| (finding.clone(), reason.to_owned())));
            reason.is_none()
        });
        let program = Self {
            name,
            unguarded,
            ways_in,
            unread_framework,
            repairs,
            lacks,
            filter_targets: all().flat_map(|it| it.filter_targets.clone()).collect(),
            asked: all().flat_map(|it| it.asked.clone()).collect(),
            open_macros: all().flat_map(|it| it.open_macros.clone()).collect(),
            values: all().flat_map(|it| it.values.clone()).collect(),
            acknowledged,
            tables,
            policy,
        };
        (program, findings)
    }
}

/// What `verify()` would say, less what only follows from a forgotten attribute.
fn problems(policy: &Policy, unguarded: &[Bare], hides_rules: bool) -> Vec<Finding> {
    use ProblemKind::{HiddenPointcut, MisspeltPointcut, UnmatchedPointcut};
    let paths = Vec::from_iter(unguarded.iter().map(|it| &it.path));
    let mut findings = Vec::new();
    for problem in policy.problems(&paths) {
        let (kind, mut finding) = (problem.kind(), Finding::from(problem));
        let has_forgotten = |group: &Group, entry: &Entry| {
            unguarded
                .iter()
                .filter(|it| it.is_error)
                .any(|Bare { path, .. }| match kind {
                    HiddenPointcut => group.winner(path).is_some_and(|it| std::ptr::eq(it, entry)),
                    _ => (group.scope.as_ref().unwrap_or(&entry.pointcut)).matches(path),
                })
        };
        let follows = |group: &Group| {
            let mut here =
                (group.entries.iter()).filter(|it| *it.rule.location() == finding.location);
            here.all(|entry| has_forgotten(group, entry))
        };
        if matches!(kind, UnmatchedPointcut | HiddenPointcut) && policy.groups.iter().all(follows) {
            continue;
        }
        if hides_rules && matches!(kind, UnmatchedPointcut | MisspeltPointcut) {
            finding.kind = Kind::UNSEEN;
            finding.help = "a macro may write its functions; `verify()` tells for certain".into();
        }
        findings.push(finding);
    }
    findings
}
