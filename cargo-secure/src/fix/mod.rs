//! `check --fix`: writes the missing attributes, and nothing else. It chooses no rule.

mod edit;
mod vcs;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::Path;

use secure_text::printable;

use crate::CheckError;
use crate::analysis::Analysis;
use crate::finding::{Finding, counted};
use crate::repair::{Attribute, Obstacle, Repair};

pub(crate) use vcs::{Undoable, ensure};

const MAX_GROUPS: usize = 5;
const MAX_NAMES: usize = 3;

/// Guards the functions that `findings` are about. Returns what it did and what it left.
pub(crate) fn apply(
    analysis: &Analysis,
    findings: &BTreeSet<Finding>,
) -> Result<String, CheckError> {
    let repairs = plan(analysis, findings);
    let mut files = BTreeMap::<_, Vec<&Attribute>>::new();
    for repair in &repairs {
        if let Ok(attribute) = &repair.attribute {
            let file = repair.finding.location.file();
            files.entry(file).or_default().push(attribute);
        }
    }
    let failed = |file: &str, cause: &dyn std::fmt::Display| {
        CheckError::new(format!("{file}: cannot be fixed: {cause}"))
    };
    // All are edited before any is written, so that one which cannot be leaves the rest alone.
    let edited = files.into_iter().map(|(file, attributes)| {
        let text = std::fs::read_to_string(analysis.root.join(file))
            .map_err(|cause| failed(file, &cause))?;
        Ok((
            file,
            edit::insert(&text, &attributes)
                .ok_or_else(|| failed(file, &"it changed during the check"))?,
        ))
    });
    for (file, text) in edited.collect::<Result<Vec<_>, CheckError>>()? {
        std::fs::write(analysis.root.join(file), text).map_err(|cause| failed(file, &cause))?;
    }
    Ok(summary(&repairs))
}

/// One repair a function, though several programs may have it.
fn plan(analysis: &Analysis, findings: &BTreeSet<Finding>) -> Vec<Repair> {
    let mut lacking = HashMap::new();
    for program in &analysis.programs {
        let repaired = program.repairs.iter().filter(|it| it.attribute.is_ok());
        let repaired = HashSet::<_>::from_iter(repaired.map(|it| &it.finding.location));
        let bare = program.unguarded.iter().map(|it| &it.location);
        let left = bare.filter(|at| !repaired.contains(at));
        lacking.extend(left.map(|at| (at, &program.name)));
    }
    let mut all = BTreeMap::new();
    for repair in analysis.repairs(findings) {
        let mut repair = repair.clone();
        let file = Path::new(repair.finding.location.file());
        if file.is_absolute() || file.starts_with("..") {
            repair.attribute = Err(Obstacle::OutsideWorkspace);
        } else if let (Ok(_), Some(program)) =
            (&repair.attribute, lacking.get(&repair.finding.location))
        {
            repair.attribute = Err(Obstacle::NoRuleIn((*program).clone()));
        }
        let name = repair.function.rsplit("::").next().map(str::to_owned);
        all.entry((repair.finding.location.clone(), name))
            .or_insert(repair);
    }
    all.into_values().collect()
}

/// A line or two for each of the commonest outcomes.
fn summary(repairs: &[Repair]) -> String {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for repair in repairs {
        let outcome = repair.attribute.as_ref().map(|attribute| &attribute.rules);
        groups.entry(outcome).or_default().push(repair);
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, repairs)| Reverse(repairs.len()));
    let mut text = String::new();
    for (verb, is_done) in [("guarded", true), ("cannot fix", false)] {
        let mut groups = groups
            .iter()
            .filter(|(outcome, _)| outcome.is_ok() == is_done);
        for (outcome, repairs) in groups.by_ref().take(MAX_GROUPS) {
            let why =
                outcome.map_or_else(|it| format!(": {it}"), |rules| format!(" with {rules}:"));
            let count = counted(repairs.len(), "function");
            text += &format!("{verb} {count}{}\n  {}\n", printable(&why), names(repairs));
        }
        if let rest @ 1.. = groups.map(|(_, repairs)| repairs.len()).sum() {
            text += &format!("{verb} {}\n", counted(rest, "other function"));
        }
    }
    let early = Vec::from_iter(
        repairs
            .iter()
            .filter(|it| it.attribute.is_ok() && it.is_called_at_start),
    );
    if !early.is_empty() {
        let early = names(&early);
        text += &format!(
            "warning: `main` leads to {early} with no context, which now denies there; run that in a `scope`, or write `permitAll`\n"
        );
    }
    text
}

fn names(repairs: &[&Repair]) -> String {
    let first = repairs
        .iter()
        .take(MAX_NAMES)
        .map(|it| format!("`{}`", it.function));
    let rest =
        (repairs.len() > MAX_NAMES).then(|| format!("and {} more", repairs.len() - MAX_NAMES));
    Vec::from_iter(first.chain(rest)).join(", ")
}
