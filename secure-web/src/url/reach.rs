//! Which patterns of a list are the first match for some path.

use std::collections::HashSet;

use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::{Compiler, WhichCaptures};
use regex_automata::{Anchored, util::start};

use super::UrlPattern;

/// The memory that the search may take. Some hundreds of ordinary rules need a tenth of it.
const BUDGET: usize = 8 << 20;

/// For each pattern, whether it can be the first to match. In doubt, it can.
pub(super) fn reachable(patterns: &[&UrlPattern]) -> Vec<bool> {
    explore(patterns).unwrap_or_else(|| {
        let hides = |earlier: &UrlPattern, later: &UrlPattern| {
            earlier.is_universal() || earlier.hir == later.hir
        };
        (patterns.iter().enumerate())
            .map(|(index, later)| {
                !patterns[..index]
                    .iter()
                    .any(|earlier| hides(earlier, later))
            })
            .collect()
    })
}

/// Walks every state of the automaton, and notes which pattern wins if the path ends there.
fn explore(patterns: &[&UrlPattern]) -> Option<Vec<bool>> {
    let hirs: Vec<_> = patterns.iter().map(|pattern| &pattern.hir).collect();
    let nfa = Compiler::new()
        .configure(thompson_config())
        .build_many_from_hir(&hirs)
        .ok()?;
    let config = DFA::config()
        .cache_capacity(BUDGET)
        .minimum_cache_clear_count(Some(0));
    let dfa = DFA::builder().configure(config).build_from_nfa(nfa).ok()?;
    let cache = &mut dfa.create_cache();
    let bytes = dfa
        .byte_classes()
        .representatives(..)
        .filter_map(|unit| unit.as_u8());
    let bytes: Vec<u8> = bytes.collect();

    let start = dfa
        .start_state(cache, &start::Config::new().anchored(Anchored::Yes))
        .ok()?;
    let root = dfa.next_state(cache, start, b'/').ok()?;
    let (mut seen, mut queue) = (HashSet::from([root]), vec![root]);
    let mut reached = vec![false; patterns.len()];
    let mut missing = patterns.len();
    while let Some(state) = queue.pop().filter(|_| missing > 0) {
        let end = dfa.next_eoi_state(cache, state).ok()?;
        if end.is_match() {
            let winner = &mut reached[dfa.match_pattern(cache, end, 0).as_usize()];
            missing -= usize::from(!std::mem::replace(winner, true));
        }
        for byte in &bytes {
            let next = dfa.next_state(cache, state, *byte).ok()?;
            if !next.is_dead() && seen.insert(next) {
                queue.push(next);
            }
        }
    }
    Some(reached)
}

fn thompson_config() -> regex_automata::nfa::thompson::Config {
    regex_automata::nfa::thompson::Config::new().which_captures(WhichCaptures::None)
}
