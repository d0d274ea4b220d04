//! Finds the first of many patterns that matches a path, without trying them all.

use std::collections::{BTreeMap, HashMap};

use aho_corasick::AhoCorasick;
use smallvec::SmallVec;

use super::UrlPattern;
use super::clues::{Clue, clues};
use crate::setup::SetupError;

/// Each pattern is filed under its rarest clue, and is tried only on a path that has it.
#[derive(Debug)]
pub(crate) struct Index {
    patterns: Vec<UrlPattern>,
    texts: AhoCorasick,
    /// For each of `texts`, the patterns that are filed under it, in order.
    filed: Vec<Vec<usize>>,
    /// Those that any path may match.
    unfiled: Vec<usize>,
}

impl Index {
    pub fn new(patterns: Vec<UrlPattern>) -> Result<Self, SetupError> {
        let all: Vec<_> = patterns.iter().map(|each| clues(each.hir())).collect();
        let mut counts = HashMap::<&[u8], usize>::new();
        for text in all.iter().flatten().flatten() {
            *counts.entry(text).or_default() += 1;
        }
        // A text of one or two bytes is in many paths, however few patterns have it.
        let cost = |clue: &&Clue| {
            let costs = clue
                .iter()
                .map(|text| counts[&**text] << (4 - text.len().min(4)));
            costs.sum::<usize>()
        };
        let (mut filed, mut unfiled) = (BTreeMap::<&[u8], Vec<usize>>::new(), Vec::new());
        for (number, clues) in all.iter().enumerate() {
            let rarest = clues.iter().min_by_key(cost);
            match rarest.filter(|clue| clue.iter().all(|text| text != b"/")) {
                Some(clue) => clue
                    .iter()
                    .for_each(|text| filed.entry(text).or_default().push(number)),
                None => unfiled.push(number),
            }
        }
        let texts = AhoCorasick::builder()
            .ascii_case_insensitive(true)
            .prefilter(false)
            .build(filed.keys())
            .map_err(|cause| SetupError::new(format!("the URL patterns: {cause}")))?;
        Ok(Self {
            texts,
            filed: filed.into_values().collect(),
            unfiled,
            patterns,
        })
    }

    pub fn patterns(&self) -> &[UrlPattern] {
        &self.patterns
    }

    /// The first pattern before `end` that matches `path` and `applies`. The path starts with a
    /// slash, and has no empty segment.
    pub fn first(&self, path: &str, end: usize, applies: impl Fn(usize) -> bool) -> Option<usize> {
        let mut found = SmallVec::<[usize; 8]>::new();
        if !self.filed.is_empty() {
            let hits = self.texts.find_overlapping_iter(path);
            found.extend(hits.map(|hit| hit.pattern().as_usize()));
            found.sort_unstable();
            found.dedup();
        }
        let lists = found.iter().map(|text| &self.filed[*text]);
        lists.chain([&self.unfiled]).fold(None, |first, list| {
            let earlier = list
                .iter()
                .take_while(|number| **number < first.unwrap_or(end));
            let mut earlier = earlier.copied();
            earlier
                .find(|number| applies(*number) && self.patterns[*number].matches_request(path))
                .or(first)
        })
    }
}
