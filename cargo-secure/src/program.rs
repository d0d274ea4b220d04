//! Finds what is wrong with one program.

use std::collections::{BTreeMap, HashMap};

use secure_core::__private::{FunctionPath, Policy};
use secure_core::{Location, ProblemKind};

use crate::finding::{Finding, Kind};
use crate::judge::{
    Calls, Handoffs, Items, Judge, Misses, Oversights, Repairs, WaysIn, dropped_checks,
    unseen_service, unseen_trait,
};
use crate::repair::{Obstacle, Repair};
use crate::source::{AskedRules, Callees, Denials, Lack, Source, TableAccess, Unguarded};
use crate::way_in::WayIn;

/// A binary, or a library that nothing else in the workspace uses, with all that it links.
#[derive(Debug)]
pub(crate) struct Program {
    pub name: String,
    pub policy: Policy,
    /// Each function with no guard, and whether that is a finding.
    pub unguarded: Vec<(Unguarded, bool)>,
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

impl Program {
    /// `sources` has each linked crate, and whether it is the user's to change. `crates` has all that were read.
    pub fn judge(
        name: String,
        sources: &[(&Source, bool)],
        crates: &BTreeMap<usize, Source>,
    ) -> (Self, Vec<Finding>) {
        let all = || sources.iter().map(|(source, _)| *source);
        let local = || {
            sources
                .iter()
                .filter(|(_, is_local)| *is_local)
                .map(|(source, _)| *source)
        };
        let mut owned = Policy::default();
        all().for_each(|source| owned.extend(&source.policy));
        owned.expand_named_rules();
        let mut findings: Vec<_> = local().flat_map(|source| source.findings.clone()).collect();

        let has_policies = all()
            .flat_map(|source| &source.tables)
            .any(TableAccess::has_rules);
        let tables = Vec::from_iter(
            all()
                .filter(|_| has_policies)
                .flat_map(|source| source.tables.clone()),
        );
        findings.extend(tables.iter().filter_map(TableAccess::doubt));

        let callees = Callees::new(crates, all().collect());
        let (policy, calls) = (&owned, &Calls::new(&owned, &callees));
        let impls = all().flat_map(|source| &source.impls).collect();
        let (judge, misses) = (
            Judge {
                policy,
                calls,
                impls,
            },
            Misses { policy, calls },
        );
        let bare: Vec<_> = local().flat_map(|source| &source.unguarded).collect();
        let oversights = Oversights::new(policy, calls, &bare);
        let verdict = |function| {
            if judge.is_exempt(function) {
                return None;
            }
            (judge.finding(function))
                .or_else(|| misses.unguarded(function))
                .or_else(|| oversights.sibling(function))
        };
        let judged = Vec::from_iter(bare.iter().map(|&function| (function, verdict(function))));
        let ways_in = WaysIn {
            policy,
            calls,
            oversights: &oversights,
            unguarded: (judged.iter())
                .map(|(function, found)| {
                    ((&function.location, &*function.path.name), found.as_ref())
                })
                .collect(),
        };
        let functions = Vec::from_iter(local().flat_map(Source::functions));
        let (ways_in, unserved) = ways_in.judge(&functions);
        let repairs = Repairs::new(policy, calls, Denials { crates }, &functions);
        let (repairs, lacks) = (repairs.all(&judged, &unserved), repairs.into_lacks());
        let (unseen, unread_framework) = unseen_service(local(), &ways_in).unzip();
        findings.extend(unserved.into_iter().chain(unseen));
        let unguarded = judged.iter().map(|(function, found)| {
            (
                (*function).clone(),
                found.as_ref().is_some_and(Finding::is_error),
            )
        });
        let unguarded = Vec::from_iter(unguarded);
        for (function, _) in unguarded.iter().filter(|(_, is_error)| !is_error) {
            let mut traits = function.owners.traits.iter();
            let lost = traits.find_map(|it| {
                policy.bare_override(&it.join("::"), &function.path, &function.location)
            });
            findings.extend(lost.map(Finding::from));
        }
        for mut found in judged.into_iter().filter_map(|(_, found)| found) {
            let repair = repairs
                .iter()
                .find(|it| it.finding.location == found.location);
            if let Some(Err(it @ (Obstacle::Middleware | Obstacle::BeforeLogin))) =
                repair.map(|it| &it.attribute)
            {
                found.help = it.to_string();
            }
            findings.push(found);
        }
        let guarded = local().flat_map(|source| &source.policy.functions);
        findings.extend(
            guarded
                .flat_map(|function| {
                    [
                        misses.guarded(function),
                        oversights.lost_rule(function),
                        unseen_trait(function, policy),
                    ]
                })
                .flatten(),
        );
        let blind = local().flat_map(|source| &source.blind_rules);
        findings.extend(blind.filter_map(|rule| oversights.blind_rule(rule)));
        for &function in &functions {
            findings.extend(Handoffs { calls }.findings(function));
            findings.extend(dropped_checks(function, &callees));
            let routes = function.body.routing.routes.iter();
            findings.extend(routes.filter_map(|route| oversights.route(function, route)));
        }
        findings.extend(problems(
            policy,
            &unguarded,
            all().any(|source| source.hides_rules),
        ));

        let mut acknowledged = Vec::new();
        findings.retain(|finding| {
            let reason = finding.reason(policy);
            acknowledged.extend(reason.map(|reason| (finding.clone(), reason.to_owned())));
            reason.is_none()
        });
        let items = Items::new(policy, all().flat_map(|source| &source.bodies));
        for finding in &mut findings {
            if finding.item.is_none() {
                finding.item = Some(items.of(finding));
            }
            if let Kind::Warning(warning) = finding.kind {
                let level = policy.strictness;
                finding.spared = (level.spares(warning)).or(level.spares_level(finding.strictness));
            }
        }
        let program = Self {
            name,
            unguarded,
            ways_in,
            unread_framework,
            repairs,
            lacks,
            filter_targets: all()
                .flat_map(|source| source.filter_targets.clone())
                .collect(),
            asked: all().flat_map(|source| source.asked.clone()).collect(),
            open_macros: all()
                .flat_map(|source| source.open_macros.clone())
                .collect(),
            values: all().flat_map(|source| source.values.clone()).collect(),
            acknowledged,
            tables,
            policy: owned,
        };
        (program, findings)
    }
}

/// What `verify()` would say, less what only follows from a forgotten attribute.
fn problems(policy: &Policy, unguarded: &[(Unguarded, bool)], hides_rules: bool) -> Vec<Finding> {
    let forgotten = || {
        unguarded
            .iter()
            .filter(|(_, is_finding)| *is_finding)
            .map(|(function, _)| &function.path)
    };
    let paths: Vec<_> = unguarded
        .iter()
        .map(|(function, _)| &function.path)
        .collect();
    let mut findings = Vec::new();
    for problem in policy.problems(&paths) {
        let kind = problem.kind();
        let mut finding = Finding::from(problem);
        if matches!(
            kind,
            ProblemKind::UnmatchedPointcut | ProblemKind::HiddenPointcut
        ) {
            let entries = policy
                .groups
                .iter()
                .flat_map(|group| group.entries.iter().map(move |entry| (group, entry)));
            let mut here = entries.filter(|(_, entry)| *entry.rule.location() == finding.location);
            if here.all(|(group, entry)| {
                forgotten().any(|path| match kind {
                    ProblemKind::HiddenPointcut => group
                        .winner(path)
                        .is_some_and(|first| std::ptr::eq(first, entry)),
                    _ => group
                        .scope
                        .as_ref()
                        .unwrap_or(&entry.pointcut)
                        .matches(path),
                })
            }) {
                continue;
            }
        }
        if hides_rules
            && matches!(
                kind,
                ProblemKind::UnmatchedPointcut | ProblemKind::MisspeltPointcut
            )
        {
            finding.kind = Kind::UNSEEN;
            "a macro may write its functions; `verify()` tells for certain"
                .clone_into(&mut finding.help);
        }
        findings.push(finding);
    }
    findings
}
