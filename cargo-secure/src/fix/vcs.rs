//! Makes sure that git can undo a fix.

use std::path::Path;
use std::process::{Command, Output};

use secure_text::printable;

use crate::CheckError;

/// How far the user wants to be able to take a fix back.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Undoable {
    /// Git has all that is there.
    Wholly,
    /// Git has some version of it.
    Partly,
    No,
}

pub(crate) fn ensure(wanted: Undoable, folder: &Path) -> Result<(), CheckError> {
    if wanted == Undoable::No {
        return Ok(());
    }
    let git = |arguments: &[&str]| {
        let output = Command::new("git")
            .current_dir(folder)
            .args(arguments)
            .output();
        match output
            .map_err(|cause| format!("it cannot be run in {}: {cause}", folder.display()))?
        {
            Output { status, stdout, .. } if status.success() => Ok(stdout),
            Output { stderr, .. } => Err(printable(
                String::from_utf8_lossy(&stderr)
                    .lines()
                    .next()
                    .unwrap_or_default(),
            )),
        }
    };
    let status = match git(&["check-ignore", "-q", "Cargo.toml"]) {
        Ok(_) => Err("the package is ignored".to_owned()),
        Err(_) => git(&["status", "--porcelain", "--untracked-files=normal"]),
    };
    let stdout = status.map_err(|cause| {
        CheckError::new(format!(
            "git could not undo a fix here ({cause}); to fix all the same, add --allow-no-vcs"
        ))
    })?;
    let changed = String::from_utf8_lossy(&stdout);
    if wanted == Undoable::Wholly && !changed.is_empty() {
        let listed = String::from_iter(
            changed
                .lines()
                .take(20)
                .map(|line| format!("\n  {}", printable(line))),
        );
        return Err(CheckError::new(format!(
            "the tree has changes that are not committed; commit them, or add --allow-dirty{listed}"
        )));
    }
    Ok(())
}
