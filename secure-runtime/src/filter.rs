use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

/// A collection that `pre_filter` and `post_filter` can thin out.
///
/// ```
/// use secure_runtime::Filterable;
///
/// struct Page<T> { items: Vec<T>, next: Option<u64> }
///
/// impl<T> Filterable for Page<T> {
///     type Item = T;
///
///     fn retain_allowed(&mut self, allowed: impl FnMut(&T) -> bool) {
///         self.items.retain(allowed);
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a collection that can be filtered",
    label = "in this rule",
    note = "filters take a `Vec`, a `VecDeque`, a set or a map, owned, in a `Json` or by `&mut`",
    note = "`post_filter` also takes a stream whose type is spelled `impl Stream<Item = T>`, `BoxStream<T>` or `Pin<Box<dyn Stream<Item = T>>>`",
    note = "for a collection of your own, implement `secure_runtime::Filterable`"
)]
pub trait Filterable {
    /// What the rule sees as `filterObject`.
    type Item;

    /// Removes every element that is not `allowed`, keeping the order of the rest.
    fn retain_allowed(&mut self, allowed: impl FnMut(&Self::Item) -> bool);
}

/// The `filterObject` of a map: write `filterObject.key` and `filterObject.value`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MapEntry<K, V> {
    /// The entry's key.
    pub key: K,
    /// The entry's value.
    pub value: V,
}

macro_rules! by_retain {
    ($([$($generics:tt)+] $collection:ty;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)+> Filterable for $collection {
            type Item = T;

            fn retain_allowed(&mut self, allowed: impl FnMut(&T) -> bool) {
                self.retain(allowed);
            }
        }
    )+};
}

by_retain! {
    [T] Vec<T>;
    [T] VecDeque<T>;
    [T: Ord] BTreeSet<T>;
    [T: Eq + Hash, S: BuildHasher] HashSet<T, S>;
}

fn allowed_entries<K, V>(
    entries: impl IntoIterator<Item = (K, V)>,
    allowed: impl FnMut(&MapEntry<K, V>) -> bool,
) -> impl Iterator<Item = (K, V)> {
    let entries = entries.into_iter();
    entries
        .map(|(key, value)| MapEntry { key, value })
        .filter(allowed)
        .map(|entry| (entry.key, entry.value))
}

#[diagnostic::do_not_recommend]
impl<K: Ord, V> Filterable for BTreeMap<K, V> {
    type Item = MapEntry<K, V>;

    fn retain_allowed(&mut self, allowed: impl FnMut(&Self::Item) -> bool) {
        // Collecting entries that are already sorted takes linear time.
        *self = allowed_entries(std::mem::take(self), allowed).collect();
    }
}

#[diagnostic::do_not_recommend]
impl<K: Eq + Hash, V, S: BuildHasher> Filterable for HashMap<K, V, S> {
    type Item = MapEntry<K, V>;

    fn retain_allowed(&mut self, allowed: impl FnMut(&Self::Item) -> bool) {
        let kept: Vec<_> = allowed_entries(self.drain(), allowed).collect();
        self.extend(kept);
    }
}

#[diagnostic::do_not_recommend]
impl<C: Filterable> Filterable for Option<C> {
    type Item = C::Item;

    fn retain_allowed(&mut self, allowed: impl FnMut(&C::Item) -> bool) {
        if let Some(collection) = self {
            collection.retain_allowed(allowed);
        }
    }
}

macro_rules! by_pointer {
    ($([$($bounds:tt)*] $pointer:ty)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<C: Filterable $($bounds)*> Filterable for $pointer {
            type Item = C::Item;

            fn retain_allowed(&mut self, allowed: impl FnMut(&C::Item) -> bool) {
                (**self).retain_allowed(allowed);
            }
        }
    )+};
}

by_pointer!([+ ?Sized] &mut C [+ ?Sized] Box<C>);

// Unlike axum's, it is not made `From` what it holds, which is how other wrappers are known.
#[cfg(feature = "actix")]
by_pointer!([] actix_web::web::Json<C>);
