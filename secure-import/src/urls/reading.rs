//! What one version of Spring Security does with a request.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::chain::Chain;
use super::index::Index;
use super::patterns::{ANY, Id};
use super::rules::{Method, Rule};
use crate::access::Access;
use crate::context::Context;
use crate::keyed::last_wins;
use crate::version::Era;
use crate::xml::Element;

pub(super) struct Reading<'m, 'a> {
    pub era: Era,
    pub chains: Vec<ReadChain<'m, 'a>>,
    index: Index,
}

pub(super) struct ReadChain<'m, 'a> {
    pub chain: &'m Chain<'a>,
    /// In the order in which they are tried.
    pub rules: Vec<&'m Rule<'a>>,
    pub index: Index,
}

pub(super) struct Outcome<'a> {
    /// The rule that decides, or the chain if none does.
    pub element: Element<'a>,
    /// The chain's and the rule's.
    pub patterns: [Id; 2],
    pub access: Access,
}

impl<'m, 'a> Reading<'m, 'a> {
    /// The rules that a repeated pattern replaces are reported, and added to `replaced`.
    pub fn new(
        cx: &Context<'a>,
        chains: &'m [Chain<'a>],
        era: Era,
        replaced: &mut HashSet<Element<'a>>,
    ) -> Self {
        let mut report = |old: Element<'a>, new: Element<'a>, is_same: bool| {
            replaced.insert(old);
            let new = cx.cite(cx.place(new));
            let text = format!(
                "this pattern is repeated at {new}, and Spring keeps that one in this one's place"
            );
            if is_same {
                cx.note(old, &text)
            } else {
                cx.finding(old, &text)
            }
        };
        let key = |it: &&'m Chain<'a>| {
            let is_keyed = it.keyed_until >= Some(era);
            (it.pattern.key(era), (!is_keyed).then_some(it.element))
        };
        let mut chains = last_wins(chains, key, |old, new| {
            report(old.element, new.element, false)
        });
        let mut firsts = HashMap::new();
        for chain in &chains {
            let first = *firsts
                .entry(chain.pattern.key(era))
                .or_insert(chain.element);
            if first != chain.element {
                let first = cx.cite(cx.place(first));
                cx.finding(
                    chain.element,
                    &format!(
                        "this chain repeats the pattern at {first}, and Spring takes that one"
                    ),
                );
            }
        }
        // A chain that decides as the catch-all after it does is no chain of its own.
        while let [.., before, last] = chains[..]
            && last.pattern.under(era).id == ANY
            && Rc::ptr_eq(&before.guard, &last.guard)
        {
            chains.swap_remove(chains.len() - 2);
        }
        let chains = Vec::from_iter(chains.into_iter().map(|chain| {
            let key = |it: &&'m Rule<'a>| (it.pattern.key(era), it.method);
            let mut rules = last_wins(&chain.guard.rules, key, |old, new| {
                report(
                    old.element,
                    new.element,
                    old.meaning.under(era) == new.meaning.under(era),
                );
            });
            if era.puts_methods_first() {
                rules.sort_by_key(|rule| rule.method.is_none());
            }
            let index = Index::new(rules.iter().map(|it| it.pattern.under(era).id).zip(0..));
            ReadChain {
                chain,
                rules,
                index,
            }
        }));
        let index = Index::new(
            chains
                .iter()
                .map(|it| it.chain.pattern.under(era).id)
                .zip(0..),
        );
        Self { era, chains, index }
    }

    /// A request stays in the first chain that matches.
    pub fn chain_of(&self, matched: &[Id]) -> Option<usize> {
        self.index.rows(matched).first().copied()
    }

    /// For a request that just these patterns match. `None` if nothing decides, and Spring lets it in.
    pub fn outcome(&self, matched: &[Id], method: Method) -> Option<Outcome<'a>> {
        let ReadChain {
            chain,
            rules,
            index,
        } = &self.chains[self.chain_of(matched)?];
        let mut rules = index.rows(matched).into_iter().map(|row| rules[row]);
        let (element, pattern, access) =
            match rules.find(|it| it.method.is_none() || it.method == method) {
                Some(rule) => (
                    rule.element,
                    rule.pattern.under(self.era).id,
                    rule.meaning.under(self.era).clone(),
                ),
                None if chain.guard.unmatched.is_denied(self.era) => {
                    (chain.element, ANY, Access::nobody())
                }
                None => return None,
            };
        Some(Outcome {
            element,
            patterns: [chain.pattern.under(self.era).id, pattern],
            access,
        })
    }
}
