//! Files that a user names.

use std::io::Read;
use std::path::Path;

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
