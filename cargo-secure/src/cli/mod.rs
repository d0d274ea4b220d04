//! The command line.

mod check;
mod findings;
mod import;
mod outcome;
mod packages;
mod report;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::CheckError;
use check::CheckArgs;
use import::ImportArgs;
use report::ReportArgs;

#[derive(Parser)]
#[command(name = "cargo", bin_name = "cargo")]
enum Cargo {
    /// Find unguarded functions, show who can call what, and import Spring Security XML
    ///
    /// It reads source and builds nothing. It exits with 0 when all is clean, 1 on findings, and 2
    /// when it could not run.
    #[command(subcommand, version, display_name = "cargo-secure")]
    Secure(Command),
}

#[derive(Subcommand)]
enum Command {
    /// Find functions that lack #[secured], and mistakes in the rules
    #[command(
        after_help = "Examples:\n  cargo secure check --write-baseline secure-baseline.json\n  cargo secure check --strict --baseline secure-baseline.json\n  cargo secure check --fix\n  cargo secure check --strict --workspace --format sarif > secure.sarif"
    )]
    Check(CheckArgs),
    /// Show each function's rule, and which roles can call it
    #[command(
        after_help = "Examples:\n  cargo secure report --format json > access.json\n  cargo secure report --against access.json"
    )]
    Report(ReportArgs),
    /// Translate Spring Security XML into pointcuts and settings
    #[command(
        after_help = "Example:\n  cargo secure import security-config.xml --base-package com.example.shop --base-path /shop"
    )]
    Import(ImportArgs),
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
        Command::Check(args) => check::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Import(args) => import::run(&args),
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
