//! Puts crates together into programs, as the linker would, and finds what is wrong with each.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::PathBuf;

use secure_core::__private::{FunctionPath, Policy};
use secure_core::{Location, ProblemKind};

use crate::CheckError;
use crate::finding::{Finding, Kind};
use crate::judge::{Calls, Defaults, Handoffs, Homes, Judge, Misses, Oversights};
use crate::source::{Exports, FunctionKey, Linkage, Segments, Source, Unguarded};
use crate::workspace::{Dependency, Selection, Workspace};

/// syn recurses on long chains of operators too.
const STACK: usize = 512 << 20;

/// A binary, or a library that nothing else in the workspace uses, with all that it links.
#[derive(Debug)]
pub(crate) struct Program {
    pub name: String,
    pub policy: Policy,
    /// Each function with no guard, and whether that is a finding.
    pub unguarded: Vec<(Unguarded, bool)>,
    pub filter_targets: HashMap<Location, String>,
    /// Each function that asks for a `condition`, with the path of that rule.
    pub queries: Vec<(FunctionKey, Segments)>,
    pub open_macros: Vec<(FunctionPath, Location)>,
    /// The definitions that its rules depend on, by path.
    pub values: BTreeMap<String, String>,
    /// Each warning that is said to be no mistake, with the reason.
    pub acknowledged: Vec<(Finding, String)>,
}

#[derive(Debug)]
pub(crate) struct Analysis {
    pub root: PathBuf,
    pub programs: Vec<Program>,
    pub findings: BTreeSet<Finding>,
}

