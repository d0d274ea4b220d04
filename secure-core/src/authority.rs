//! The names that a caller holds.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::OnceLock;

use foldhash::fast::FixedState;

pub(crate) const ROLE_PREFIX: &str = "ROLE_";
pub(crate) const ANONYMOUS_ROLE: &str = "ROLE_ANONYMOUS";

/// Up to this many authorities are found through their hashes' buckets, and more by sorting them.
const FEW: u8 = 64;
const BUCKETS: usize = 32;

/// Room for a name of the usual length, so that the text seldom grows.
pub(crate) const USUAL_LENGTH: usize = 24;

/// The authority under which `role` is held.
pub fn role_authority(role: &str) -> Cow<'_, str> {
    if role.starts_with(ROLE_PREFIX) {
        Cow::Borrowed(role)
    } else {
        Cow::Owned([ROLE_PREFIX, role].concat())
    }
}

/// An authority with its hash, which is worked out once however often it is looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name<'a> {
    /// Its lowest bit says whether the authority starts with `ROLE_`.
    hash: u64,
    /// What follows any `ROLE_`.
    rest: &'a [u8],
}

/// The keys are the program's own names, so a caller cannot crowd a bucket, and the seed can be fixed.
pub type ByName<V> = HashMap<Name<'static>, V, FixedState>;

impl<'a> Name<'a> {
    /// The name of exactly `authority`.
    #[inline]
    pub fn of(authority: &'a str) -> Self {
        let role = authority.strip_prefix(ROLE_PREFIX);
        Self::new(role.unwrap_or(authority), role.is_some())
    }

    /// The name under which `role` is held.
    #[inline]
    pub(crate) fn of_role(role: &'a str) -> Self {
        Self::new(role.strip_prefix(ROLE_PREFIX).unwrap_or(role), true)
    }

    /// The name of `authority`, for a table that lasts as long as the program.
    pub fn lasting(authority: &str) -> Name<'static> {
        Name::of(authority.to_owned().leak())
    }

    #[inline]
    fn new(rest: &'a str, is_role: bool) -> Self {
        let mut hasher = FixedState::default().build_hasher();
        hasher.write(rest.as_bytes());
        Self {
            hash: hasher.finish() << 1 | u64::from(is_role),
            rest: rest.as_bytes(),
        }
    }
}

impl Hash for Name<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

/// A set of authorities. A caller may be built for every request, so they share one text, and are
/// sorted only if somebody asks.
#[derive(Clone, Default)]
pub struct Authorities {
    text: String,
    /// As they were added, with any repeats.
    entries: Vec<Entry>,
    /// The last entry of each bucket, counted from 1. Only the first [`FEW`] are in one.
    buckets: [u8; BUCKETS],
    /// The places of the entries.
    sorted: OnceLock<Box<[usize]>>,
}

#[derive(Clone, Copy)]
struct Entry {
    hash: u64,
    /// Its text runs to where the next one's starts.
    start: usize,
    /// The entry before it in its bucket, counted from 1.
    earlier: u8,
}

impl Authorities {
    pub(crate) fn add_roles(&mut self, roles: impl IntoIterator<Item = impl AsRef<str>>) {
        self.add(roles, true);
    }

    /// Adds authorities as they are spelled.
    pub fn add_exactly(&mut self, authorities: impl IntoIterator<Item = impl AsRef<str>>) {
        self.add(authorities, false);
    }

    #[inline]
    fn add(&mut self, names: impl IntoIterator<Item = impl AsRef<str>>, are_roles: bool) {
        let names = names.into_iter();
        self.sorted.take();
        self.entries.reserve(names.size_hint().0);
        self.text.reserve(names.size_hint().0 * USUAL_LENGTH);
        for name in names {
            let (name, start) = (name.as_ref(), self.text.len());
            let hash = if are_roles && !name.starts_with(ROLE_PREFIX) {
                self.text.push_str(ROLE_PREFIX);
                Name::new(name, true).hash
            } else {
                Name::of(name).hash
            };
            self.text.push_str(name);
            let earlier = match u8::try_from(self.entries.len() + 1) {
                Ok(number @ ..=FEW) => std::mem::replace(&mut self.buckets[bucket(hash)], number),
                _ => 0,
            };
            self.entries.push(Entry {
                hash,
                start,
                earlier,
            });
        }
    }

