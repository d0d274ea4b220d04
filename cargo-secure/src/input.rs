//! Files that a user names.

use std::io::Read;
use std::path::{Component, Path, PathBuf};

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

/// UTF-8, or else UTF-16 or Latin-1. The check alone does not link secure-web, which has a fuller reader.
pub(crate) fn text(bytes: &[u8]) -> Result<String, String> {
    let text = match (bytes, str::from_utf8(bytes)) {
        ([0xff, 0xfe, ..] | [1..=255, 0, ..], _) => utf16(bytes, u16::from_le_bytes)?,
        ([0xfe, 0xff, ..] | [0, 1..=255, ..], _) => utf16(bytes, u16::from_be_bytes)?,
        (_, Ok(text)) => text.to_owned(),
        (_, Err(error)) => latin1(bytes).ok_or_else(|| {
            let line = bytes[..error.valid_up_to()].split(|byte| *byte == b'\n');
            format!("line {} is not UTF-8; save the file as UTF-8", line.count())
        })?,
    };
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    String::from_utf16(&Vec::from_iter(pairs.iter().copied().map(unit)))
        .ok()
        .filter(|text| rest.is_empty() && !text.contains('\0'))
        .ok_or_else(|| "the file is not UTF-16 text; save it as UTF-8".to_owned())
}

/// `None` where names would change without a word: parts are UTF-8, or letters of another code page.
fn latin1(bytes: &[u8]) -> Option<String> {
    let is_mixed = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    let is_foreign = bytes.iter().any(|byte| (0x80..0xa0).contains(byte));
    (!is_mixed && !is_foreign).then(|| bytes.iter().copied().map(char::from).collect())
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

/// `a/../b` as `b`, so that a file has one name however it is reached.
pub(crate) fn without_detours(path: &Path) -> Option<PathBuf> {
    let mut direct = PathBuf::new();
    for step in path.components() {
        match step {
            Component::ParentDir => direct.pop().then_some(())?,
            step => direct.push(step),
        }
    }
    Some(direct)
}
