//! Finds the first of many patterns that matches a path, without trying them all.

use std::collections::{BTreeMap, HashMap};

use aho_corasick::AhoCorasick;
use foldhash::fast::RandomState;
use smallvec::SmallVec;

use super::UrlPattern;
use super::clues::{Clue, clues};
use super::pattern::first_segment;
use crate::setup::SetupError;

/// How many patterns may share a first segment, and still be filed under it.
const FEW: usize = 8;

/// Each pattern is filed under its first segment or its rarest clue, and is tried only on a path that has that.
#[derive(Debug)]
pub(crate) struct Index {
    patterns: Vec<UrlPattern>,
    by_first_segment: HashMap<String, Vec<usize>, RandomState>,
    texts: AhoCorasick,
    /// For each of `texts`, the patterns that are filed under it, in order.
    filed: Vec<Vec<usize>>,
    /// Those that any path may match.
    unfiled: Vec<usize>,
}

impl Index {
    pub fn new(patterns: Vec<UrlPattern>) -> Result<Self, SetupError> {
        let mut by_first_segment = HashMap::<String, Vec<usize>, _>::default();
        for (number, pattern) in patterns.iter().enumerate() {
            if let Some(first) = pattern.first_segment() {
                by_first_segment
                    .entry(first.to_owned())
                    .or_default()
                    .push(number);
            }
        }
        by_first_segment.retain(|_, list| list.len() <= FEW);
        let is_left = |pattern: &UrlPattern| {
            !pattern
                .first_segment()
                .is_some_and(|first| by_first_segment.contains_key(first))
        };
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
        for (number, clues) in all
            .iter()
            .enumerate()
            .filter(|(number, _)| is_left(&patterns[*number]))
        {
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
            by_first_segment,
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
        let mut first = end;
        let mut search = |list: &[usize]| {
            let mut earlier = list.iter().take_while(|number| **number < first);
            let found = earlier
                .find(|number| applies(**number) && self.patterns[**number].matches_request(path));
            first = found.copied().unwrap_or(first);
        };
        search(
            self.by_first_segment
                .get(first_segment(path))
                .map_or(&[], Vec::as_slice),
        );
        if !self.filed.is_empty() {
            let mut found = SmallVec::<[usize; 8]>::new();
            for hit in self.texts.find_overlapping_iter(path) {
                found.push(hit.pattern().as_usize());
            }
            found.sort_unstable();
            found.dedup();
            found.iter().for_each(|text| search(&self.filed[*text]));
        }
        search(&self.unfiled);
        (first < end).then_some(first)
    }
}
