//! A function or a closure that requests reach first.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use secure_core::Location;

#[derive(Clone, Debug)]
pub(crate) struct WayIn {
    /// A function's path, or where a closure is and what it serves.
    pub name: String,
    pub module: String,
    pub location: Location,
    /// Tells it from others on its line, in whichever crate it is declared.
    pub label: String,
    pub serves: String,
    pub cover: Cover,
}

/// From the best to the worst.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cover {
    Rule,
    /// It has no rule, and calls these functions and named rules, which can refuse.
    Callees(BTreeSet<String>),
    /// Its rule refuses nobody.
    Open,
    /// It has no rule, and the program says why.
    Acknowledged,
    None,
}

/// How many ways in have each cover.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub guarded: usize,
    /// Of the guarded ones.
    pub by_callee: usize,
    pub open: usize,
    pub unguarded: usize,
}

impl Tally {
    /// One that is in several programs counts once, at its worst.
    pub fn of<'a>(ways: impl IntoIterator<Item = &'a WayIn>) -> Self {
        let mut worst = HashMap::new();
        for WayIn {
            location,
            label,
            cover,
            ..
        } in ways
        {
            let known = worst.entry((location, label)).or_insert(cover);
            *known = cover.max(known);
        }
        let count = |is_it: fn(&Cover) -> bool| worst.values().filter(|cover| is_it(cover)).count();
        Self {
            guarded: count(|cover| matches!(cover, Cover::Rule | Cover::Callees(_))),
            by_callee: count(|cover| matches!(cover, Cover::Callees(_))),
            open: count(|cover| matches!(cover, Cover::Open | Cover::Acknowledged)),
            unguarded: count(|cover| *cover == Cover::None),
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            guarded,
            by_callee,
            open,
            unguarded,
        } = self;
        write!(
            f,
            "ways in: {}, guarded: {guarded}",
            guarded + open + unguarded
        )?;
        if *by_callee > 0 {
            write!(f, " ({by_callee} by what they call)")?;
        }
        write!(f, ", open on purpose: {open}, unguarded: {unguarded}")
    }
}
