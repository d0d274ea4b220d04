//! `cargo secure check`.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::findings;
use super::outcome::Outcome;
use super::packages::Packages;
use crate::CheckError;
use crate::analysis::Analysis;
use crate::baseline::Baseline;
use crate::finding::{self, Finding, Kind, counted};
use crate::fix::{self, Undoable};
use crate::way_in::Tally;
use crate::workspace::Selection;

#[derive(Args)]
pub(super) struct CheckArgs {
    /// How to print the findings
    #[arg(long, value_enum, default_value = "human")]
    pub format: CheckFormat,
    /// Also fail on every warning that is not acknowledged, up to the strictness that the program declares
    #[arg(long)]
    pub strict: bool,
    /// Also fail on code that the check cannot see, such as what a macro writes
    #[arg(long)]
    pub deny_unseen: bool,
    /// Leave out the findings that this file has, and name its entries that are stale
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Record all of today's findings in this file, and pass
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    pub write_baseline: Option<PathBuf>,
    /// Add #[secured] where a pointcut or a block has the rule, and list what needs more
    #[arg(long)]
    pub fix: bool,
    /// Fix, though git has changes that are not committed
    #[arg(long, requires = "fix")]
    pub allow_dirty: bool,
    /// Fix, though git does not track the package
    #[arg(long, requires = "fix")]
    pub allow_no_vcs: bool,
    #[command(flatten)]
    pub packages: Packages,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum CheckFormat {
    Human,
    Json,
    Sarif,
}

pub(super) fn run(args: &CheckArgs) -> Result<Outcome, CheckError> {
    let selection = args.packages.selection();
    let mut baseline = args
        .baseline
        .as_deref()
        .map_or(Ok(Baseline::default()), Baseline::read)?;
    let mut remarks = String::new();
    if args.fix {
        remarks += &repair(args, &selection, &baseline)?;
    }
    let analysis = Analysis::of(&selection)?;
    if let Some(path) = &args.write_baseline {
        baseline = earlier(path, &analysis)?.renewed(&analysis);
        baseline.write(path)?;
        let failing = analysis.findings.iter().filter(|it| it.fails_strict());
        let count = counted(failing.count(), "finding");
        remarks += &format!("wrote {count} to {}\n", path.display());
    }
    let sifted = baseline.sift(&analysis);
    let shown = &sifted.new;
    remarks += &match args.fix {
        true => left(shown),
        false => analysis.advice(shown),
    };
    remarks += &sifted.stale_lines();
    remarks += &totals(&analysis, shown);
    if args.baseline.is_some() {
        remarks += &format!(
            ", in the baseline: {}, stale: {}",
            sifted.known,
            sifted.stale.len()
        );
    }
    let fails = |found: &Finding| {
        (args.strict && found.fails_strict())
            || found.is_error()
            || (args.deny_unseen && found.kind == Kind::UNSEEN && found.fails_strict())
    };
    let tally = analysis.tally();
    let ways_in = match analysis
        .programs
        .iter()
        .find_map(|it| it.unread_framework.as_ref())
    {
        Some(name) if tally == Tally::default() => {
            format!("ways in: unknown, as none of {name}'s was found")
        }
        _ => tally.to_string(),
    };
    Ok(Outcome {
        output: match args.format {
            CheckFormat::Human if args.fix => String::new(),
            CheckFormat::Human => finding::render(shown, &analysis.root),
            CheckFormat::Json => findings::json(shown, tally),
            CheckFormat::Sarif => findings::sarif(shown),
        },
        remarks: format!("{remarks}\n{ways_in}\n"),
        has_findings: shown.iter().any(fails),
    })
}

/// The file that is about to be replaced, if it can hold entries of packages that were not checked.
fn earlier(path: &Path, analysis: &Analysis) -> Result<Baseline, CheckError> {
    if analysis.unchecked.is_empty() || !path.exists() {
        return Ok(Baseline::default());
    }
    Baseline::read(path).map_err(|cause| {
        CheckError::new(format!(
            "{cause}\nhelp: it may have other packages' entries; mend it, or write all of it with --workspace"
        ))
    })
}

fn repair(
    args: &CheckArgs,
    selection: &Selection,
    baseline: &Baseline,
) -> Result<String, CheckError> {
    let wanted = match (args.allow_no_vcs, args.allow_dirty) {
        (true, _) => Undoable::No,
        (_, true) => Undoable::Partly,
        _ => Undoable::Wholly,
    };
    // First, since cargo may write a lock file.
    let folder = selection.manifest_path.as_deref().and_then(Path::parent);
    fix::ensure(
        wanted,
        &Path::new(".").join(folder.unwrap_or(Path::new(""))),
    )?;
    let analysis = Analysis::of(selection)?;
    fix::apply(&analysis, &baseline.sift(&analysis).new)
}

/// How many findings of each kind a fix has left, on one line.
fn left(findings: &BTreeSet<Finding>) -> String {
    let mut codes = Vec::from_iter(findings.iter().map(|it| it.kind.code()));
    codes.sort_unstable();
    let counts = codes
        .chunk_by(|a, b| a == b)
        .map(|alike| format!("{} {}", alike.len(), alike[0]));
    match Vec::from_iter(counts).join(", ") {
        none if none.is_empty() => none,
        counts => format!("left: {counts}; `cargo secure check` shows each\n"),
    }
}

fn totals(analysis: &Analysis, shown: &BTreeSet<Finding>) -> String {
    let errors = shown.iter().filter(|found| found.is_error()).count();
    let unseen = shown
        .iter()
        .filter(|found| found.kind == Kind::UNSEEN)
        .count();
    let warnings = match shown.len() - errors - unseen {
        0 => String::new(),
        count => format!(", warnings: {count}"),
    };
    let functions = (analysis.programs.iter()).flat_map(|program| &program.policy.functions);
    let guarded = HashSet::<_>::from_iter(
        functions.map(|function| (&function.location, &function.path.name)),
    );
    format!(
        "guarded functions: {}, errors: {errors}, unseen: {unseen}{warnings}",
        guarded.len()
    )
}
