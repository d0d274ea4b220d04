//! Holds the list against Spring for every request, and narrows each entry that would let in more.

use std::collections::{BTreeSet, HashSet};

use super::entries::{Aside, Entry, Purpose};
use super::index::Index;
use super::patterns::Id;
use super::reading::{Outcome, Reading};
use super::regions::Region;
use super::rules::Method;
use crate::access::Access;
use crate::context::Context;
use crate::xml::Element;

/// An aside that has gathered this many bytes of rules lets in next to nobody, and is slow to compare.
const LONGEST_ASIDE: usize = 300;

/// Why Spring may decide by another rule than the one that the layer finds.
#[derive(Clone, Copy, PartialEq)]
enum Cause {
    Version,
    /// With a query, the entry's pattern no longer matches.
    QueryMisses,
    /// With a query, an earlier pattern matches.
    QueryCatches,
}

/// The requests of one region and one method.
struct Case {
    /// The entries that match after the first.
    later: Vec<usize>,
    /// Each rule that Spring may apply.
    demands: Vec<Access>,
}

/// The elements that decide some request in Spring.
#[derive(Default)]
pub(super) struct Applied<'a> {
    pub by_path: HashSet<Element<'a>>,
    pub by_query: HashSet<Element<'a>>,
}

pub(super) struct Narrowing<'c, 'a> {
    cx: &'c Context<'a>,
    entries: Vec<Entry<'a>>,
    /// For each entry, where it is the first match.
    cases: Vec<Vec<Case>>,
    pub applied: Applied<'a>,
    /// The chains that have no rule for some of their requests.
    pub incomplete: HashSet<Element<'a>>,
    /// Whether some request is in no chain.
    pub has_gap: bool,
}

impl<'c, 'a> Narrowing<'c, 'a> {
    /// No rule has a say in `own_page`, which the layer serves.
    pub fn new(
        cx: &'c Context<'a>,
        entries: Vec<Entry<'a>>,
        readings: &[Reading<'_, 'a>],
        regions: &[Region],
        own_page: Option<Id>,
    ) -> Self {
        let index = Index::new(entries.iter().map(|it| it.pattern).zip(0..));
        let rules = readings
            .iter()
            .flat_map(|it| &it.chains)
            .flat_map(|it| &it.rules);
        let named = rules
            .map(|it| it.method)
            .chain(entries.iter().map(|it| it.method));
        let mut methods = BTreeSet::from_iter(named.chain([None]));
        if methods.contains(&Some("GET")) {
            methods.insert(Some("HEAD"));
        }
        let mut all = Self {
            cx,
            cases: entries.iter().map(|_| Vec::new()).collect(),
            entries,
            applied: Applied::default(),
            incomplete: HashSet::new(),
            has_gap: false,
        };
        for region in regions {
            let rows = index.rows(&region.patterns);
            for &method in &methods {
                let mut outcomes = all.outcomes(readings, region, method);
                if own_page.is_some_and(|page| region.has(page)) {
                    outcomes.retain(|(_, cause)| *cause == Cause::Version);
                }
                let rows = rows
                    .iter()
                    .copied()
                    .filter(|row| all.entries[*row].covers(method));
                all.settle(Vec::from_iter(rows), outcomes);
            }
        }
        all
    }

    fn outcomes(
        &mut self,
        readings: &[Reading<'_, 'a>],
        region: &Region,
        method: Method,
    ) -> Vec<(Outcome<'a>, Cause)> {
        let mut outcomes = Vec::new();
        for outcome in readings
            .iter()
            .filter_map(|it| it.outcome(&region.patterns, method))
        {
            self.applied.by_path.insert(outcome.element);
            outcomes.push((outcome, Cause::Version));
        }
        for matched in &region.with_query {
            for outcome in readings.iter().filter_map(|it| it.outcome(matched, method)) {
                self.applied.by_query.insert(outcome.element);
                let is_caught = !outcome.patterns.iter().all(|it| region.has(*it));
                outcomes.push((
                    outcome,
                    if is_caught {
                        Cause::QueryCatches
                    } else {
                        Cause::QueryMisses
                    },
                ));
            }
        }
        outcomes
    }

