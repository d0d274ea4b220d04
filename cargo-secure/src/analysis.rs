//! Puts crates together into programs, as the linker would, and gathers what is wrong with each.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::PathBuf;

use secure_core::__private::{Entry, Policy};
use secure_core::Location;

use crate::CheckError;
use crate::finding::{Finding, Kind, counted};
use crate::program::Program;
use crate::repair::{Obstacle, Repair};
use crate::source::{Lack, Linkage, Source};
use crate::way_in::Tally;
use crate::workspace::{Dependency, Selection, Workspace};

/// syn recurses on long chains of operators too.
const STACK: usize = 512 << 20;

#[derive(Debug, Default)]
pub(crate) struct Analysis {
    pub root: PathBuf,
    pub programs: Vec<Program>,
    pub findings: BTreeSet<Finding>,
    /// The package of each file.
    pub packages: HashMap<String, String>,
    /// The packages that may have findings which this run did not look for.
    pub unchecked: HashSet<String>,
}

impl Analysis {
    /// The repairs for the functions that these findings are about.
    pub fn repairs<'a>(
        &'a self,
        findings: &'a BTreeSet<Finding>,
    ) -> impl Iterator<Item = &'a Repair> {
        let asked = HashSet::<_>::from_iter(findings.iter().map(Finding::in_any_crate));
        let all = self.programs.iter().flat_map(|program| &program.repairs);
        all.filter(move |repair| asked.contains(&repair.finding.in_any_crate()))
    }

    /// One note for each cause of many compile errors, now or once these findings are seen to.
    pub fn advice(&self, findings: &BTreeSet<Finding>) -> String {
        let coming = self
            .repairs(findings)
            .filter_map(|repair| match &repair.attribute {
                Err(Obstacle::Output(lack)) => Some((&repair.finding.location, lack)),
                _ => None,
            });
        let present = self.programs.iter().flat_map(|program| &program.lacks);
        let mut causes = BTreeMap::<_, BTreeSet<_>>::new();
        for (location, lack) in coming.chain(present.map(|(location, lack)| (location, lack))) {
            if matches!(lack, Lack::Conversion { .. } | Lack::Feature(_)) {
                causes.entry(lack).or_default().insert(location);
            }
        }
        let notes = causes.into_iter().map(|(lack, functions)| {
            let count = counted(functions.len(), "function");
            format!(
                "note: for {count} to return a denial: {}\n",
                Obstacle::Output(lack.clone())
            )
        });
        notes.collect()
    }

    pub fn tally(&self) -> Tally {
        Tally::of(self.programs.iter().flat_map(|program| &program.ways_in))
    }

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
            unchecked: self.workspace.unread.clone(),
            ..Analysis::default()
        };
        let (roots, others) = self.roots();
        // What is found in a library depends on the program that has it.
        let elsewhere = others.iter().flat_map(|root| self.needed_by(*root));
        let mut unchecked = Vec::from_iter(elsewhere);
        for root in roots {
            self.read(root)?;
            let (mut program, mut findings) = self.link(root);
            // A library is judged inside the binaries that use it, but is not blamed for them.
            let crates = &self.workspace.crates;
            let is_whole = crates[root].is_selected;
            let is_left_out =
                |it: &usize| !crates[*it].is_selected && (!is_whole || crates[*it].is_member);
            unchecked.extend(self.needed_by(root).into_iter().filter(is_left_out));
            let selected = self
                .sources
                .iter()
                .filter(|(index, _)| crates[**index].is_selected);
            let files: HashSet<_> = selected
                .flat_map(|(_, source)| &source.files)
                .map(String::as_str)
                .collect();
            let is_asked = |at: &Location| is_whole || files.contains(at.file());
            findings.retain(|found| is_asked(&found.location));
            analysis.findings.extend(findings);
            program.ways_in.retain(|way| is_asked(&way.location));
            analysis.programs.push(program);
        }
        let packages = unchecked
            .iter()
            .map(|it| self.workspace.crates[*it].package.clone());
        analysis.unchecked.extend(packages);
        for (index, source) in &self.sources {
            let package = &self.workspace.crates[*index].package;
            let files = source.files.iter().cloned();
            (analysis.packages).extend(files.map(|file| (file, package.clone())));
        }
        let mut said = HashSet::new();
        analysis
            .findings
            .retain(|found| said.insert(found.in_any_crate()));
        analysis.programs.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(analysis)
    }

    /// The root of each program that holds a selected crate. A program that is not selected itself
    /// counts only for a library that no selected one holds. Then come the other programs' roots.
    fn roots(&self) -> (Vec<usize>, Vec<usize>) {
        let crates = &self.workspace.crates;
        let members = || (0..crates.len()).filter(|index| crates[*index].is_member);
        let used: HashSet<_> = members()
            .flat_map(|index| self.dependencies(index))
            .map(|(_, to)| to)
            .collect();
        let (mut roots, mut others): (Vec<_>, Vec<_>) = members()
            .filter(|index| !used.contains(index))
            .partition(|index| crates[*index].is_selected);
        let covered: HashSet<_> = roots
            .iter()
            .flat_map(|root| self.needed_by(*root))
            .collect();
        let is_left = |index: &usize| crates[*index].is_selected && !covered.contains(index);
        roots.extend(others.extract_if(.., |root| self.needed_by(*root).iter().any(is_left)));
        (roots, others)
    }

    fn needed_by(&self, root: usize) -> BTreeSet<usize> {
        self.reach(root, |_, _| true)
    }

    /// `root` and all that it depends on, along the edges that `follows` takes.
    fn reach(&self, root: usize, follows: impl Fn(usize, &str) -> bool) -> BTreeSet<usize> {
        let (mut reached, mut queue) = (BTreeSet::new(), vec![root]);
        while let Some(index) = queue.pop() {
            if reached.insert(index) {
                let all = self.dependencies(index);
                queue.extend(all.filter_map(|(name, to)| follows(index, name).then_some(to)));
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
        for dependency in Vec::from_iter(self.dependencies(index).map(|(_, to)| to)) {
            self.read(dependency)?;
        }
        let Workspace { crates, root, .. } = &self.workspace;
        let source = Source::read(index, &crates[index], root, &self.sources)?;
        self.sources.insert(index, source);
        Ok(())
    }

    /// The first declaration of a crate that is not `always` linked. A binary that declares a
    /// library's modules again has its own copy of their rules, so those are not lost.
    fn first_lost(&self, index: usize, always: &BTreeSet<usize>) -> Option<&Location> {
        if always.contains(&index) {
            return None;
        }
        let source = &self.sources[&index];
        let twins = (always.iter().map(|other| &self.sources[other]))
            .filter(|other| !other.files.is_disjoint(&source.files));
        let copies: HashSet<_> = twins
            .flat_map(|twin| declarations(&twin.policy))
            .map(|(said, _)| said)
            .collect();
        let lost = declarations(&source.policy).filter(|(said, _)| !copies.contains(said));
        lost.map(|(_, at)| at).min()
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
        for index in self.needed_by(root) {
            let (krate, source) = (&self.workspace.crates[index], &self.sources[&index]);
            match self.first_lost(index, &always) {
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
                    let found = Finding::new(Kind::UnlinkedPolicy, at, message, help);
                    findings.push(found.about(format!("{} in {name}", krate.package)));
                }
                None if !linked.contains(&index) => continue,
                None => {}
            }
            sources.push(source);
        }
        let (program, more) = Program::judge(name, &sources, &self.sources);
        findings.extend(more);
        (program, findings)
    }
}

/// What each pointcut and each chain of roles says, and where.
fn declarations(policy: &Policy) -> impl Iterator<Item = (String, &Location)> {
    let entries = policy.entries().map(|Entry { rule, .. }| {
        let said = format!("{} => {}", rule.origin(), rule.text());
        (said, rule.location())
    });
    let chains = policy.chains.iter();
    let chains = chains.map(|it| (format!("{:?} {:?}", it.roles, it.grants), &it.location));
    entries.chain(chains)
}
