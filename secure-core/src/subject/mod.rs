mod parser;

use std::fmt;

pub use parser::SubjectError;

/// The subject of a certificate: keys and values in order. Keys may repeat, and their ASCII case
/// is ignored. `Debug` shows the keys only.
///
/// ```
/// # use secure_core::CertificateSubject;
/// let mut subject: CertificateSubject =
///     [("CN", "Test Ltd"), ("OU", "Sales"), ("OU", "North")].into_iter().collect();
/// assert_eq!(subject.get("ou"), Some("Sales"));
/// assert_eq!(subject.get_all("OU").count(), 2);
/// subject.set("OU", "South");
/// assert_eq!(subject.keys().collect::<Vec<_>>(), ["CN", "OU"]);
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct CertificateSubject {
    entries: Vec<(String, String)>,
}

impl CertificateSubject {
    /// An empty subject.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether it has no entries.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Whether `key` has a value.
    pub fn contains(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// The first value of `key`.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.iter()
            .find_map(|(name, value)| name.eq_ignore_ascii_case(key).then_some(value))
    }

    /// Every value of `key`, in order.
    pub fn get_all<'a>(&'a self, key: &'a str) -> impl Iterator<Item = &'a str> {
        self.iter()
            .filter_map(move |(name, value)| name.eq_ignore_ascii_case(key).then_some(value))
    }

    /// Makes `value` the only value of `key`.
    pub fn set(&mut self, key: impl Into<String>, value: impl Into<String>) {
        let key = key.into();
        let place = self.position(&key).unwrap_or(self.entries.len());
        self.remove(&key);
        self.entries.insert(place, (key, value.into()));
    }

    /// Adds a value, keeping those that `key` has.
    pub fn append(&mut self, key: impl Into<String>, value: impl Into<String>) {
        self.entries.push((key.into(), value.into()));
    }

    /// Removes every value of `key`, and returns the first.
    pub fn remove(&mut self, key: &str) -> Option<String> {
        let (_, first) = self.entries.remove(self.position(key)?);
        self.entries
            .retain(|(name, _)| !name.eq_ignore_ascii_case(key));
        Some(first)
    }

    /// Each key once, in order of first appearance.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.iter()
            .enumerate()
            .filter_map(|(index, (key, _))| (self.position(key) == Some(index)).then_some(key))
    }

    /// Every key and value, in order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str()))
    }

    fn position(&self, key: &str) -> Option<usize> {
        self.iter()
            .position(|(name, _)| name.eq_ignore_ascii_case(key))
    }
}

impl<K: Into<String>, V: Into<String>> FromIterator<(K, V)> for CertificateSubject {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let entries = entries.into_iter();
        Self {
            entries: entries.map(|(k, v)| (k.into(), v.into())).collect(),
        }
    }
}

impl fmt::Debug for CertificateSubject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hidden = self.keys().map(|key| (key, format_args!("<hidden>")));
        f.debug_map().entries(hidden).finish()
    }
}
