//! `cargo secure import`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use secure_import::{Era, Options, XmlFile, import};

use super::outcome::Outcome;
use crate::CheckError;
use crate::input::read;

#[derive(Args)]
pub(super) struct ImportArgs {
    /// The XML files of one application
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The Java package that becomes `crate`, such as com.example.shop
    #[arg(long, value_name = "PACKAGE")]
    pub base_package: Option<String>,
    /// The servlet's context path, such as /shop
    #[arg(long, value_name = "PATH")]
    pub base_path: Option<String>,
    /// Spring Security's version, such as 4.2, in place of the one that the schema names
    #[arg(long, value_name = "VERSION")]
    pub spring_version: Option<Era>,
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
    let names = Vec::from_iter(args.files.iter().map(|file| file.display().to_string()));
    let contents = args.files.iter().map(|file| read(file, 16));
    let contents = contents.collect::<Result<Vec<_>, _>>()?;
    let files = names.iter().zip(&contents);
    let files = Vec::from_iter(files.map(|(name, bytes)| XmlFile { name, bytes }));
    let options = Options {
        base_package: args.base_package.as_deref(),
        base_path: args.base_path.as_deref(),
        version: args.spring_version,
    };
    let imported = import(&files, options).map_err(CheckError::new)?;
    let remarks = imported.remarks.iter().map(|it| format!("{it}\n"));
    let hides_pointcuts = matches!(args.only, Some(Part::Toml)) && !imported.rust.is_empty();
    let left_out = hides_pointcuts
        .then(|| "note: there are rules for methods too; get those with --only rust\n".to_owned());
    Ok(Outcome {
        remarks: remarks.chain(left_out).collect(),
        has_findings: imported.has_findings(),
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
    })
}
