use std::fmt;
use std::str::FromStr;

use super::path::decode_path;

/// The prefix that the application is served under. It has no final slash, so it may be empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct BasePath(String);

impl BasePath {
    pub fn is_root(&self) -> bool {
        self.0.is_empty()
    }

    /// What the application calls `path`, if it is under the prefix.
    #[inline]
    pub fn strip<'a>(&self, path: &'a str) -> Option<&'a str> {
        if self.is_root() {
            return Some(path);
        }
        match path.strip_prefix(&self.0)? {
            "" => Some("/"),
            rest => rest.starts_with('/').then_some(rest),
        }
    }

    /// What a browser calls the application's `url`, a path that may have a query.
    pub fn join(&self, url: &str) -> String {
        match url.strip_prefix('/') {
            // A nested axum router serves its root with no final slash.
            Some(rest) if !self.is_root() && (rest.is_empty() || rest.starts_with(['?', '#'])) => {
                format!("{self}{rest}")
            }
            _ => format!("{self}{url}"),
        }
    }

    /// Whether `path` begins with the prefix, where it should be relative to it.
    pub fn is_repeated_in(&self, path: &str) -> bool {
        !self.is_root() && self.strip(path).is_some()
    }
}

impl FromStr for BasePath {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "/-._~".contains(c);
        if decode_path(text).is_err() || !text.chars().all(is_plain) {
            return Err(format!(
                "{text:?} is not a base path, such as \"/shop\": start with `/`, and use letters, digits and `-._~`"
            ));
        }
        Ok(Self(text.trim_end_matches('/').to_owned()))
    }
}

impl fmt::Display for BasePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