    fn settle(&mut self, mut rows: Vec<usize>, outcomes: Vec<(Outcome<'a>, Cause)>) {
        if rows.is_empty() {
            self.has_gap = true;
            return;
        }
        let first = rows.remove(0);
        if self.entries[first].purpose == Purpose::EndOfChain {
            self.incomplete.insert(self.entries[first].origin);
        }
        let mut demands = Vec::new();
        for (outcome, cause) in outcomes {
            if !demands.contains(&outcome.access) {
                narrow(self.cx, &mut self.entries[first], &outcome, cause);
                demands.push(outcome.access);
            }
        }
        self.cases[first].push(Case {
            later: rows,
            demands,
        });
    }

    /// The entries, without those that no request reaches or that change nothing.
    pub fn needed(&self) -> Vec<Entry<'a>> {
        let mut is_kept = vec![false; self.entries.len()];
        for (number, entry) in self.entries.iter().enumerate().rev() {
            let is_needed = |case: &Case| {
                let next = case.later.iter().find(|later| is_kept[**later]);
                let next = next.map(|next| &self.entries[*next].access);
                match entry.purpose {
                    Purpose::Rule => true,
                    Purpose::EndOfChain => next.is_some_and(Access::admits_anyone),
                    Purpose::Aside(_) => {
                        next.is_some_and(|next| case.demands.iter().any(|it| next.exceeds(it)))
                    }
                }
            };
            is_kept[number] = self.cases[number].iter().any(is_needed);
        }
        let kept = self
            .entries
            .iter()
            .zip(is_kept)
            .filter(|(_, is_kept)| *is_kept);
        let mut needed = Vec::<Entry<'a>>::new();
        for (entry, _) in kept {
            // Where case makes no difference, one entry says it.
            let is_twin = |it: &mut Entry<'a>| {
                entry.purpose == Purpose::Aside(Aside::OtherCase)
                    && !matches!(it.purpose, Purpose::Aside(_))
                    && (it.origin, it.method, &it.access)
                        == (entry.origin, entry.method, &entry.access)
            };
            let purpose = needed
                .pop_if(is_twin)
                .map_or(entry.purpose, |it| it.purpose);
            needed.push(Entry {
                purpose,
                ..entry.clone()
            });
        }
        needed
    }
}

fn narrow<'a>(cx: &Context<'a>, entry: &mut Entry<'a>, outcome: &Outcome<'a>, cause: Cause) {
    if !entry.access.exceeds(&outcome.access) {
        return;
    }
    let narrowed = entry.access.and(&outcome.access);
    let (own, other) = (
        cx.cite(cx.place(entry.origin)),
        cx.cite(cx.place(outcome.element)),
    );
    let asked = &outcome.access.text;
    // To narrow for these would close pages that the rules were written to open.
    let shuts_out =
        entry.access.admits_visitors() != narrowed.admits_visitors() || !narrowed.admits_anyone();
    match (entry.purpose, cause) {
        (Purpose::Aside(Aside::MethodFirst), _) | (Purpose::Rule, Cause::Version) => cx.finding(
            entry.origin,
            &format!("some versions of Spring Security ask for {asked} here ({other}), so that is asked too; say which yours is with --spring-version"),
        ),
        (Purpose::Rule, Cause::QueryCatches) => {
            return cx.stop_start(
                outcome.element,
                &format!("in Spring this regex also matches by the query, which URL rules do not see, so {own} would let those requests in; check the query in the handler"),
            );
        }
        (Purpose::Rule, Cause::QueryMisses) if shuts_out => {
            return cx.stop_start(
                entry.origin,
                &format!("in Spring this regex misses a request with a query, which then needs {asked} ({other}); URL rules do not see the query, so end the regex with (\\?.*)? if any will do"),
            );
        }
        (Purpose::Rule, Cause::QueryMisses) => cx.finding(
            entry.origin,
            &format!("in Spring this regex misses a request with a query, which then needs {asked} ({other}), so that is asked too; end the regex with (\\?.*)? if any query will do"),
        ),
        (Purpose::Aside(_), _) if narrowed.text.len() > LONGEST_ASIDE => {
            entry.access = Access::nobody();
            return;
        }
        (Purpose::Aside(_) | Purpose::EndOfChain, _) => {}
    }
    entry.access = narrowed;
}