impl Analysis {
    pub fn of(selection: &Selection) -> Result<Self, CheckError> {
        let workspace = Workspace::load(selection)?;
        let thread = std::thread::Builder::new().stack_size(STACK);
        let run = thread.spawn(move || {
            Linker {
                workspace,
                sources: BTreeMap::new(),
            }
            .analyse()
        });
        let run =
            run.map_err(|cause| CheckError::new(format!("cannot start a thread: {cause}")))?;
        run.join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

struct Linker {
    workspace: Workspace,
    sources: BTreeMap<usize, Source>,
}

impl Linker {
    fn analyse(mut self) -> Result<Analysis, CheckError> {
        let mut analysis = Analysis {
            root: self.workspace.root.clone(),
            programs: Vec::new(),
            findings: BTreeSet::new(),
        };
        for root in self.roots() {
            self.read(root)?;
            let (program, findings) = self.link(root);
            // A library is judged inside the binaries that use it, but is not blamed for them.
            let crates = &self.workspace.crates;
            let is_whole = crates[root].is_selected;
            let selected = self
                .sources
                .iter()
                .filter(|(index, _)| crates[**index].is_selected);
            let files: HashSet<_> = selected
                .flat_map(|(_, source)| &source.files)
                .map(String::as_str)
                .collect();
            analysis.findings.extend(
                findings
                    .into_iter()
                    .filter(|finding| is_whole || files.contains(finding.location.file())),
            );
            analysis.programs.push(program);
        }
        analysis.programs.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(analysis)
    }

    /// The root of each program that holds a selected crate. A program that is not selected itself
    /// counts only for a library that no selected one holds.
    fn roots(&self) -> Vec<usize> {
        let crates = &self.workspace.crates;
        let members = || (0..crates.len()).filter(|index| crates[*index].is_member);
        let used: HashSet<_> = members()
            .flat_map(|index| self.dependencies(index))
            .map(|(_, to)| to)
            .collect();
        let (mut roots, others): (Vec<_>, Vec<_>) = members()
            .filter(|index| !used.contains(index))
            .partition(|index| crates[*index].is_selected);
        let covered: HashSet<_> = roots
            .iter()
            .flat_map(|root| self.reach(*root, |_, _| true))
            .collect();
        let is_left = |index: &usize| crates[*index].is_selected && !covered.contains(index);
        roots.extend(
            others
                .into_iter()
                .filter(|root| self.reach(*root, |_, _| true).iter().any(is_left)),
        );
        roots
    }

    /// `root` and all that it depends on, along the edges that `follows` takes.
    fn reach(&self, root: usize, follows: impl Fn(usize, &str) -> bool) -> BTreeSet<usize> {
        let (mut reached, mut queue) = (BTreeSet::new(), vec![root]);
        while let Some(index) = queue.pop() {
            if reached.insert(index) {
                queue.extend(
                    self.dependencies(index)
                        .filter(|(name, _)| follows(index, name))
                        .map(|(_, to)| to),
                );
            }
        }
        reached
    }

    fn dependencies(&self, index: usize) -> impl Iterator<Item = (&str, usize)> {
        self.workspace.crates[index]
            .dependencies
            .iter()
            .filter_map(|(name, dependency)| match dependency {
                Dependency::Read(to) => Some((name.as_str(), *to)),
                _ => None,
            })
    }

    fn read(&mut self, index: usize) -> Result<(), CheckError> {
        if self.sources.contains_key(&index) {
            return Ok(());
        }
        let mut imported = Exports::new();
        for dependency in Vec::from_iter(self.dependencies(index).map(|(_, to)| to)) {
            self.read(dependency)?;
            imported.extend(self.sources[&dependency].exports.clone());
        }
        let mut source = Source::read(
            &self.workspace.crates[index],
            &self.workspace.root,
            imported,
        )?;
        source.resolve_names(&self.sources);
        self.sources.insert(index, source);
        Ok(())
    }

    fn link(&self, root: usize) -> (Program, Vec<Finding>) {
        let name = self.workspace.crates[root].name.clone();
        let is_named = |index: usize, name: &str, linkage| {
            self.sources[&index]
                .named
                .contains(&(name.to_owned(), linkage))
        };
        let always = self.reach(root, |index, name| is_named(index, name, Linkage::Always));
        let linked = self.reach(root, |index, name| {
            is_named(index, name, Linkage::Always) || is_named(index, name, Linkage::Sometimes)
        });
        let (mut findings, mut sources) = (Vec::new(), Vec::new());
        for index in self.reach(root, |_, _| true) {
            let (krate, source) = (&self.workspace.crates[index], &self.sources[&index]);
            match first_declaration(&source.policy).filter(|_| !always.contains(&index)) {
                // Its rules are counted all the same, so that one mistake gives one finding.
                Some(at) => {
                    let when = if linked.contains(&index) {
                        "names it only in some builds"
                    } else {
                        "never names it"
                    };
                    let message = format!(
                        "`{name}` depends on `{}` but {when}, so these rules are not linked",
                        krate.package
                    );
                    let help =
                        format!("add `use {} as _;` to `{name}`, under no `cfg`", krate.name);
                    findings.push(Finding::new(Kind::UnlinkedPolicy, at, message, help));
                }
                None if !linked.contains(&index) => continue,
                None => {}
            }
            sources.push((source, krate.is_local));
        }
        let (program, more) = Program::judge(name, &sources);
        findings.extend(more);
        (program, findings)
    }
}

impl Program {
    /// `sources` has each linked crate, and whether it is the user's to change.
    fn judge(name: String, sources: &[(&Source, bool)]) -> (Self, Vec<Finding>) {
        let all = || sources.iter().map(|(source, _)| *source);
        let local = || {
            sources
                .iter()
                .filter(|(_, is_local)| *is_local)
                .map(|(source, _)| *source)
        };
        let mut policy = Policy::default();
        all().for_each(|source| policy.extend(&source.policy));
        policy.expand_named_rules();
        let mut findings: Vec<_> = local().flat_map(|source| source.findings.clone()).collect();

        let homes = Homes::new(all().flat_map(|source| &source.definitions));
        let defaults = Defaults::new(&policy);
        let judge = Judge::new(&policy, &defaults, &homes);
        let misses = Misses::new(
            &policy,
            &homes,
            all().flat_map(|source| &source.owners).collect(),
        );
        let calls = Calls::new(&policy, all().flat_map(|source| &source.bodies));
        let bare: Vec<_> = local().flat_map(|source| &source.unguarded).collect();
        let oversights = Oversights::new(&policy, &calls, &bare);
        let judged = bare.iter().map(|function| {
            let finding = judge
                .finding(function)
                .or_else(|| misses.unguarded(function))
                .or_else(|| oversights.sibling(function));
            let is_finding = finding.as_ref().is_some_and(Finding::is_error);
            findings.extend(finding);
            ((*function).clone(), is_finding)
        });
        let unguarded: Vec<_> = judged.collect();
        let guarded = local().flat_map(|source| &source.policy.functions);
        findings.extend(
            guarded
                .flat_map(|function| [misses.guarded(function), defaults.lost_rule(function)])
                .flatten(),
        );
        let blind = local().flat_map(|source| &source.blind_rules);
        findings.extend(blind.filter_map(|rule| oversights.blind_rule(rule)));
        let handoffs = Handoffs { calls: &calls };
        for body in local().flat_map(|source| &source.bodies) {
            findings.extend(handoffs.findings(body));
            findings.extend(
                body.routes
                    .iter()
                    .filter_map(|route| oversights.route(&body.path, route)),
            );
        }
        findings.extend(problems(
            &policy,
            &unguarded,
            all().any(|source| source.hides_rules),
        ));

        let mut acknowledged = Vec::new();
        findings.retain(|finding| {
            let reason = finding.reason(&policy);
            acknowledged.extend(reason.map(|reason| (finding.clone(), reason.to_owned())));
            reason.is_none()
        });
        let program = Self {
            name,
            unguarded,
            filter_targets: all()
                .flat_map(|source| source.filter_targets.clone())
                .collect(),
            queries: all().flat_map(|source| source.queries.clone()).collect(),
            open_macros: all()
                .flat_map(|source| source.open_macros.clone())
                .collect(),
            values: all().flat_map(|source| source.values.clone()).collect(),
            acknowledged,
            policy,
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
        if kind == ProblemKind::UnmatchedPointcut {
            let entries = policy
                .groups
                .iter()
                .flat_map(|group| group.entries.iter().map(move |entry| (group, entry)));
            let mut here = entries.filter(|(_, entry)| *entry.rule.location() == finding.location);
            if here.all(|(group, entry)| {
                forgotten().any(|path| {
                    group
                        .scope
                        .as_ref()
                        .unwrap_or(&entry.pointcut)
                        .matches(path)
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

fn first_declaration(policy: &Policy) -> Option<&Location> {
    let entries = policy
        .groups
        .iter()
        .flat_map(|group| &group.entries)
        .map(|entry| entry.rule.location());
    entries
        .chain(policy.chains.iter().map(|chain| &chain.location))
        .min()
}
