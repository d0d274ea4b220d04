//! XLNets' XML. No error says anything of a reply's content, which can hold a password.

use std::fmt;

use roxmltree::{Document, Node};
use secure_text::{Author, decode};
use secure_web::__private::wrappers::outage;
use secure_web::wrapper::{AuthError, BoxError};

use crate::Operation;

pub(crate) const MAX_SIZE: usize = 1 << 20;

type Raw = Result<Vec<u8>, BoxError>;

/// The parameters of a session document. `Debug` hides them.
#[derive(Clone)]
pub struct SessionDocument(Parameters);

impl SessionDocument {
    /// The first value of the parameter `id`, such as `n38personauid`, that is not empty.
    pub fn get(&self, id: &str) -> Option<&str> {
        self.0.get(id)
    }

    /// Every value of the parameter `id` that is not empty.
    pub fn get_all<'a>(&'a self, id: &'a str) -> impl Iterator<Item = &'a str> {
        let pairs = self.0.0.iter();
        pairs.filter_map(move |(key, value)| key.eq_ignore_ascii_case(id).then_some(value.as_str()))
    }

    pub(crate) fn require(&self, id: &str) -> Result<&str, AuthError> {
        self.get(id)
            .ok_or_else(|| bad(Operation::Session, format_args!("has no `{id}`")))
    }
}

impl fmt::Debug for SessionDocument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SessionDocument").finish_non_exhaustive()
    }
}

/// Each value with its parameter's id.
#[derive(Clone)]
pub(crate) struct Parameters(Vec<(String, String)>);

impl Parameters {
    fn of(element: Node<'_, '_>, wanted: impl Fn(&str) -> bool) -> Self {
        let mut pairs = Vec::new();
        for parameter in children(element, "parametro") {
            let Some(id) = parameter
                .attribute("id")
                .filter(|id| id.len() <= 256 && wanted(id))
            else {
                continue;
            };
            for value in children(parameter, "valor") {
                // A comment can split a value in two.
                let text: String = value
                    .children()
                    .filter(Node::is_text)
                    .filter_map(|part| part.text())
                    .collect();
                pairs.extend(
                    (!text.trim().is_empty()).then(|| (id.to_owned(), text.trim().to_owned())),
                );
            }
        }
        Self(pairs)
    }

    pub fn get(&self, id: &str) -> Option<&str> {
        let mut pairs = self.0.iter();
        pairs.find_map(|(key, value)| key.eq_ignore_ascii_case(id).then_some(value.as_str()))
    }
}

/// Whether a warning for an application can mean that the user has no rights there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rights {
    Expected,
    Optional,
}

/// What XLNets says, with what was found in the document.
enum Said<T> {
    Yes(T),
    Warning(Option<T>),
    Error,
}

impl<T> Said<T> {
    fn yes(self) -> Option<T> {
        match self {
            Self::Yes(found) => Some(found),
            _ => None,
        }
    }
}

pub(crate) fn session(raw: Raw) -> Result<Option<SessionDocument>, AuthError> {
    let parameters = read(Operation::Session, raw, |root| {
        Some(Parameters::of(only(root, "N38Sesion")?, |_| true))
    })?;
    Ok(parameters.yes().map(SessionDocument))
}

pub(crate) fn instances(raw: Raw, rights: Rights) -> Result<Vec<String>, AuthError> {
    let instances = read(Operation::SecurityItem, raw, |root| {
        let mut level: Vec<_> = children(root, "elementos").collect();
        level.first()?;
        for _ in 0..3 {
            level = level
                .into_iter()
                .flat_map(|node| children(node, "elemento"))
                .collect();
        }
        let pairs = level
            .into_iter()
            .flat_map(|node| Parameters::of(node, |id| id == "n38uidobjseguridad").0);
        Some(pairs.map(|(_, instance)| instance).collect())
    });
    match instances? {
        Said::Yes(instances) => Ok(instances),
        // Instances beside a warning may be only some of them.
        Said::Warning(found)
            if rights == Rights::Optional && found.as_ref().is_none_or(Vec::is_empty) =>
        {
            Ok(Vec::new())
        }
        _ => Err(refused(Operation::SecurityItem)),
    }
}

/// Only the names are taken out of a person document.
pub(crate) fn person(raw: Raw) -> Result<Parameters, AuthError> {
    let is_name = |id: &str| {
        ["givenname", "sn", "cn"]
            .iter()
            .any(|name| name.eq_ignore_ascii_case(id))
    };
    let person = read(Operation::Person, raw, |root| {
        Some(Parameters::of(only(root, "n38persona")?, is_name))
    });
    person?.yes().ok_or_else(|| refused(Operation::Person))
}

/// An error document says that the session is not valid, which is what was asked for.
pub(crate) fn destroyed(raw: Raw) -> Result<(), AuthError> {
    if raw.as_ref().is_ok_and(|bytes| bytes.is_empty()) {
        return Ok(());
    }
    read(Operation::Destroy, raw, |_| Some(())).map(drop)
}

fn read<T>(
    operation: Operation,
    raw: Raw,
    extract: impl FnOnce(Node<'_, '_>) -> Option<T>,
) -> Result<Said<T>, AuthError> {
    let bytes =
        raw.map_err(|cause| outage(&format!("XLNets' {operation} reply did not arrive"), cause))?;
    if bytes.len() > MAX_SIZE {
        return Err(bad(operation, "is larger than 1 MiB"));
    }
    let text = decode(&bytes, Author::Program)
        .map_err(|_| bad(operation, "is not in the encoding that it declares"))?;
    let document = Document::parse(text.trim_start()).map_err(|error| match error {
        roxmltree::Error::DtdDetected => bad(operation, "has a DTD"),
        other => bad(
            operation,
            format_args!("is not well-formed XML at {}", other.pos()),
        ),
    })?;
    let root = document.root_element();
    if !root.has_tag_name("n38") {
        return Err(bad(operation, "is not an n38 document"));
    }
    if children(root, "error").next().is_some() {
        return Ok(Said::Error);
    }
    if children(root, "warning").next().is_some() {
        return Ok(Said::Warning(extract(root)));
    }
    extract(root)
        .map(Said::Yes)
        .ok_or_else(|| bad(operation, "does not have the expected element exactly once"))
}

fn children<'a, 'i>(
    parent: Node<'a, 'i>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'i>> {
    parent
        .children()
        .filter(move |child| child.has_tag_name(name))
}

/// The element of this `subtipo`. With two, it would be a guess whose they are.
fn only<'a, 'i>(root: Node<'a, 'i>, subtype: &str) -> Option<Node<'a, 'i>> {
    let mut found = root.descendants().filter(|node| {
        node.has_tag_name("elemento")
            && node
                .attribute("subtipo")
                .is_some_and(|found| found.eq_ignore_ascii_case(subtype))
    });
    found.next().filter(|_| found.next().is_none())
}

/// The session has just been found valid, so a login page would send the user straight back.
fn refused(operation: Operation) -> AuthError {
    bad(
        operation,
        "is an error or a warning, though the session is valid",
    )
}

pub(crate) fn bad(operation: Operation, what: impl fmt::Display) -> AuthError {
    AuthError::unavailable(format!("XLNets' {operation} reply {what}"))
}
