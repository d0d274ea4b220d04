//! Spring keeps rules, chains and a bean's values in linked maps.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;

/// A repeated key keeps its first position and takes its last value. `replaced` gets the old value
/// and the new.
pub(super) fn last_wins<T, K: Hash + Eq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
    mut replaced: impl FnMut(&T, &T),
) -> Vec<T> {
    let (mut kept, mut positions) = (Vec::new(), HashMap::new());
    for item in items {
        match positions.entry(key(&item)) {
            Entry::Occupied(position) => {
                replaced(&kept[*position.get()], &item);
                kept[*position.get()] = item;
            }
            Entry::Vacant(position) => {
                position.insert(kept.len());
                kept.push(item);
            }
        }
    }
    kept
}
