//! A map of a fixed size, for cached logins and for sessions.
//!
//! A read takes no lock but its shard's, and no cache crate can say whose entry goes when it is full.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::hash::Hash;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use dashmap::{DashMap, Entry};
use foldhash::quality::RandomState;

/// How often entries that are over are dropped, in a map that is not full.
const TIDYING: Duration = Duration::from_secs(60);

pub(crate) trait Kept {
    type Holder: Hash + Eq;

    /// Whose it is. One who holds too many loses them before anyone else loses any.
    fn holder(&self) -> Option<Self::Holder>;

    fn is_over(&self) -> bool;
}

pub(crate) struct BoundedMap<K, V> {
    slots: DashMap<K, Slot<V>, RandomState>,
    capacity: usize,
    /// Counts insertions, which is all the time that an order of eviction needs.
    clock: AtomicU64,
    /// Held while room is made.
    tidied: Mutex<Instant>,
}

struct Slot<V> {
    value: V,
    /// Twice the clock at its last use, and one more if that was a read.
    used: AtomicU64,
}

impl<K: Copy + Hash + Eq, V: Kept> BoundedMap<K, V> {
    pub fn new(capacity: u32) -> Self {
        Self {
            slots: DashMap::default(),
            capacity: capacity as usize,
            clock: AtomicU64::new(0),
            tidied: Mutex::new(Instant::now()),
        }
    }

    #[inline]
    pub fn read<T>(&self, key: &K, read: impl FnOnce(&V) -> Option<T>) -> Option<T> {
        let slot = self.slots.get(key)?;
        slot.used.store(2 * self.clock.load(Relaxed) + 1, Relaxed);
        read(&slot.value)
    }

    /// The value under `key` if it is `usable`, and else `new`, which takes its place.
    pub fn keep_or_insert(&self, key: K, usable: impl FnOnce(&V) -> bool, new: V) -> V
    where
        V: Clone,
    {
        if !self.slots.contains_key(&key) {
            self.make_room();
        }
        match self.slots.entry(key) {
            Entry::Occupied(old) if usable(&old.get().value) => old.get().value.clone(),
            entry => {
                let used = AtomicU64::new(2 * (self.clock.fetch_add(1, Relaxed) + 1));
                entry.insert(Slot { value: new, used }).value.clone()
            }
        }
    }

    pub fn update(&self, key: &K, change: impl FnOnce(&mut V)) {
        if let Some(mut slot) = self.slots.get_mut(key) {
            change(&mut slot.value);
        }
    }

    pub fn remove_if(&self, key: &K, goes: impl FnOnce(&V) -> bool) {
        self.slots.remove_if(key, |_, slot| goes(&slot.value));
    }

    /// Those that are not over.
    pub fn live_values(&self) -> Vec<V>
    where
        V: Clone,
    {
        let live = self.slots.iter().filter(|slot| !slot.value.is_over());
        live.map(|slot| slot.value.clone()).collect()
    }

    /// It looks at each entry.
    pub fn remove_all(&self, goes: impl Fn(&V) -> bool) {
        self.slots.retain(|_, slot| !goes(&slot.value));
    }

    /// Keeps the worthiest that together weigh no more than `most`, and returns their weight.
    pub fn trim(&self, most: usize, weight: impl Fn(&V) -> usize) -> usize {
        self.remove_all(V::is_over);
        let mut kept = 0;
        for key in self.by_worth() {
            self.remove_if(&key, |value| {
                let with_it = kept + weight(value);
                if with_it <= most {
                    kept = with_it;
                }
                with_it > most
            });
        }
        kept
    }

    fn make_room(&self) {
        let mut tidied = self.tidied.lock().unwrap_or_else(PoisonError::into_inner);
        let is_full = self.slots.len() >= self.capacity;
        if is_full || tidied.elapsed() > TIDYING {
            self.remove_all(V::is_over);
            *tidied = Instant::now();
        }
        if is_full {
            // Freeing a share at a time spreads the cost of the sort over many insertions.
            let kept = self.capacity.saturating_sub(self.capacity / 32 + 1);
            for key in self.by_worth().iter().skip(kept) {
                self.slots.remove(key);
            }
        }
    }

    /// The most recently used come first. Last come those beyond a hundredth of the map for one
    /// holder, who keeps those that were read over those that never were.
    fn by_worth(&self) -> Vec<K> {
        let mut entries = Vec::from_iter(self.slots.iter().map(|slot| {
            let slot_of = (*slot.key(), slot.value().value.holder());
            (slot.used.load(Relaxed), slot_of)
        }));
        entries.sort_unstable_by_key(|(used, _)| Reverse((used % 2, *used)));
        let (share, mut held) = ((self.capacity / 100).max(1), HashMap::new());
        let mut ranked = Vec::from_iter(entries.into_iter().map(|(used, (key, holder))| {
            let count = holder.map_or(0, |holder| {
                *held.entry(holder).and_modify(|n| *n += 1).or_insert(1)
            });
            (usize::saturating_sub(count, share), Reverse(used), key)
        }));
        ranked.sort_unstable_by_key(|(excess, used, _)| (*excess, *used));
        ranked.into_iter().map(|(.., key)| key).collect()
    }
}
