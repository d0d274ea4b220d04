//! What the directory answers (RFC 4511). ldap3's own reader has no limit on size or depth, and
//! panics on a message that is not well-formed.

use std::io;

use tokio::io::{AsyncRead, AsyncReadExt};

use crate::entry::Entry;
use crate::request::{PAGING, PASSWORD_POLICY};

/// For all the messages that answer one bind or one search.
pub(crate) const MAX_BYTES: usize = 4 << 20;

const OCTET_STRING: u8 = 0x04;
const SEQUENCE: u8 = 0x30;

pub(crate) enum Message {
    Entry(Entry),
    /// The URLs of a part of the tree that another server has.
    Reference(Vec<String>),
    Done(Outcome),
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub code: u32,
    pub diagnostic: String,
    /// What asks for the next page. It is empty after the last.
    pub cookie: Vec<u8>,
    /// Whether the password policy objects, even to a bind that succeeded.
    pub has_policy_error: bool,
}

pub(crate) fn bad(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, what)
}

fn malformed() -> io::Error {
    bad("the reply is malformed")
}

fn number(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |sum: usize, byte| {
        sum.saturating_mul(256).saturating_add((*byte).into())
    })
}

/// The BER elements in a constructed one.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    /// The next one's tag and content.
    fn any(&mut self) -> Option<(u8, &'a [u8])> {
        let ([tag, first], rest) = self.0.split_first_chunk()?;
        let (length, rest) = match *first {
            short @ ..0x80 => (short.into(), rest),
            0x80 => return None,
            long => rest
                .split_at_checked((long & 0x7f).into())
                .map(|(length, rest)| (number(length), rest))?,
        };
        let (content, rest) = rest.split_at_checked(length)?;
        self.0 = rest;
        Some((*tag, content))
    }

    fn next(&mut self, tag: u8) -> Option<&'a [u8]> {
        self.any()
            .and_then(|(found, content)| (found == tag).then_some(content))
    }

    fn text(&mut self) -> Option<String> {
        String::from_utf8(self.next(OCTET_STRING)?.to_vec()).ok()
    }

    /// Every one that is left. A list is never read in part.
    fn all<T>(mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        std::iter::from_fn(|| (!self.0.is_empty()).then(|| read(&mut self))).collect()
    }
}

/// The next message, which must answer request `id`. Its size is taken from `room` before it is read.
pub(crate) async fn read(
    stream: &mut (impl AsyncRead + Unpin),
    id: u32,
    room: &mut usize,
) -> io::Result<Message> {
    let length = match [stream.read_u8().await?, stream.read_u8().await?] {
        [SEQUENCE, short @ 0..=0x7f] => short.into(),
        [SEQUENCE, long @ 0x81..=0xff] => {
            let mut length = vec![0; (long & 0x7f).into()];
            stream.read_exact(&mut length).await?;
            number(&length)
        }
        _ => return Err(malformed()),
    };
    *room = (room.checked_sub(length)).ok_or_else(|| bad("the reply is larger than 4 MiB"))?;
    let mut content = vec![0; length];
    stream.read_exact(&mut content).await?;
    let mut fields = Fields(&content);
    match fields.next(0x02).map(number) {
        Some(0) => Err(io::Error::new(
            io::ErrorKind::ConnectionAborted,
            "the server is closing the connection",
        )),
        Some(found) if found == id as usize => message(fields).ok_or_else(malformed),
        _ => Err(malformed()),
    }
}

fn message(mut fields: Fields<'_>) -> Option<Message> {
    let (tag, operation) = fields.any()?;
    let mut operation = Fields(operation);
    match tag {
        0x64 => {
            let dn = operation.text()?;
            let attributes = Fields(operation.next(SEQUENCE)?).all(attribute)?;
            Some(Message::Entry(Entry::new(dn, attributes)))
        }
        0x73 => operation.all(Fields::text).map(Message::Reference),
        // The end of a bind, of a search, and of StartTLS.
        0x61 | 0x65 | 0x78 => outcome(operation, fields).map(Message::Done),
        _ => None,
    }
}

fn attribute(list: &mut Fields<'_>) -> Option<(String, Vec<Vec<u8>>)> {
    let mut fields = Fields(list.next(SEQUENCE)?);
    let name = fields.text()?;
    let values = Fields(fields.next(0x31)?).all(|set| Some(set.next(OCTET_STRING)?.to_vec()))?;
    Some((name, values))
}

fn outcome(mut result: Fields<'_>, mut rest: Fields<'_>) -> Option<Outcome> {
    let code = result.next(0x0a).filter(|code| !code.is_empty())?;
    let _matched_dn = result.next(OCTET_STRING)?;
    let diagnostic = String::from_utf8_lossy(result.next(OCTET_STRING)?);
    let mut outcome = Outcome {
        code: number(code).try_into().ok()?,
        diagnostic: diagnostic.chars().take(200).collect(),
        ..Outcome::default()
    };
    let controls = if rest.0.is_empty() {
        &[]
    } else {
        rest.next(0xa0)?
    };
    for control in Fields(controls).all(|list| list.next(SEQUENCE))? {
        let mut control = Fields(control);
        let name = control.text()?;
        let value = control
            .all(Fields::any)?
            .pop()
            .filter(|(tag, _)| *tag == OCTET_STRING);
        let value = value.map(|(_, value)| Fields(value).next(SEQUENCE).map(Fields));
        match (name.as_str(), value) {
            (PAGING, value) => outcome.cookie = value??.all(Fields::any)?.get(1)?.1.to_vec(),
            (PASSWORD_POLICY, Some(value)) => {
                outcome.has_policy_error =
                    value?.all(Fields::any)?.iter().any(|(tag, _)| *tag == 0x81);
            }
            _ => {}
        }
    }
    Some(outcome)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn no_damage_to_an_entry_panics_and_none_that_is_cut_short_is_read() {
        let whole = b"\x30\x1b\x02\x01\x01\x64\x16\x04\x03a=b\x30\x0f\x30\x0d\x04\x01m\x31\x08\x04\x02g1\x04\x02g2";
        let groups = async |mut bytes: &[u8]| match read(&mut bytes, 1, &mut 64).await {
            Ok(Message::Entry(entry)) => Some(entry.bytes("m").count()),
            _ => None,
        };
        assert_eq!(groups(whole).await, Some(2));
        for at in 0..whole.len() {
            assert_eq!(groups(&whole[..at]).await, None);
            for byte in 0..=u8::MAX {
                let mut damaged = *whole;
                damaged[at] = byte;
                groups(&damaged).await;
            }
        }
    }
}
