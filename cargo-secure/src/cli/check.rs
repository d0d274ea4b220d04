//! `cargo secure check`.

use clap::{Args, ValueEnum};

use super::findings;
use super::outcome::Outcome;
use super::packages::Packages;
use crate::CheckError;
use crate::analysis::Analysis;
use crate::finding::{self, Kind};

#[derive(Args)]
pub(super) struct CheckArgs {
    /// How to print the findings
    #[arg(long, value_enum, default_value = "human")]
    pub format: CheckFormat,
    /// Also fail on every warning that is not acknowledged
    #[arg(long)]
    pub strict: bool,
    /// Also fail on code that the check cannot see, such as what a macro writes
    #[arg(long)]
    pub deny_unseen: bool,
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
    let analysis = Analysis::of(&args.packages.selection())?;
    let all = &analysis.findings;
    let errors = all.iter().filter(|finding| finding.is_error()).count();
    let unseen = all
        .iter()
        .filter(|finding| finding.kind == Kind::UNSEEN)
        .count();
    let warnings = match all.len() - errors - unseen {
        0 => String::new(),
        count => format!(", warnings: {count}"),
    };
    let functions = analysis
        .programs
        .iter()
        .flat_map(|program| &program.policy.functions);
    let guarded: std::collections::HashSet<_> = functions
        .map(|function| (&function.location, &function.path.name))
        .collect();
    Ok(Outcome {
        output: match args.format {
            CheckFormat::Human => finding::render(all, &analysis.root),
            CheckFormat::Json => findings::json(all, analysis.tally()),
            CheckFormat::Sarif => findings::sarif(all),
        },
        remarks: format!(
            "guarded functions: {}, errors: {errors}, unseen: {unseen}{warnings}\n{}\n",
            guarded.len(),
            analysis.tally()
        ),
        has_findings: errors > 0
            || (args.deny_unseen && unseen > 0)
            || (args.strict && !all.is_empty()),
    })
}
