//! `check --fix`: writes the missing attributes, and nothing else. It chooses no rule.

mod edit;
mod vcs;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::Path;

use secure_text::printable;

use crate::CheckError;
use crate::analysis::Analysis;
use crate::finding::{Finding, counted};
use crate::repair::{Attribute, Obstacle, Repair};

pub(crate) use vcs::{Undoable, ensure};

/// Guards the functions that `findings` are about. Returns what it did and what it left.
pub(crate) fn apply(
    analysis: &Analysis,
    findings: &BTreeSet<Finding>,
) -> Result<String, CheckError> {
    let repairs = plan(analysis, findings);
    let mut files = BTreeMap::<_, Vec<&Attribute>>::new();
    for Repair {
        finding, attribute, ..
    } in &repairs
    {
        if let Ok(attribute) = attribute {
            files
                .entry(finding.location.file())
                .or_default()
                .push(attribute);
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
        let repaired = program
            .repairs
            .iter()
            .filter(|repair| repair.attribute.is_ok());
        let repaired = HashSet::<_>::from_iter(repaired.map(|repair| &repair.finding.location));
        let bare = program
            .unguarded
            .iter()
            .map(|(function, _)| &function.location);
        lacking.extend(
            bare.filter(|at| !repaired.contains(at))
                .map(|at| (at, &program.name)),
        );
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

fn summary(repairs: &[Repair]) -> String {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for repair in repairs {
        let outcome = repair.attribute.as_ref().map(|attribute| &attribute.rules);
        groups.entry(outcome).or_default().push(repair);
    }
    let mut text = String::new();
    for (outcome, repairs) in groups {
        let count = counted(repairs.len(), "function");
        text += &printable(&match outcome {
            Ok(rules) => format!("guarded {count} with {rules}:"),
            Err(obstacle) => format!("cannot fix {count}: {obstacle}"),
        });
        for Repair {
            function, finding, ..
        } in repairs
        {
            text += &format!("\n  {function} in {}", printable(finding.location.file()));
        }
        text += "\n";
    }
    for Repair { function, .. } in repairs
        .iter()
        .filter(|repair| repair.attribute.is_ok() && repair.is_called_at_start)
    {
        text += &format!(
            "warning: `main` leads to `{function}` with no context, so it now denies there; run that in a `scope`, or write `permitAll`\n"
        );
    }
    text
}
