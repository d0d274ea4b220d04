//! The command line.

mod args;
mod findings;

use std::io::{Read, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use secure_web::Settings;

use crate::finding::{Finding, Kind};
use crate::import::import;
use crate::program::Analysis;
use crate::report::{Report, compare};
use crate::{CheckError, finding};
use args::{Cargo, CheckArgs, CheckFormat, Command, ImportArgs, Part, ReportArgs, ReportFormat};

/// What a command prints, and whether it found something.
struct Outcome {
    output: String,
    remarks: String,
    has_findings: bool,
}

/// Runs the program: 0 when all is clean, 1 on findings, and 2 when it could not run.
pub fn run() -> ExitCode {
    // cargo passes the subcommand's name along, and a direct call may leave it out.
    let mut words: Vec<_> = std::env::args_os().collect();
    if words.get(1).is_none_or(|word| word != "secure") {
        words.insert(words.len().min(1), "secure".into());
    }
    let Cargo::Secure(command) = Cargo::parse_from(words);
    let outcome = match command {
        Command::Check(args) => check(&args),
        Command::Report(args) => report(&args),
        Command::Import(args) => translate(&args),
    };
    let written =
        outcome.and_then(
            |outcome| match std::io::stdout().write_all(outcome.output.as_bytes()) {
                Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
                    Err(CheckError::new(format!("cannot write: {cause}")))
                }
                _ => Ok(outcome),
            },
        );
    let (remarks, code) = match written {
        Ok(outcome) => (outcome.remarks, outcome.has_findings.into()),
        Err(error) => (format!("error: {error}\n"), 2),
    };
    let _ = std::io::stderr().write_all(remarks.as_bytes());
    ExitCode::from(code)
}

fn check(args: &CheckArgs) -> Result<Outcome, CheckError> {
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
            CheckFormat::Json => findings::json(all),
            CheckFormat::Sarif => findings::sarif(all),
        },
        remarks: format!(
            "guarded functions: {}, errors: {errors}, unseen: {unseen}{warnings}\n",
            guarded.len()
        ),
        has_findings: errors > 0
            || (args.deny_unseen && unseen > 0)
            || (args.strict && !all.is_empty()),
    })
}

fn report(args: &ReportArgs) -> Result<Outcome, CheckError> {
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
        return Ok(Outcome {
            output: changes.iter().map(ToString::to_string).collect(),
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
        ReportFormat::Html => report.to_html(),
    };
    Ok(Outcome {
        output,
        remarks,
        has_findings: false,
    })
}

fn translate(args: &ImportArgs) -> Result<Outcome, CheckError> {
    let file = args.file.display();
    let imported = import(&read(&args.file, 16)?, args.base_package.as_deref());
    let imported = imported.map_err(|cause| CheckError::new(format!("{file}: {cause}")))?;
    let remarks = imported
        .problems
        .iter()
        .map(|(line, problem)| format!("{file}:{line}: {problem}\n"));
    Ok(Outcome {
        output: match args.only {
            Some(Part::Rust) => imported.rust,
            Some(Part::Toml) => imported.toml,
            None if imported.rust.is_empty() || imported.toml.is_empty() => {
                imported.rust + &imported.toml
            }
            None => format!(
                "// Rust (--only rust)\n{}\n# Settings (--only toml)\n{}",
                imported.rust, imported.toml
            ),
        },
        remarks: remarks.collect(),
        has_findings: !imported.problems.is_empty(),
    })
}

fn read(path: &Path, mebibytes: u64) -> Result<Vec<u8>, CheckError> {
    let (mut bytes, limit) = (Vec::new(), mebibytes << 20);
    match std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)) {
        Ok(size) if size as u64 <= limit => Ok(bytes),
        Ok(_) => Err(CheckError::new(format!(
            "{}: is larger than {mebibytes} MiB",
            path.display()
        ))),
        Err(cause) => Err(CheckError::new(format!(
            "{}: cannot be read: {cause}",
            path.display()
        ))),
    }
}
