//! What the importer has to say about a place in the XML.

use std::fmt;

/// How much a remark matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Weight {
    /// The output needs no change.
    Note,
    /// The output is safe to use, but refuses more than Spring did, or lacks something.
    Finding,
    /// Going on without it could let somebody in, so the settings do not load.
    StopsStart,
    /// The same for the pointcuts, which do not compile.
    StopsBuild,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct XmlPosition {
    /// Which of the files.
    pub file: usize,
    pub line: usize,
    /// Tells the elements of one line apart.
    pub offset: usize,
}

/// A remark on one line of a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Remark {
    pub(super) place: XmlPosition,
    pub(super) file: String,
    pub(super) weight: Weight,
    pub(super) text: String,
}

impl Remark {
    pub(super) fn is_finding(&self) -> bool {
        self.weight != Weight::Note
    }
}

/// One line, as `FILE:LINE: text`.
impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = if self.is_finding() { "" } else { "note: " };
        write!(f, "{}:{}: {label}{}", self.file, self.place.line, self.text)
    }
}
