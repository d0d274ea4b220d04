use std::fmt;
use std::sync::OnceLock;

use crate::authority::USUAL_LENGTH;

/// A login's profiles. Most logins have one for each role and nobody reads them, so they share one
/// text until somebody does.
#[derive(Clone, Default)]
pub(crate) struct Profiles {
    text: String,
    ends: Vec<usize>,
    listed: OnceLock<Vec<String>>,
}

impl Profiles {
    pub fn new(names: impl Iterator<Item = impl AsRef<str>>) -> Self {
        let mut text = String::with_capacity(names.size_hint().0 * USUAL_LENGTH);
        let ends = names.map(|name| {
            text.push_str(name.as_ref());
            text.len()
        });
        Self {
            ends: ends.collect(),
            text,
            listed: OnceLock::new(),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        let starts = [&0].into_iter().chain(&self.ends);
        (starts.zip(&self.ends)).map(|(start, end)| &self.text[*start..*end])
    }

    pub fn list(&self) -> &[String] {
        (self.listed).get_or_init(|| self.names().map(str::to_owned).collect())
    }

    /// The bytes that it holds until it is listed.
    pub fn weight(&self) -> usize {
        self.text.capacity() + self.ends.capacity() * size_of::<usize>()
    }
}

impl fmt::Debug for Profiles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}
