//! The lines that an acknowledgement is for.

use proc_macro2::Span;
use secure_core::__private::Acknowledgement;
use secure_syntax::Acknowledge;
use syn::spanned::Spanned;

use super::files::SourceFile;

/// A warning that `verify()` gives too is acknowledged at `places`, which are all that the running
/// program knows. Any other is acknowledged on every line of `item`.
pub(super) fn cover(
    all: &[Acknowledge],
    places: &[Span],
    item: &dyn Spanned,
    file: &SourceFile,
) -> Vec<Acknowledgement> {
    let mut covered = Vec::new();
    for Acknowledge { warning, reason } in all {
        let at = |span: &Span| Acknowledgement::at(*warning, reason, &file.at(*span));
        if warning.needs_source() {
            let whole = item.span();
            let last = whole.end().line.try_into().unwrap_or(u32::MAX);
            covered.push(Acknowledgement {
                lines: file.at(whole).line()..=last,
                ..at(&whole)
            });
        } else {
            covered.extend(places.iter().map(at));
        }
    }
    covered
}
