//! `cargo secure report`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use secure_web::Settings;

use super::outcome::Outcome;
use super::packages::Packages;
use crate::CheckError;
use crate::analysis::Analysis;
use crate::finding::{Finding, Kind};
use crate::input::read;
use crate::report::{Comparison, Report, compare};

#[derive(Args)]
pub(super) struct ReportArgs {
    /// How to print the report
    #[arg(long, value_enum, default_value = "table")]
    pub format: ReportFormat,
    /// Include the URL rules of this settings file
    #[arg(long, value_name = "FILE")]
    pub settings: Option<PathBuf>,
    /// List what changed since this JSON report, as text or in the HTML, and fail where access became wider
    #[arg(long, value_name = "OLD.json")]
    pub against: Option<PathBuf>,
    #[command(flatten)]
    pub packages: Packages,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum ReportFormat {
    Table,
    #[value(alias = "md")]
    Markdown,
    Json,
    Csv,
    Html,
}

pub(super) fn run(args: &ReportArgs) -> Result<Outcome, CheckError> {
    if args.against.is_some() && !matches!(args.format, ReportFormat::Table | ReportFormat::Html) {
        return Err(CheckError::new(
            "--against goes with --format html, or with no format",
        ));
    }
    let settings = args.settings.as_ref().map(Settings::read).transpose();
    let settings = settings.map_err(|error| CheckError::new(error.to_string()))?;
    let analysis = Analysis::of(&args.packages.selection())?;
    let misleading =
        |found: &&Finding| matches!(found.kind, Kind::UnlinkedPolicy | Kind::AliasedOwner);
    if let Some(Finding {
        location,
        message,
        help,
        ..
    }) = analysis.findings.iter().find(misleading)
    {
        return Err(CheckError::new(format!(
            "{location}: the report would show rules that do not apply: {message}; {help}"
        )));
    }
    let urls = settings
        .as_ref()
        .map_or(Ok(Vec::new()), secure_web::__private::url_rules);
    let urls = urls.map_err(|error| CheckError::new(error.to_string()))?;
    let report = Report::new(&analysis, &urls)?;
    let remarks = match analysis
        .findings
        .iter()
        .filter(|found| found.is_error() || found.kind == Kind::UNSEEN)
        .count()
    {
        0 => String::new(),
        count => format!(
            "warning: the report may be incomplete; `cargo secure check` has {count} to tell\n"
        ),
    };
    if let Some(path) = &args.against {
        let in_file = |cause: String| CheckError::new(format!("{}: {cause}", path.display()));
        let old = Report::from_json(&read(path, 64)?).map_err(in_file)?;
        if settings.is_none() && old.has_urls() {
            return Err(in_file(
                "it has URL rules, so give --settings too".to_owned(),
            ));
        }
        let changes = compare(&old, &report, &analysis).map_err(in_file)?;
        let wider = changes.iter().filter(|change| change.is_wider()).count();
        let comparison = Comparison {
            file: path.display().to_string(),
            old: &old,
            changes: &changes,
        };
        return Ok(Outcome {
            output: match args.format {
                ReportFormat::Html => report
                    .to_html(&analysis, Some(&comparison))
                    .map_err(CheckError::new)?,
                _ => changes.iter().map(ToString::to_string).collect(),
            },
            remarks: format!("{remarks}changes: {}, wider: {wider}\n", changes.len()),
            has_findings: wider > 0,
        });
    }
    let output = match args.format {
        ReportFormat::Table => report.to_table(),
        ReportFormat::Markdown => report.to_markdown(),
        ReportFormat::Json => format!("{:#}\n", serde_json::json!(report)),
        ReportFormat::Csv => report
            .to_csv()
            .map_err(|cause| CheckError::new(cause.to_string()))?,
        ReportFormat::Html => report.to_html(&analysis, None).map_err(CheckError::new)?,
    };
    Ok(Outcome {
        output,
        remarks,
        has_findings: false,
    })
}
