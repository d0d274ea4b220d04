//! The options that say which packages are read.

use std::path::PathBuf;

use clap::Args;

use crate::workspace::Selection;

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
