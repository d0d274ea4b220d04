use secure_syntax::Published;

use super::names::Names;
use super::origins::Origins;

/// What is known of the whole crate.
pub(super) struct Known<'a> {
    pub names: Names<'a>,
    pub origins: Origins,
    pub published: Published,
}

impl Known<'_> {
    /// What `name` was called before a `use .. as` in `module`.
    pub fn original(&self, name: String, module: &[String]) -> String {
        let is_renamed = self.names.aliases.contains(&name);
        let from = is_renamed
            .then(|| self.origins.imported(&name, module))
            .flatten();
        from.and_then(|path| path.last().cloned()).unwrap_or(name)
    }
}
