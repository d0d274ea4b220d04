//! The ways in that have no rule of their own, and how they changed.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};

use super::row::NOT_GUARDED;
use crate::way_in::{Cover, WayIn};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Handler {
    pub name: String,
    /// The guarded functions and named rules that it relies on.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub calls: BTreeSet<String>,
    /// Whether an acknowledgement or a pointcut says that it needs no rule.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub open: bool,
}

impl Handler {
    pub fn of(way: &WayIn) -> Option<Self> {
        let calls = match &way.cover {
            Cover::Rule => return None,
            Cover::Callees(guards) => guards.clone(),
            Cover::Open | Cover::Acknowledged | Cover::None => BTreeSet::new(),
        };
        Some(Self {
            name: way.name.clone(),
            calls,
            open: matches!(way.cover, Cover::Open | Cover::Acknowledged),
        })
    }

    /// Whether it lacks something that stood between `was` and a caller.
    pub fn has_lost(&self, was: &Self) -> bool {
        !was.calls.is_subset(&self.calls)
    }
}

impl fmt::Display for Handler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Vec::from_iter(self.calls.iter().map(String::as_str)).join(", ") {
            calls if !calls.is_empty() => write!(f, "no rule, and calls {calls}"),
            _ if self.open => f.write_str("no rule, and open on purpose"),
            _ => f.write_str(NOT_GUARDED),
        }
    }
}

/// By name. Closures and twins under `cfg` can share one, so each has the most that one program has.
pub(super) fn by_name<'a>(
    programs: impl Iterator<Item = &'a Vec<Handler>>,
) -> BTreeMap<&'a str, &'a [Handler]> {
    let mut all = BTreeMap::<_, &[Handler]>::new();
    for alike in programs.flat_map(|handlers| handlers.chunk_by(|a, b| a.name == b.name)) {
        let known = all.entry(&*alike[0].name).or_default();
        if alike.len() > known.len() {
            *known = alike;
        }
    }
    all
}