    /// In no order, and with any repeats.
    #[inline]
    pub(crate) fn names(&self) -> impl Iterator<Item = Name<'_>> {
        (0..self.entries.len()).map(|place| self.name(place))
    }

    /// Sorted, and each once.
    pub(crate) fn texts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.sorted().iter().map(|place| self.text(*place))
    }

    #[inline(always)]
    pub(crate) fn contains(&self, name: Name<'_>) -> bool {
        if self.entries.len() > FEW.into() {
            return self.search(name);
        }
        let place = |number: u8| usize::from(number).checked_sub(1);
        let last = place(self.buckets[bucket(name.hash)]);
        std::iter::successors(last, |later| place(self.entries[*later].earlier))
            .any(|place| self.entries[place].hash == name.hash && self.name(place) == name)
    }

    /// The bytes that it holds once it is sorted.
    pub(crate) fn weight(&self) -> usize {
        self.text.capacity() + self.entries.capacity() * (size_of::<Entry>() + size_of::<usize>())
    }

    /// Whether the two have an authority in common.
    pub(crate) fn meets(&self, other: &Self) -> bool {
        let (fewer, more) = match self.entries.len() < other.entries.len() {
            true => (self, other),
            false => (other, self),
        };
        fewer.names().any(|name| more.contains(name))
    }

    fn search(&self, name: Name<'_>) -> bool {
        let prefix = &ROLE_PREFIX.as_bytes()[..prefix_length(name.hash)];
        let order = |place: &usize| {
            let held = self.text(*place).as_bytes();
            let (head, rest) = held.split_at(prefix.len().min(held.len()));
            (head, rest).cmp(&(prefix, name.rest))
        };
        self.sorted().binary_search_by(order).is_ok()
    }

    fn sorted(&self) -> &[usize] {
        self.sorted.get_or_init(|| {
            let mut places = Vec::from_iter(0..self.entries.len());
            places.sort_unstable_by_key(|place| self.text(*place));
            places.dedup_by_key(|place| self.text(*place));
            places.into()
        })
    }

    #[inline]
    fn name(&self, place: usize) -> Name<'_> {
        let (hash, Range { start, end }) = (self.entries[place].hash, self.span(place));
        let rest = &self.text.as_bytes()[start + prefix_length(hash)..end];
        Name { hash, rest }
    }

    fn text(&self, place: usize) -> &str {
        &self.text[self.span(place)]
    }

    #[inline]
    fn span(&self, place: usize) -> Range<usize> {
        let next = self.entries.get(place + 1);
        self.entries[place].start..next.map_or(self.text.len(), |next| next.start)
    }
}

#[inline]
fn bucket(hash: u64) -> usize {
    (hash >> 32) as usize % BUCKETS
}

#[inline]
fn prefix_length(hash: u64) -> usize {
    usize::from(hash & 1 == 1) * ROLE_PREFIX.len()
}

impl fmt::Debug for Authorities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.texts()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_name_with_the_same_hash_is_not_held() {
        let mut held = Authorities::default();
        held.add_roles(["GUEST"]);
        let guest = Name::of_role("GUEST");
        let twin = Name {
            rest: b"ADMIN",
            ..guest
        };
        assert!(held.contains(guest) && !held.contains(twin));
        let table = HashMap::<_, _, FixedState>::from_iter([(twin, ())]);
        assert!(held.names().all(|name| !table.contains_key(&name)));
    }
}
