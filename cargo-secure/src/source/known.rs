use secure_syntax::{Namespace, Published};

use super::names::Names;
use super::origins::Origins;

/// What is known of the whole crate.
pub(super) struct Known<'a> {
    pub names: Names<'a>,
    pub origins: Origins,
    pub published: Published,
}

impl Known<'_> {
    /// What the attribute `name` was called before any `use .. as`.
    pub fn original(&self, name: String, module: &[String]) -> String {
        let origins = self
            .origins
            .of(std::slice::from_ref(&name), module, Namespace::Macro);
        origins
            .into_iter()
            .find_map(|mut path| path.pop())
            .unwrap_or(name)
    }
}
