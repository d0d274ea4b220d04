//! Files that a user names.

use std::io::Read;
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::CheckError;

pub(crate) fn read(path: &Path, mebibytes: u64) -> Result<Vec<u8>, CheckError> {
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

pub(crate) fn text(bytes: &[u8]) -> Result<String, String> {
    secure_text::decode(bytes, secure_text::Author::Person)
}

/// A stored JSON file, if it is of this `version`. `kind` says what it should be.
pub(crate) fn versioned<T: DeserializeOwned>(
    text: &str,
    version: u32,
    kind: &str,
) -> Result<T, String> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    if let Some(line) = text.lines().position(|line| line.starts_with("<<<<<<<")) {
        return Err(format!(
            "line {} has a merge conflict, which must be resolved first",
            line + 1
        ));
    }
    let is_not = |cause| format!("not {kind}: {cause}");
    match serde_json::from_str(text).map_err(is_not)? {
        Versioned { version: found } if found == version => {
            serde_json::from_str(text).map_err(is_not)
        }
        Versioned { version: found } => Err(format!(
            "it is of version {found}, and this release reads {version}"
        )),
    }
}
