//! The bytes of a file as a tree with line numbers.

use roxmltree::{Document, Error, Node, ParsingOptions};
use secure_text::{Author, printable};

use super::words::is_among;

pub(super) const SECURITY: &str = "http://www.springframework.org/schema/security";
pub(super) const OAUTH: &str = "http://www.springframework.org/schema/security/oauth2";
pub(super) const BEANS: &str = "http://www.springframework.org/schema/beans";
const MAX_NODES: u32 = 500_000;

pub(super) type Element<'a> = Node<'a, 'a>;

/// A file to import.
#[derive(Clone, Copy, Debug)]
pub struct XmlFile<'a> {
    /// Its path, by which remarks call it and an `<import>` finds it.
    pub name: &'a str,
    /// Its contents, in any usual encoding.
    pub bytes: &'a [u8],
}

impl XmlFile<'_> {
    pub(super) fn decode(&self) -> Result<String, String> {
        secure_text::decode(self.bytes, Author::Person)
            .map_err(|cause| format!("{}: {cause}", self.name))
    }
}

pub(super) struct Tree<'a> {
    pub name: &'a str,
    pub document: Document<'a>,
    first_line: usize,
    breaks: Vec<usize>,
}

impl<'a> Tree<'a> {
    pub fn parse(name: &'a str, text: &'a str) -> Result<Self, String> {
        // XML allows nothing before its declaration, but people leave blank lines there.
        let (blank, text) = text.split_at(text.len() - text.trim_start().len());
        let skipped = blank.matches('\n').count();
        let options = ParsingOptions {
            allow_dtd: true,
            nodes_limit: MAX_NODES,
            ..ParsingOptions::default()
        };
        let document = Document::parse_with_options(text, options).map_err(|cause| {
            let (said, place) = (printable(&cause.to_string()), cause.pos());
            let (said, line) = match cause {
                Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
                    (said, text.lines().count())
                }
                _ => (
                    said.replace(
                        &format!(" at {place}"),
                        &format!(" at column {}", place.col),
                    ),
                    place.row as usize,
                ),
            };
            format!("{name}:{}: not well-formed XML: {said}", skipped + line)
        })?;
        Ok(Self {
            name,
            document,
            first_line: 1 + skipped,
            breaks: text.match_indices('\n').map(|(at, _)| at).collect(),
        })
    }

    pub fn line_at(&self, offset: usize) -> usize {
        self.first_line + self.breaks.partition_point(|at| *at < offset)
    }
}

pub(super) fn name<'a>(element: Element<'a>) -> &'a str {
    element.tag_name().name()
}

/// Spring takes a blank attribute for a missing one.
pub(super) fn attribute<'a>(element: Element<'a>, name: &str) -> Option<&'a str> {
    let value = element.attribute(name)?.trim();
    (!value.is_empty()).then_some(value)
}

pub(super) fn children<'a>(element: Element<'a>) -> impl Iterator<Item = Element<'a>> {
    let all = element.children();
    all.filter(|child| child.is_element() && name(*child) != "description")
}

/// The first attribute that is not among the words of `known`.
pub(super) fn unknown_attribute<'a>(element: Element<'a>, known: &str) -> Option<&'a str> {
    let own = element.attributes().filter(|it| it.namespace().is_none());
    own.map(|it| it.name()).find(|name| !is_among(name, known))
}

pub(super) fn has_placeholder(text: &str) -> bool {
    text.contains("${") || text.contains("#{")
}
