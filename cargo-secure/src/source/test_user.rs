//! The warning about `#[with_user]` on a function that is no test.

use secure_core::__private::{FunctionPath, Warning};
use secure_syntax::{is_test_only, names_of};

use super::files::SourceFile;
use super::scope::Function;
use crate::finding::Finding;

pub(super) fn find(
    function: &Function<'_>,
    path: &FunctionPath,
    file: &SourceFile,
) -> Option<Finding> {
    let has_user = names_of(function.attributes)
        .iter()
        .any(|name| name == "with_user");
    (has_user && !is_test_only(function.attributes)).then(|| {
        let message = format!(
            "`{path}` is no test, and runs as the user of its #[with_user] whoever calls it"
        );
        let span = function.signature.ident.span();
        file.warning(Warning::TestUser, span, message, "remove the attribute")
    })
}
