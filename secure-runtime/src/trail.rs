//! What a deciding run saw of each term, in a few bits.
//!
//! A trail is a plain value with no destructor, so the optimiser drops it where the call is allowed.

use std::cell::Cell;
use std::collections::hash_map::{Entry, HashMap};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

/// One step of a run. The rule's own shape tells which term it is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// A term's outcome. That of a named rule is `true` if the rule was entered, and its own marks follow.
    Known(bool),
    /// With the place of the absent value among the term's [`values`](secure_core::__private::Term::values).
    Unknown(Option<u8>),
    /// A table that was not asked.
    Unasked,
    /// The rest of an `and` or an `or` was skipped.
    Cut,
}

/// Two bits say `Cut`, false or true. This says that five more follow.
const LONG: u8 = 3;

const UNKNOWN: u8 = 0;
const UNASKED: u8 = 1;
/// Sixteen more bits follow, with a place in [`STORE`].
const STORED: u8 = 2;
const FIRST_ABSENT: u8 = 3;

/// The place of what the store had no room for.
const LOST: u16 = u16::MAX;

/// Marks, with the first in the highest of `len` bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Trail {
    pub bits: u64,
    pub len: u8,
}

impl Trail {
    pub const EMPTY: Self = Self { bits: 0, len: 0 };

    #[inline(always)]
    const fn long(code: u8) -> Self {
        let bits = (LONG << 5 | code) as u64;
        Self { bits, len: 7 }
    }

    #[inline(always)]
    pub const fn of(mark: Mark) -> Self {
        let bits = match mark {
            Mark::Cut => 0,
            Mark::Known(truth) => 1 + truth as u64,
            Mark::Unknown(Some(value)) if value < 32 - FIRST_ABSENT => {
                return Self::long(FIRST_ABSENT + value);
            }
            Mark::Unknown(_) => return Self::long(UNKNOWN),
            Mark::Unasked => return Self::long(UNASKED),
        };
        Self { bits, len: 2 }
    }

    #[inline(always)]
    pub fn then(self, next: Self) -> Self {
        let len = self.len.wrapping_add(next.len);
        if len < 64 {
            let bits = self.bits.wrapping_shl(next.len.into()) | next.bits;
            return Self { bits, len };
        }
        let bits = Self::long(STORED).bits << 16 | u64::from(place_of(self, next));
        Self { bits, len: 7 + 16 }
    }

    /// `None` if a part is lost.
    pub fn marks(self) -> Option<Vec<Mark>> {
        let (mut marks, mut unread) = (Vec::new(), vec![self]);
        while let Some(mut trail) = unread.pop() {
            while trail.len > 0 {
                marks.push(match trail.take(2)? as u8 {
                    0 => Mark::Cut,
                    short @ ..LONG => Mark::Known(short == 2),
                    _ => match trail.take(5)? as u8 {
                        UNKNOWN => Mark::Unknown(None),
                        UNASKED => Mark::Unasked,
                        STORED => {
                            let [first, second] =
                                *store().pairs.get(usize::from(trail.take(16)?))?;
                            unread.extend([trail, second]);
                            trail = first;
                            continue;
                        }
                        absent => Mark::Unknown(Some(absent - FIRST_ABSENT)),
                    },
                });
            }
        }
        Some(marks)
    }

    /// Takes off its first `count` bits.
    fn take(&mut self, count: u8) -> Option<u16> {
        self.len = self.len.checked_sub(count)?;
        Some((self.bits >> self.len & ((1 << count) - 1)) as u16)
    }
}

type Pair = [Trail; 2];

/// Each pair of trails that was too long to be one. A pair is kept once and for good, so a run that
/// has been seen before allocates nothing.
#[derive(Default)]
struct Store {
    places: HashMap<Pair, u16>,
    pairs: Vec<Pair>,
}

static STORE: LazyLock<Mutex<Store>> = LazyLock::new(Mutex::default);

fn store() -> MutexGuard<'static, Store> {
    STORE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Store {
    fn place_of(&mut self, pair: Pair) -> u16 {
        let next = u16::try_from(self.pairs.len()).unwrap_or(LOST);
        match self.places.entry(pair) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(_) if next == LOST => LOST,
            Entry::Vacant(new) => {
                self.pairs.push(pair);
                *new.insert(next)
            }
        }
    }
}

thread_local! {
    /// The places that this thread has asked for lately, which spare it the lock.
    static LATELY: [Cell<(Pair, u16)>; 64] = const { [const { Cell::new(([Trail::EMPTY; 2], LOST)) }; 64] };
}

#[cold]
#[inline(never)]
fn place_of(first: Trail, second: Trail) -> u16 {
    let mixed = (first.bits ^ second.bits.rotate_left(32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    LATELY.with(|lately| {
        let (pair, entry) = ([first, second], &lately[(mixed >> 58) as usize]);
        if entry.get().0 != pair {
            entry.set((pair, store().place_of(pair)));
        }
        entry.get().1
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_come_back_in_order_however_many_there_are() {
        let absent = |value| Mark::Unknown(Some(value));
        let kinds = [
            Mark::Known(true),
            Mark::Cut,
            absent(0),
            Mark::Known(false),
            Mark::Unasked,
            absent(28),
            Mark::Unknown(None),
        ];
        let whole =
            |marks: &[Mark]| (marks.iter()).fold(Trail::EMPTY, |all, it| all.then(Trail::of(*it)));
        for count in 0..300 {
            let marks = Vec::from_iter(kinds.into_iter().cycle().take(count));
            let (first, second) = marks.split_at(count / 3);
            assert_eq!(whole(first).then(whole(second)).marks(), Some(marks));
        }
    }

    #[test]
    fn a_full_store_takes_no_more_and_keeps_what_it_has() {
        let mut store = Store::default();
        let mut place_of = |bits| store.place_of([Trail { bits, len: 60 }; 2]);
        assert!((0..LOST).all(|place| place_of(place.into()) == place));
        assert_eq!([1 << 20, 7].map(place_of), [LOST, 7]);
        assert!(store.pairs.get(usize::from(LOST)).is_none());
    }
}
