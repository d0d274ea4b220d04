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
    /// What the attribute or the function `name` was called before any `use .. as`.
    pub fn original(&self, name: String, module: &[String]) -> String {
        if !self.origins.resolver.is_alias(&name) {
            return name;
        }
        let origins = |kind| self.origins.of(std::slice::from_ref(&name), module, kind);
        let mut paths = [Namespace::Macro, Namespace::Value]
            .into_iter()
            .flat_map(origins);
        paths.find_map(|mut path| path.pop()).unwrap_or(name)
    }
}
