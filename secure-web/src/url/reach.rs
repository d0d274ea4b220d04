//! Whether a pattern of a list is the first match for some path.
//!
//! One example of its own nearly always shows that it is. If earlier patterns take the examples,
//! an automaton of just those looks for a path that they leave.

use std::cell::Cell;
use std::collections::{HashSet, VecDeque};

use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::{self, Compiler, WhichCaptures};
use regex_automata::{Anchored, util::start};
use regex_syntax::hir::{Class, Hir, HirKind};

use super::clues::is_slash;
use super::index::Index;
use super::pattern::is_universal;

/// The work that all of a list's searches may do, in patterns tried and steps of an automaton.
const BUDGET: usize = 4_000_000;

/// What building an automaton counts for, for each of its patterns.
const COMPILING: usize = 1_000;

const MEMORY: usize = 8 << 20;

pub(super) struct Reach<'a> {
    index: &'a Index,
    budget: Cell<usize>,
}

/// A search that was given up.
struct Doubt;

impl<'a> Reach<'a> {
    pub fn new(index: &'a Index) -> Self {
        let budget = Cell::new(BUDGET);
        Self { index, budget }
    }

    /// Whether some path matches the pattern `number` and none before it that `applies`. In doubt,
    /// one does.
    pub fn is_reachable(&self, number: usize, applies: impl Fn(usize) -> bool) -> bool {
        self.search(number, applies).unwrap_or(true)
    }

    fn search(&self, number: usize, applies: impl Fn(usize) -> bool) -> Result<bool, Doubt> {
        let hir = |number: usize| self.index.patterns()[number].hir();
        let mut examples = (0..3).filter_map(|variant| example(hir(number), variant));
        let mut takers = Vec::new();
        loop {
            self.spend(1)?;
            let path = match examples.next() {
                Some(path) => path,
                None => {
                    let all = takers.iter().chain([&number]).map(|number| hir(*number));
                    match self.path_of_last(&Vec::from_iter(all))? {
                        Some(path) => path,
                        None => return Ok(false),
                    }
                }
            };
            let tried = |earlier| self.spend(1).is_ok() && applies(earlier);
            match self.index.first(&path, number, tried) {
                // No automaton is built for a `\b`, and these two need none.
                Some(taker) if hir(taker) == hir(number) || is_universal(hir(taker)) => {
                    return Ok(false);
                }
                Some(taker) if takers.contains(&taker) => {}
                Some(taker) => takers.push(taker),
                None => return Ok(true),
            }
        }
    }

    /// The shortest path that the last of `hirs` matches, and no other.
    fn path_of_last(&self, hirs: &[&Hir]) -> Result<Option<String>, Doubt> {
        self.spend(COMPILING * hirs.len())?;
        let dfa = automaton(hirs).ok_or(Doubt)?;
        let cache = &mut dfa.create_cache();
        let classes = dfa.byte_classes().representatives(..);
        let bytes: Vec<u8> = classes.filter_map(|unit| unit.as_u8()).collect();

        let anchored = start::Config::new().anchored(Anchored::Yes);
        let start = dfa.start_state(cache, &anchored).or(Err(Doubt))?;
        let root = dfa.next_state(cache, start, b'/').or(Err(Doubt))?;
        let mut seen = HashSet::from([root]);
        let mut queue = VecDeque::from([(root, vec![b'/'])]);
        while let Some((state, path)) = queue.pop_front() {
            self.spend(bytes.len() * hirs.len())?;
            let end = dfa.next_eoi_state(cache, state).or(Err(Doubt))?;
            if end.is_match() && dfa.match_pattern(cache, end, 0).as_usize() == hirs.len() - 1 {
                return String::from_utf8(path).map(Some).or(Err(Doubt));
            }
            for byte in &bytes {
                let next = dfa.next_state(cache, state, *byte).or(Err(Doubt))?;
                if !next.is_dead() && seen.insert(next) {
                    queue.push_back((next, [&path[..], &[*byte]].concat()));
                }
            }
        }
        Ok(None)
    }

    fn spend(&self, work: usize) -> Result<(), Doubt> {
        let left = self.budget.get().checked_sub(work);
        self.budget.set(left.unwrap_or(0));
        left.map(drop).ok_or(Doubt)
    }
}

fn automaton(hirs: &[&Hir]) -> Option<DFA> {
    let nfa = Compiler::new()
        .configure(thompson::Config::new().which_captures(WhichCaptures::None))
        .build_many_from_hir(hirs)
        .ok()?;
    let config = DFA::config()
        .cache_capacity(MEMORY)
        .minimum_cache_clear_count(Some(0));
    DFA::builder().configure(config).build_from_nfa(nfa).ok()
}

/// A path that `hir` matches, if its assertions hold. Each `variant` makes other choices.
fn example(hir: &Hir, variant: usize) -> Option<String> {
    let mut path = Vec::new();
    write_example(hir, variant, &mut path)?;
    let path = String::from_utf8(path).ok()?;
    (path.starts_with('/') && !path.contains("//")).then_some(path)
}

fn write_example(hir: &Hir, variant: usize, path: &mut Vec<u8>) -> Option<()> {
    let mut write = |part| write_example(part, variant, path);
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => {}
        HirKind::Literal(literal) => path.extend(&literal.0),
        HirKind::Class(class) => {
            let class = match class {
                Class::Unicode(class) => class.clone(),
                Class::Bytes(class) => class.to_unicode_class()?,
            };
            let has = |c: &char| {
                class
                    .iter()
                    .any(|run| (run.start()..=run.end()).contains(c))
            };
            let liked = if path.is_empty() {
                "/"
            } else {
                ["~7q", "~3x", "^5j"][variant]
            };
            let last = class.ranges().last()?.end();
            let chosen = liked.chars().find(has).unwrap_or(last);
            path.extend(chosen.encode_utf8(&mut [0; 4]).as_bytes());
        }
        HirKind::Repetition(repetition) => {
            let more = if is_slash(&repetition.sub) {
                0
            } else {
                variant as u32
            };
            let times =
                (repetition.min.saturating_add(more)).min(repetition.max.unwrap_or(u32::MAX));
            (0..times).try_for_each(|_| write(&repetition.sub))?;
        }
        HirKind::Capture(_) | HirKind::Concat(_) => hir.kind().subs().iter().try_for_each(write)?,
        HirKind::Alternation(branches) => write(&branches[variant % branches.len()])?,
    }
    (path.len() <= 8 * 1024).then_some(())
}
