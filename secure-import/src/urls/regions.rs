//! Sorts every possible request into the few groups that the patterns can tell apart.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use secure_web::__private::pattern_hir;

use super::automaton::{Automaton, States, TooComplex};
use super::patterns::{ANY, Id, Pattern, Sees};

/// How often one path's search sets patterns aside. It bounds the recursion.
const MAX_DEPTH: usize = 32;

/// How many steps of the automaton it counts for to keep one pattern of a region.
const ALLOCATING: usize = 8;

/// The paths that the same patterns match. Each list is sorted.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Region {
    pub patterns: Vec<Id>,
    /// Each other set of patterns that Spring finds to match once some query is added.
    pub with_query: Vec<Vec<Id>>,
}

impl Region {
    pub fn has(&self, pattern: Id) -> bool {
        self.patterns.binary_search(&pattern).is_ok()
    }

    fn with(&self, more: &[Id]) -> Self {
        let add = |patterns: &Vec<Id>| {
            let mut all = [patterns, more].concat();
            all.sort_unstable();
            all
        };
        Self {
            patterns: add(&self.patterns),
            with_query: self.with_query.iter().map(add).collect(),
        }
    }
}

/// Where the start of a path has led.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Point {
    states: States,
    /// The layer refuses a second one.
    ends_in_slash: bool,
}

pub(super) fn regions(patterns: &[Pattern]) -> Result<Vec<Region>, TooComplex> {
    let mut search = Search {
        automaton: Automaton::new(patterns.iter().map(|it| pattern_hir(&it.parsed)))?,
        patterns,
        paths: HashMap::new(),
        queries: HashMap::new(),
    };
    let start = search.automaton.start();
    let root = search.after(&start, '/')?;
    Ok(search
        .paths_from(root, MAX_DEPTH)?
        .iter()
        .cloned()
        .collect())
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
    paths: HashMap<Point, Rc<BTreeSet<Region>>>,
    /// For the states after a `?`, the sets of patterns that a query can make match.
    queries: HashMap<States, Rc<BTreeSet<Vec<Id>>>>,
}

impl Search<'_> {
    fn after(&mut self, states: &States, c: char) -> Result<Point, TooComplex> {
        Ok(Point {
            states: self.automaton.step(states, c)?,
            ends_in_slash: c == '/',
        })
    }

    /// The regions of all paths that go through `start`.
    ///
    /// A pattern that matches whatever follows is set aside, so that all folders share one search
    /// through the patterns for endings.
    fn paths_from(
        &mut self,
        start: Point,
        depth: usize,
    ) -> Result<Rc<BTreeSet<Region>>, TooComplex> {
        if let Some(known) = self.paths.get(&start) {
            return Ok(known.clone());
        }
        let (mut seen, mut open) = (HashSet::from([start.clone()]), vec![start.clone()]);
        let mut found = BTreeSet::new();
        while let Some(point) = open.pop() {
            let settled = if depth > 0 {
                self.settled(&point)?
            } else {
                Vec::new()
            };
            if !settled.is_empty() {
                let rest = self.part(&point, |id| settled.binary_search(&id).is_err());
                for region in self.paths_from(rest, depth - 1)?.iter() {
                    let size =
                        (settled.len() + region.patterns.len()) * (1 + region.with_query.len());
                    self.automaton.spend(ALLOCATING * size)?;
                    found.insert(region.with(&settled));
                }
                continue;
            }
            found.insert(self.region(&point.states)?);
            for c in self.automaton.alphabet(&point.states, "/?;\\") {
                if !matches!(
                    (c, point.ends_in_slash),
                    ('?' | ';' | '\\', _) | ('/', true)
                ) {
                    let next = self.after(&point.states, c)?;
                    open.extend(seen.insert(next.clone()).then_some(next));
                }
            }
        }
        Ok(self.paths.entry(start).or_insert(Rc::new(found)).clone())
    }

    /// The patterns that match at `point` and after it, with any query.
    fn settled(&mut self, point: &Point) -> Result<Vec<Id>, TooComplex> {
        let mut settled = Vec::new();
        for id in self.automaton.matches(&point.states) {
            self.automaton.spend(point.states.len())?;
            let alone = self.paths_from(self.part(point, |other| other == id), 0)?;
            if alone
                .iter()
                .all(|it| it.has(id) && it.with_query.is_empty())
            {
                settled.push(id);
            }
        }
        Ok(settled)
    }

    fn part(&self, point: &Point, keeps: impl Fn(Id) -> bool) -> Point {
        let states = point.states.iter().copied();
        Point {
            states: states
                .filter(|it| keeps(self.automaton.pattern_of(*it)))
                .collect(),
            ..*point
        }
    }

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
