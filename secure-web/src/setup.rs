//! Mistakes in the set-up, and where they were made.

use std::fmt;

use secure_runtime::VerifyError;

/// A mistake that keeps the layer or a wrapper from starting, with its file and line where it has
/// them. `Debug` prints as `Display` does, so that it is readable when it leaves `main`.
#[derive(Clone, PartialEq, Eq)]
pub struct SetupError {
    file: Option<String>,
    line: Option<u32>,
    message: String,
}

impl SetupError {
    /// An error with no place.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            file: None,
            line: None,
            message: message.into(),
        }
    }

    pub(crate) fn in_file(file: &str, message: String) -> Self {
        Self {
            file: Some(file.to_owned()),
            ..Self::new(message)
        }
    }

    /// The settings file or the source file.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line in it, counted from 1.
    pub fn line(&self) -> Option<u32> {
        self.line
    }
}

impl fmt::Display for SetupError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.message)
    }
}

impl fmt::Debug for SetupError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for SetupError {}

impl From<VerifyError> for SetupError {
    fn from(error: VerifyError) -> Self {
        Self::new(error.to_string())
    }
}

/// Where a setting was made: a line of a settings file, or of the program.
#[derive(Clone, Debug)]
pub(crate) struct SettingLocation {
    pub(crate) file: String,
    pub(crate) line: u32,
}

impl SettingLocation {
    #[track_caller]
    pub fn caller() -> Self {
        let caller = std::panic::Location::caller();
        Self {
            file: caller.file().to_owned(),
            line: caller.line(),
        }
    }

    pub fn error(&self, message: impl fmt::Display) -> SetupError {
        SetupError {
            line: Some(self.line),
            ..SetupError::in_file(&self.file, message.to_string())
        }
    }
}

impl fmt::Display for SettingLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}
