use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::workspace::Selection;

#[derive(Parser)]
#[command(name = "cargo", bin_name = "cargo")]
pub(super) enum Cargo {
    /// Find unguarded functions, show who can call what, and import Spring Security XML
    ///
    /// It reads source and builds nothing. It exits with 0 when all is clean, 1 on findings, and 2
    /// when it could not run.
    #[command(subcommand, version, display_name = "cargo-secure")]
    Secure(Command),
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Find functions that lack #[secured], and mistakes in the rules
    #[command(
        after_help = "Example:\n  cargo secure check --strict --workspace --format sarif > secure.sarif"
    )]
    Check(CheckArgs),
    /// Show each function's rule, and which roles can call it
    #[command(
        after_help = "Examples:\n  cargo secure report --format json > access.json\n  cargo secure report --against access.json"
    )]
    Report(ReportArgs),
    /// Translate Spring Security XML into pointcuts and settings
    #[command(
        after_help = "Example:\n  cargo secure import security-config.xml --base-package com.example.shop"
    )]
    Import(ImportArgs),
}

#[derive(Args)]
#[command(next_help_heading = "Packages")]
pub(super) struct Packages {
    /// Read this package; may be repeated
    #[arg(short, long, value_name = "NAME")]
    package: Vec<String>,
    /// Read every package of the workspace
    #[arg(long)]
    workspace: bool,
    /// The path of Cargo.toml
    #[arg(long, value_name = "PATH")]
    manifest_path: Option<PathBuf>,
    /// Follow the optional dependencies of these features
    #[arg(short = 'F', long)]
    features: Vec<String>,
    /// Follow every optional dependency
    #[arg(long)]
    all_features: bool,
    /// Fail if Cargo.lock would change
    #[arg(long)]
    locked: bool,
    /// Do not use the network
    #[arg(long)]
    offline: bool,
}

impl Packages {
    pub fn selection(&self) -> Selection {
        let flags = [
            ("--all-features", self.all_features),
            ("--locked", self.locked),
            ("--offline", self.offline),
        ];
        let flags = flags
            .into_iter()
            .filter(|(_, is_set)| *is_set)
            .map(|(flag, _)| flag.to_owned());
        Selection {
            manifest_path: self.manifest_path.clone(),
            packages: self.package.clone(),
            workspace: self.workspace,
            cargo_options: flags
                .chain(
                    self.features
                        .iter()
                        .map(|list| format!("--features={list}")),
                )
                .collect(),
        }
    }
}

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

#[derive(Args)]
pub(super) struct ReportArgs {
    /// How to print the report
    #[arg(long, value_enum, default_value = "table")]
    pub format: ReportFormat,
    /// Include the URL rules of this settings file
    #[arg(long, value_name = "FILE")]
    pub settings: Option<PathBuf>,
    /// List what changed since this JSON report, and fail where access became wider
    #[arg(long, value_name = "OLD.json", conflicts_with = "format")]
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

#[derive(Args)]
pub(super) struct ImportArgs {
    /// The XML file
    pub file: PathBuf,
    /// The Java package that becomes `crate`, such as com.example.shop
    #[arg(long, value_name = "PACKAGE")]
    pub base_package: Option<String>,
    /// Print only the pointcuts, or only the settings
    #[arg(long, value_enum)]
    pub only: Option<Part>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Part {
    Rust,
    Toml,
}
