//! All patterns as one automaton over characters.
//!
//! regex-automata's automata work on bytes and have one alphabet for all patterns, which is too slow
//! for visiting every state of thousands.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::patterns::Id;

const MAX_STATES: usize = 2_000_000;

/// How many steps all searches may take together.
const BUDGET: usize = 30_000_000;

/// The patterns overlap in more ways than can be looked at.
pub(super) struct TooComplex;

/// The states that a text has led to, sorted.
pub(super) type States = Vec<usize>;

enum State {
    Step(Vec<(char, char)>, usize),
    Split(Vec<usize>),
    AtStart(usize),
    AtEnd(usize),
    Match,
}

pub(super) struct Automaton {
    states: Vec<(State, Id)>,
    starts: Vec<usize>,
    /// For each state, the last closure that it was in.
    marks: Vec<usize>,
    closures: usize,
    spent: usize,
}

impl Automaton {
    pub fn new<'h>(patterns: impl Iterator<Item = &'h Hir>) -> Result<Self, TooComplex> {
        let mut all = Self {
            states: Vec::new(),
            starts: Vec::new(),
            marks: Vec::new(),
            closures: 0,
            spent: 0,
        };
        for hir in patterns {
            let end = all.push(State::Match)?;
            let start = all.compile(hir, end)?;
            all.starts.push(start);
        }
        all.marks = vec![0; all.states.len()];
        Ok(all)
    }

    fn push(&mut self, state: State) -> Result<usize, TooComplex> {
        self.states.push((state, self.starts.len()));
        (self.states.len() <= MAX_STATES)
            .then_some(self.states.len() - 1)
            .ok_or(TooComplex)
    }

    /// Returns the state from which what `hir` matches leads to `next`.
    fn compile(&mut self, hir: &Hir, mut next: usize) -> Result<usize, TooComplex> {
        self.spend(1)?;
        let state = match hir.kind() {
            HirKind::Empty => return Ok(next),
            HirKind::Capture(capture) => return self.compile(&capture.sub, next),
            HirKind::Concat(parts) => {
                return parts
                    .iter()
                    .try_rfold(next, |next, it| self.compile(it, next));
            }
            HirKind::Literal(literal) => {
                let text = String::from_utf8_lossy(&literal.0);
                return text
                    .chars()
                    .try_rfold(next, |next, c| self.push(State::Step(vec![(c, c)], next)));
            }
            HirKind::Class(Class::Unicode(class)) => State::Step(
                class.iter().map(|it| (it.start(), it.end())).collect(),
                next,
            ),
            HirKind::Class(Class::Bytes(class)) => State::Step(
                class
                    .iter()
                    .map(|it| (it.start().into(), it.end().into()))
                    .collect(),
                next,
            ),
            HirKind::Look(Look::Start) => State::AtStart(next),
            HirKind::Look(Look::End) => State::AtEnd(next),
            HirKind::Look(_) => return Err(TooComplex),
            HirKind::Alternation(parts) => State::Split(
                parts
                    .iter()
                    .map(|it| self.compile(it, next))
                    .collect::<Result<_, _>>()?,
            ),
            HirKind::Repetition(repetition) => {
                let after = next;
                if repetition.max.is_none() {
                    next = self.push(State::Split(Vec::new()))?;
                    let again = self.compile(&repetition.sub, next)?;
                    self.states[next].0 = State::Split(vec![again, after]);
                }
                for _ in repetition.min..repetition.max.unwrap_or(0) {
                    let once = self.compile(&repetition.sub, next)?;
                    next = self.push(State::Split(vec![once, after]))?;
                }
                return (0..repetition.min)
                    .try_fold(next, |next, _| self.compile(&repetition.sub, next));
            }
        };
        self.push(state)
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), TooComplex> {
        self.spent += steps;
        (self.spent <= BUDGET).then_some(()).ok_or(TooComplex)
    }

    pub fn start(&mut self) -> States {
        self.closure(self.starts.clone(), |state| {
            matches!(state, State::AtStart(_))
        })
    }

    pub fn pattern_of(&self, state: usize) -> Id {
        self.states[state].1
    }

    pub fn step(&mut self, from: &[usize], c: char) -> Result<States, TooComplex> {
        self.spend(from.len() + 4)?;
        let mut next = Vec::new();
        for state in from {
            if let State::Step(ranges, to) = &self.states[*state].0
                && ranges.iter().any(|(low, high)| *low <= c && c <= *high)
            {
                next.push(*to);
            }
        }
        Ok(self.closure(next, |_| false))
    }

    /// The patterns that match if the text ends here, sorted.
    pub fn matches(&mut self, at: &[usize]) -> Vec<Id> {
        let ends = self.closure(at.to_vec(), |state| matches!(state, State::AtEnd(_)));
        let ends = ends.iter().map(|state| &self.states[*state]);
        ends.filter_map(|(state, id)| matches!(state, State::Match).then_some(*id))
            .collect()
    }

    /// One character of each run that the states treat alike. Each of `apart` is a run of its own,
    /// and there are no control characters.
    pub fn alphabet(&self, at: &[usize], apart: &str) -> Vec<char> {
        let mut firsts = vec![' ', '\u{a0}'];
        let mut cut = |low: char, high: char| {
            firsts.extend([low].into_iter().chain((high..=char::MAX).nth(1)))
        };
        apart.chars().for_each(|c| cut(c, c));
        for state in at {
            if let State::Step(ranges, _) = &self.states[*state].0 {
                ranges.iter().for_each(|(low, high)| cut(*low, *high));
            }
        }
        firsts.sort_unstable();
        firsts.dedup();
        firsts.retain(|c| !c.is_control());
        firsts
    }

    fn closure(&mut self, mut open: Vec<usize>, holds: impl Fn(&State) -> bool) -> States {
        self.closures += 1;
        let mut found = Vec::new();
        while let Some(number) = open.pop() {
            self.spent += 1;
            if std::mem::replace(&mut self.marks[number], self.closures) == self.closures {
                continue;
            }
            match &self.states[number].0 {
                State::Split(next) => open.extend(next),
                state @ (State::AtStart(next) | State::AtEnd(next)) if holds(state) => {
                    open.push(*next)
                }
                _ => found.push(number),
            }
        }
        found.sort_unstable();
        found
    }
}
