//! Seeded rules, and the reference evaluator. It shares no code with the product, not even the parser.

use std::sync::LazyLock;

/// Where a term may stand. Each place also takes the terms of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fits {
    Anywhere,
    Pointcut,
    Query,
    Call,
}

/// The rows of `terms.tsv`.
pub fn terms() -> &'static [(&'static str, Fits)] {
    static TERMS: LazyLock<Vec<(&str, Fits)>> = LazyLock::new(|| {
        let rows = include_str!("terms.tsv").lines().skip(1);
        let rows = rows.map(|row| match Vec::from_iter(row.split('\t'))[..2] {
            [text, "anywhere"] => (text, Fits::Anywhere),
            [text, "pointcut"] => (text, Fits::Pointcut),
            [text, "query"] => (text, Fits::Query),
            [text, "call"] => (text, Fits::Call),
            _ => panic!("no such place: {row}"),
        });
        rows.collect()
    });
    &TERMS
}

impl Fits {
    pub fn terms(self) -> Vec<usize> {
        Vec::from_iter((0..terms().len()).filter(|term| terms()[*term].1 <= self))
    }
}

/// A rule's syntax. A term is its row in `terms.tsv`.
#[derive(Clone, Debug)]
pub enum Tree {
    Term(usize),
    Not(Box<Tree>),
    And(Box<Tree>, Box<Tree>),
    Or(Box<Tree>, Box<Tree>),
}

impl Tree {
    /// The rules that `build.rs` compiles: each term alone, then mixtures for each place.
    pub fn compiled() -> Vec<Self> {
        let (mut all, mut seed) = (Vec::from_iter((0..terms().len()).map(Self::Term)), 38);
        for (fits, count) in [
            (Fits::Anywhere, 10),
            (Fits::Pointcut, 10),
            (Fits::Query, 20),
            (Fits::Call, 20),
        ] {
            all.extend((0..count).map(|_| Self::seeded(&fits.terms(), 3, &mut seed)));
        }
        all
    }

    pub fn seeded(terms: &[usize], depth: u8, seed: &mut u64) -> Self {
        *seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let choice = (*seed >> 33) as usize;
        let mut part = || Box::new(Self::seeded(terms, depth - 1, seed));
        match choice % 3 {
            _ if depth == 0 => Self::Term(terms[choice % terms.len()]),
            0 => Self::And(part(), part()),
            1 => Self::Or(part(), part()),
            _ => Self::Not(part()),
        }
    }

    pub fn fits(&self) -> Fits {
        match self {
            Self::Term(term) => terms()[*term].1,
            Self::Not(inner) => inner.fits(),
            Self::And(a, b) | Self::Or(a, b) => a.fits().max(b.fits()),
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Term(term) => terms()[*term].0.to_owned(),
            Self::Not(inner) => format!("!({})", inner.text()),
            Self::And(a, b) => format!("({}) and ({})", a.text(), b.text()),
            Self::Or(a, b) => format!("({}) or ({})", a.text(), b.text()),
        }
    }

    /// True, false or unknown, given the same of each term.
    pub fn evaluate(&self, term: &impl Fn(usize) -> Option<bool>) -> Option<bool> {
        match self {
            Self::Term(row) => term(*row),
            Self::Not(inner) => not(inner.evaluate(term)),
            Self::And(a, b) => not(or(not(a.evaluate(term)), not(b.evaluate(term)))),
            Self::Or(a, b) => or(a.evaluate(term), b.evaluate(term)),
        }
    }
}

fn not(a: Option<bool>) -> Option<bool> {
    Some(!a?)
}

pub fn or(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    match (a, b) {
        (Some(true), _) | (_, Some(true)) => Some(true),
        (Some(false), Some(false)) => Some(false),
        _ => None,
    }
}
