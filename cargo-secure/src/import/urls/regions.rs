//! Sorts every possible request into the few groups that the patterns can tell apart.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use secure_web::__private::pattern_hir;

use super::automaton::{Automaton, States, TooComplex};
use super::patterns::{ANY, Id, Pattern, Sees};

/// The paths that the same patterns match. Each list is sorted.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Region {
    pub patterns: Vec<Id>,
    /// Each other set of patterns that Spring finds to match once some query is added.
    pub with_query: Vec<Vec<Id>>,
}

impl Region {
    pub fn has(&self, pattern: Id) -> bool {
        self.patterns.binary_search(&pattern).is_ok()
    }
}

pub(super) fn regions(patterns: &[Pattern]) -> Result<Vec<Region>, TooComplex> {
    let mut search = Search {
        automaton: Automaton::new(patterns.iter().map(|it| pattern_hir(&it.parsed)))?,
        patterns,
        queries: HashMap::new(),
    };
    let start = search.automaton.start();
    // Beside the states goes whether the path ends in a slash, since the layer refuses a second.
    let root = (search.automaton.step(&start, '/')?, true);
    let (mut seen, mut open) = (HashSet::from([root.clone()]), vec![root]);
    let mut regions = BTreeSet::new();
    while let Some((states, has_slash)) = open.pop() {
        regions.insert(search.region(&states)?);
        for c in search.automaton.alphabet(&states, "/?;\\") {
            if matches!(c, '?' | ';' | '\\') || (c == '/' && has_slash) {
                continue;
            }
            let next = (search.automaton.step(&states, c)?, c == '/');
            if !seen.contains(&next) {
                seen.insert(next.clone());
                open.push(next);
            }
        }
    }
    Ok(Vec::from_iter(regions))
}

/// As if no two patterns overlapped.
pub(super) fn one_each(patterns: &[Pattern]) -> Vec<Region> {
    let region = |id| Region {
        patterns: Vec::from_iter(BTreeSet::from([ANY, id])),
        with_query: Vec::new(),
    };
    (0..patterns.len()).map(region).collect()
}

struct Search<'p> {
    automaton: Automaton,
    patterns: &'p [Pattern],
    /// For the states after a `?`, the sets of patterns that a query can make match.
    queries: HashMap<States, Rc<BTreeSet<Vec<Id>>>>,
}

impl Search<'_> {
    fn region(&mut self, states: &States) -> Result<Region, TooComplex> {
        let all = self.patterns;
        let patterns = self.automaton.matches(states);
        let sees_query = |state: &usize| all[self.automaton.pattern_of(*state)].sees == Sees::Query;
        let seeing = Vec::from_iter(states.iter().copied().filter(sees_query));
        let mut with_query = Vec::new();
        if !seeing.is_empty() {
            let after = self.automaton.step(&seeing, '?')?;
            for matched in self.queries_from(after)?.iter() {
                self.automaton.spend(1 + matched.len() + patterns.len())?;
                let blind = patterns.iter().filter(|id| all[**id].sees == Sees::Path);
                let mut matched = Vec::from_iter(blind.chain(matched).copied());
                matched.sort_unstable();
                with_query.extend((matched != patterns).then_some(matched));
            }
        }
        Ok(Region {
            patterns,
            with_query,
        })
    }

    fn queries_from(&mut self, start: States) -> Result<Rc<BTreeSet<Vec<Id>>>, TooComplex> {
        if let Some(known) = self.queries.get(&start) {
            return Ok(known.clone());
        }
        let (mut seen, mut open) = (HashSet::from([start.clone()]), vec![start.clone()]);
        let mut found = BTreeSet::new();
        while let Some(states) = open.pop() {
            found.insert(self.automaton.matches(&states));
            for c in self.automaton.alphabet(&states, "") {
                let next = self.automaton.step(&states, c)?;
                open.extend(seen.insert(next.clone()).then_some(next));
            }
        }
        Ok(self.queries.entry(start).or_insert(Rc::new(found)).clone())
    }
}
