//! What the importer has to say about a place in the XML.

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
    pub(super) weight: Weight,
    pub(super) text: String,
}

impl Remark {
    /// The position of its file among those that were given.
    pub fn file(&self) -> usize {
        self.place.file
    }

    /// Its line, counted from 1.
    pub fn line(&self) -> usize {
        self.place.line
    }

    /// One line of text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether somebody has to see to it.
    pub fn is_finding(&self) -> bool {
        self.weight != Weight::Note
    }
}
