//! A filter that reads `filterObject.item`, which on a map of lists is about each element of each list.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use crate::Filterable;

/// Its `filterObject`.
#[derive(Debug)]
pub struct ListEntry<K, T> {
    pub key: K,
    pub item: T,
}

/// A map, or an `Option` of one or a pointer to one.
pub trait MapOfLists {
    type Key;
    type List: IntoIterator + FromIterator<<Self::List as IntoIterator>::Item>;

    /// Replaces each entry with what `change` makes of it.
    fn change(&mut self, change: impl FnMut(Entry<Self>) -> Option<Entry<Self>>);
}

type Entry<M> = (<M as MapOfLists>::Key, <M as MapOfLists>::List);

impl<K: Ord, V: IntoIterator + FromIterator<V::Item>> MapOfLists for BTreeMap<K, V> {
    type Key = K;
    type List = V;

    fn change(&mut self, change: impl FnMut((K, V)) -> Option<(K, V)>) {
        *self = std::mem::take(self)
            .into_iter()
            .filter_map(change)
            .collect();
    }
}

impl<K: Eq + Hash, V: IntoIterator + FromIterator<V::Item>, S: BuildHasher> MapOfLists
    for HashMap<K, V, S>
{
    type Key = K;
    type List = V;

    fn change(&mut self, change: impl FnMut((K, V)) -> Option<(K, V)>) {
        let kept = Vec::from_iter(self.drain().filter_map(change));
        self.extend(kept);
    }
}

impl<M: MapOfLists> MapOfLists for Option<M> {
    type Key = M::Key;
    type List = M::List;

    fn change(&mut self, change: impl FnMut(Entry<M>) -> Option<Entry<M>>) {
        if let Some(map) = self {
            map.change(change);
        }
    }
}

impl<M: MapOfLists> MapOfLists for &mut M {
    type Key = M::Key;
    type List = M::List;

    fn change(&mut self, change: impl FnMut(Entry<M>) -> Option<Entry<M>>) {
        (**self).change(change);
    }
}

#[derive(Debug)]
pub struct Lists<'a, C: ?Sized>(pub &'a mut C);

impl<M: MapOfLists> Lists<'_, M> {
    pub fn or_itself(&mut self) -> &mut Self {
        self
    }
}

/// Any other collection, whose elements may have a field `item` of their own.
pub trait NoLists<C: ?Sized> {
    fn or_itself(&mut self) -> &mut C;
}

impl<C: ?Sized> NoLists<C> for Lists<'_, C> {
    fn or_itself(&mut self) -> &mut C {
        self.0
    }
}

impl<M: MapOfLists> Filterable for Lists<'_, M> {
    type Item = ListEntry<M::Key, <M::List as IntoIterator>::Item>;

    /// A key whose list is left empty goes too, since it would tell that something is hidden.
    fn retain_allowed(&mut self, mut allowed: impl FnMut(&Self::Item) -> bool) {
        self.0.change(|(mut key, list)| {
            let mut kept = Vec::new();
            for item in list {
                let entry = ListEntry { key, item };
                if allowed(&entry) {
                    kept.push(entry.item);
                }
                key = entry.key;
            }
            (!kept.is_empty()).then(|| (key, kept.into_iter().collect()))
        });
    }
}
