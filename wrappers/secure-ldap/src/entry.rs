use std::borrow::Cow;

use base64::prelude::*;

/// A directory entry.
pub(crate) struct Entry {
    pub dn: String,
    attributes: Vec<(String, Vec<Vec<u8>>)>,
}

/// A binary value is given in Base64.
fn as_text(value: &[u8]) -> Cow<'_, str> {
    str::from_utf8(value).map_or_else(|_| BASE64_STANDARD.encode(value).into(), Cow::Borrowed)
}

impl Entry {
    pub fn new(dn: String, attributes: Vec<(String, Vec<Vec<u8>>)>) -> Self {
        Self { dn, attributes }
    }

    /// The attributes' names, with any options.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.attributes.iter().map(|(name, _)| name.as_str())
    }

    pub fn bytes(&self, attribute: &str) -> impl Iterator<Item = &[u8]> {
        let named = self
            .attributes
            .iter()
            .filter(|(name, _)| name.eq_ignore_ascii_case(attribute));
        named.flat_map(|(_, values)| values).map(Vec::as_slice)
    }

    pub fn all(&self, attribute: &str) -> impl Iterator<Item = Cow<'_, str>> {
        self.bytes(attribute).map(as_text)
    }

    pub fn first(&self, attribute: &str) -> Option<Cow<'_, str>> {
        self.all(attribute).next()
    }
}
