//! Finds what a macro cannot: functions that lack `#[secured]`. It reads source, and builds nothing.
//!
//! Add it as a dev-dependency with `default-features = false`, and one test makes `cargo test` fail
//! on a forgotten attribute:
//!
//! ```
//! fn no_function_is_left_unguarded() -> Result<(), cargo_secure::CheckError> {
//!     cargo_secure::check_strict(env!("CARGO_MANIFEST_DIR"))
//! }
//! ```
//!
//! The program `cargo secure` has this check, a report of who can call what, and an importer for
//! Spring Security's XML.

#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, reason = "the report reads more than the check")
)]

mod analysis;
mod baseline;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod finding;
#[cfg(feature = "cli")]
mod fix;
mod framework;
mod input;
mod judge;
mod program;
mod repair;
#[cfg(feature = "cli")]
mod report;
mod source;
mod way_in;
mod workspace;

use std::io::Write;
use std::path::Path;

pub use error::CheckError;

use analysis::Analysis;
use baseline::Baseline;
use finding::Finding;
use workspace::Selection;

/// Checks the package in `manifest_dir`, as `cargo secure check` does there.
///
/// Warnings go to standard error, where the test harness does not hide them.
///
/// # Errors
///
/// Every finding, with its file, line and fix; or why the check could not run.
pub fn check(manifest_dir: impl AsRef<Path>) -> Result<(), CheckError> {
    check_failing_on(
        manifest_dir.as_ref(),
        &Baseline::default(),
        Finding::is_error,
    )
}

/// As [`check`], but a warning is an error unless it is acknowledged, or above the level of the
/// program's `declare_strictness!`: `cargo secure check --strict`.
///
/// # Errors
///
/// All that `check` reports or prints.
pub fn check_strict(manifest_dir: impl AsRef<Path>) -> Result<(), CheckError> {
    check_failing_on(
        manifest_dir.as_ref(),
        &Baseline::default(),
        Finding::fails_strict,
    )
}

/// As [`check_strict`], but it passes what the `baseline` file has: `cargo secure check --strict --baseline FILE`.
///
/// The path is relative to `manifest_dir`. Entries whose findings are gone are named on standard error.
///
/// # Errors
///
/// Each finding that the baseline lacks; or why the file cannot be read.
pub fn check_strict_with_baseline(
    manifest_dir: impl AsRef<Path>,
    baseline: impl AsRef<Path>,
) -> Result<(), CheckError> {
    let manifest_dir = manifest_dir.as_ref();
    check_failing_on(
        manifest_dir,
        &Baseline::read(&manifest_dir.join(baseline))?,
        Finding::fails_strict,
    )
}

fn check_failing_on(
    manifest_dir: &Path,
    baseline: &Baseline,
    fails: fn(&Finding) -> bool,
) -> Result<(), CheckError> {
    let analysis = Analysis::of(&Selection::package_in(manifest_dir))?;
    let sifted = baseline.sift(&analysis);
    let (errors, warnings): (Vec<_>, Vec<_>) =
        sifted.new.iter().partition(|finding| fails(finding));
    let remarks = finding::render(warnings, &analysis.root)
        + &sifted.stale_lines()
        + &analysis.advice(&sifted.new);
    let _ = std::io::stderr().write_all(remarks.as_bytes());
    if errors.is_empty() {
        return Ok(());
    }
    Err(CheckError::new(finding::render(errors, &analysis.root)))
}

/// For this project's own program and tests. It may change in any release.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "cli")]
    pub use crate::cli::run;

    /// Why `bytes` are no baseline, if they are none.
    pub fn read_baseline(bytes: &[u8]) -> Result<(), String> {
        crate::Baseline::parse(bytes).map(drop)
    }

    /// What `report --against` lists for two reports in JSON, with no source to look at.
    #[cfg(feature = "cli")]
    pub fn changes_between(old: &[u8], new: &[u8]) -> Result<Vec<String>, String> {
        use crate::report::{Report, compare};
        let (old, new) = (Report::from_json(old)?, Report::from_json(new)?);
        let changes = compare(&old, &new, &crate::Analysis::default())?;
        Ok(changes.iter().map(ToString::to_string).collect())
    }

    /// What `secure_runtime::guarded_functions` should list for the package in `manifest_dir`.
    pub fn guarded_functions(
        manifest_dir: &std::path::Path,
    ) -> Result<Vec<secure_core::GuardedFunction>, crate::CheckError> {
        let analysis = crate::Analysis::of(&crate::Selection::package_in(manifest_dir))?;
        let policies = analysis.programs.iter().map(|program| &program.policy);
        let mut functions: Vec<_> = policies
            .flat_map(|policy| policy.functions.iter().map(|f| policy.resolve(f)))
            .collect();
        functions.sort();
        Ok(functions)
    }
}
