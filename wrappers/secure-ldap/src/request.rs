//! The three requests that the wrapper sends (RFC 4511).

use std::io;

use bytes::BytesMut;
use ldap3::asn1::{
    ASNTag, Boolean, Enumerated, Integer, OctetString, Sequence, Tag, TagClass, write,
};

pub(crate) const PAGING: &str = "1.2.840.113556.1.4.319";
pub(crate) const PASSWORD_POLICY: &str = "1.3.6.1.4.1.42.2.27.8.5.1";
const START_TLS: &str = "1.3.6.1.4.1.1466.20037";

/// Under the limits that servers come with: 500 in OpenLDAP, and 1,000 in Active Directory.
pub(crate) const PAGE_SIZE: i64 = 250;

#[derive(Clone, Copy)]
pub(crate) enum Scope {
    Base = 0,
    One = 1,
    Subtree = 2,
}

#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub base: &'a str,
    pub scope: Scope,
    pub filter: &'a str,
    /// With none, only DNs come back.
    pub attributes: &'a [&'a str],
    /// More entries than this are an error.
    pub limit: u16,
}

impl<'a> Search<'a> {
    pub fn entry(dn: &'a str, attributes: &'a [&'a str]) -> Self {
        Self {
            base: dn,
            scope: Scope::Base,
            filter: "(objectClass=*)",
            attributes,
            limit: 1,
        }
    }
}

/// An operation, and a control that the server may ignore.
pub(crate) struct Request(Tag, Option<Tag>);

fn text(value: impl AsRef<[u8]>) -> Tag {
    Tag::OctetString(OctetString {
        inner: value.as_ref().to_vec(),
        ..Default::default()
    })
}

/// A text under the tag `[0]`.
fn first_choice(value: &str) -> Tag {
    Tag::OctetString(OctetString {
        class: TagClass::Context,
        id: 0,
        inner: value.into(),
    })
}

fn integer(inner: i64) -> Tag {
    Tag::Integer(Integer {
        inner,
        ..Default::default()
    })
}

fn enumerated(inner: i64) -> Tag {
    Tag::Enumerated(Enumerated {
        inner,
        ..Default::default()
    })
}

fn sequence(inner: Vec<Tag>) -> Tag {
    Tag::Sequence(Sequence {
        inner,
        ..Default::default()
    })
}

fn tagged(class: TagClass, id: u64, inner: Vec<Tag>) -> Tag {
    Tag::Sequence(Sequence { class, id, inner })
}

fn encode(tag: Tag) -> io::Result<BytesMut> {
    let mut bytes = BytesMut::new();
    write::encode_into(&mut bytes, tag.into_structure())?;
    Ok(bytes)
}

impl Request {
    pub fn start_tls() -> Self {
        Self(
            tagged(TagClass::Application, 23, vec![first_choice(START_TLS)]),
            None,
        )
    }

    pub fn bind(dn: &str, password: &str) -> Self {
        let fields = vec![integer(3), text(dn), first_choice(password)];
        Self(
            tagged(TagClass::Application, 0, fields),
            Some(sequence(vec![text(PASSWORD_POLICY)])),
        )
    }

    /// With a cookie, which is empty at first, it asks for one page (RFC 2696).
    pub fn search(search: &Search<'_>, cookie: Option<&[u8]>) -> io::Result<Self> {
        let filter = ldap3::parse_filter(search.filter)
            .map_err(|()| io::Error::new(io::ErrorKind::InvalidData, "its filter is not valid"))?;
        let attributes = match search.attributes {
            [] => &["1.1"],
            some => some,
        };
        // OpenLDAP refuses a paged search whose limit is above its own.
        let limit = cookie.map_or(search.limit, |_| 0);
        let (never_follow_aliases, no_time_limit) = (enumerated(0), integer(0));
        let with_values = Tag::Boolean(Boolean {
            inner: false,
            ..Default::default()
        });
        let fields = vec![
            text(search.base),
            enumerated(search.scope as i64),
            never_follow_aliases,
            integer(limit.into()),
            no_time_limit,
            with_values,
            filter,
            sequence(attributes.iter().map(text).collect()),
        ];
        let page = cookie.map(|cookie| encode(sequence(vec![integer(PAGE_SIZE), text(cookie)])));
        let control = page
            .transpose()?
            .map(|page| sequence(vec![text(PAGING), text(page)]));
        Ok(Self(tagged(TagClass::Application, 3, fields), control))
    }

    pub fn encode(self, id: u32) -> io::Result<BytesMut> {
        let mut fields = vec![integer(id.into()), self.0];
        fields.extend(
            self.1
                .map(|control| tagged(TagClass::Context, 0, vec![control])),
        );
        encode(sequence(fields))
    }
}
