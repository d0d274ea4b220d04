//! `cargo secure import`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::outcome::Outcome;
use crate::CheckError;
use crate::import::import;
use crate::input::read;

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

pub(super) fn run(args: &ImportArgs) -> Result<Outcome, CheckError> {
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
