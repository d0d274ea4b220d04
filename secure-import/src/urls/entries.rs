//! The chains and their rules as one list, which is all that the layer has.

use std::collections::BTreeSet;

use super::index::Index;
use super::patterns::{ANY, Id, Pattern, Selectors};
use super::reading::{ReadChain, Reading};
use super::regions::Region;
use super::rules::{Method, Rule};
use crate::access::Access;
use crate::context::Context;
use crate::version::Era;
use crate::xml::Element;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Rule,
    /// It keeps the rest of a chain's requests from the next chain's rules.
    EndOfChain,
    /// It takes the requests that Spring may treat otherwise than the rule beside it, so that the
    /// rule itself need not be narrowed for them.
    Aside(Aside),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aside {
    Head,
    OtherCase,
    MethodFirst,
    Folder,
}

/// A `[[url]]` to be.
#[derive(Clone)]
pub(super) struct Entry<'a> {
    pub origin: Element<'a>,
    pub pattern: Id,
    pub method: Method,
    pub access: Access,
    pub purpose: Purpose,
}

impl<'a> Entry<'a> {
    pub fn end_of_chain(origin: Element<'a>, pattern: Id) -> Self {
        Self {
            origin,
            pattern,
            method: None,
            access: Access::nobody(),
            purpose: Purpose::EndOfChain,
        }
    }

    pub fn covers(&self, method: Method) -> bool {
        self.method.is_none()
            || self.method == method
            || (self.method, method) == (Some("GET"), Some("HEAD"))
    }

    fn aside(&self, aside: Aside, pattern: Id, method: Method) -> Self {
        Self {
            pattern,
            method,
            purpose: Purpose::Aside(aside),
            ..self.clone()
        }
    }
}

pub(super) struct Lister<'l, 'm, 'a> {
    pub cx: &'l Context<'a>,
    pub patterns: &'l [Pattern],
    pub regions: &'l [Region],
    /// That of the newest version.
    pub reading: &'l Reading<'m, 'a>,
    pub oldest: Era,
}

impl<'a> Lister<'_, '_, 'a> {
    pub fn list(&self) -> Vec<Entry<'a>> {
        let numbered = || self.regions.iter().zip(0..);
        let by_pattern =
            Index::new(numbered().flat_map(|(it, at)| it.patterns.iter().map(move |id| (*id, at))));
        let owners = Vec::from_iter(
            self.regions
                .iter()
                .map(|it| self.reading.chain_of(&it.patterns)),
        );
        let mut entries = Vec::new();
        for (number, read) in self.reading.chains.iter().enumerate() {
            let chain = read.chain;
            let all = by_pattern.of(chain.pattern.modern.id).iter();
            let size = all.filter(|it| owners[**it] == Some(number)).count();
            for (position, rule) in read.rules.iter().enumerate() {
                let regions = by_pattern.of(rule.pattern.modern.id);
                let pattern = if rule.pattern.modern.id == ANY {
                    &chain.pattern
                } else if regions
                    .iter()
                    .all(|it| owners[*it].is_some_and(|it| it <= number))
                {
                    &rule.pattern
                } else {
                    match regions
                        .iter()
                        .filter(|it| owners[**it] == Some(number))
                        .count()
                    {
                        0 => continue,
                        inside if inside == size => &chain.pattern,
                        _ => {
                            let chain = self.cx.cite(self.cx.place(chain.element));
                            self.cx.stop_start(rule.element, &format!("this URL rule is partly outside its chain at {chain}; write a pattern for the part inside"));
                            continue;
                        }
                    }
                };
                let entry = self.entry(rule, pattern);
                if self.oldest.puts_methods_first()
                    && rule.method.is_none()
                    && chain.pattern.modern.id == ANY
                {
                    entries.extend(self.overtakers(read, position, &entry, &by_pattern));
                }
                self.add(&mut entries, entry, pattern);
            }
            let end = Entry::end_of_chain(chain.element, chain.pattern.modern.id);
            self.add(&mut entries, end, &chain.pattern);
        }
        entries
    }

    fn entry(&self, rule: &Rule<'a>, pattern: &Selectors) -> Entry<'a> {
        Entry {
            origin: rule.element,
            pattern: pattern.modern.id,
            method: rule.method,
            access: rule.meaning.under(self.reading.era).clone(),
            purpose: Purpose::Rule,
        }
    }

    fn add(&self, entries: &mut Vec<Entry<'a>>, entry: Entry<'a>, pattern: &Selectors) {
        let other_case =
            (pattern.old.id != entry.pattern).then_some((Aside::OtherCase, pattern.old.id));
        let folder = self.patterns[entry.pattern]
            .with_folder
            .map(|id| (Aside::Folder, id));
        let asides = other_case.into_iter().chain(folder);
        let asides = Vec::from_iter(asides.map(|(aside, id)| entry.aside(aside, id, entry.method)));
        for entry in [entry].into_iter().chain(asides) {
            if entry.method == Some("GET") {
                entries.push(entry.aside(Aside::Head, entry.pattern, Some("HEAD")));
            }
            entries.push(entry);
        }
    }

    /// For the later rules with a method, which the oldest versions try before the one at `position`.
    fn overtakers(
        &self,
        read: &ReadChain<'_, 'a>,
        position: usize,
        entry: &Entry<'a>,
        by_pattern: &Index,
    ) -> Vec<Entry<'a>> {
        let regions = by_pattern.of(entry.pattern).iter();
        let rows = regions.flat_map(|it| read.index.rows(&self.regions[*it].patterns));
        let rows = BTreeSet::from_iter(
            rows.filter(|row| *row > position && read.rules[*row].method.is_some()),
        );
        let overtaker = |row: usize| {
            let (own, method) = (read.rules[row].pattern.modern.id, read.rules[row].method);
            let is_inside = by_pattern
                .of(own)
                .iter()
                .all(|it| self.regions[*it].has(entry.pattern));
            entry.aside(
                Aside::MethodFirst,
                if is_inside { own } else { entry.pattern },
                method,
            )
        };
        rows.into_iter().map(overtaker).collect()
    }
}
