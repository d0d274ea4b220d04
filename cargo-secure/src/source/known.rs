use secure_syntax::Published;

use super::names::Names;
use super::origins::Origins;

/// What is known of the whole crate.
pub(super) struct Known<'a> {
    pub names: Names<'a>,
    pub origins: Origins,
    pub published: Published,
}
