//! The parts of a pointcut that match nothing, and the functions that they were meant for.

use super::{Demand, FunctionPath, Part, Pointcut, Step, glob_matches, steps_match};
use crate::suggest::is_near;

/// Words that a pointcut may well have before any function does. None is a misspelling.
const VERBS: &str = "add approve archive ban cancel change clear close count create default delete \
    edit export fetch find get grant import insert list load lock new open patch post publish \
    purge put query read reject remove reset restore revoke save search send set show store \
    update upsert view write";

impl Pointcut {
    /// The text of each part that matches none of `guarded`, with the function that it nearly
    /// matches, if that would change what the pointcut makes of it.
    pub(crate) fn dead_parts<'a>(
        &self,
        guarded: &[&'a FunctionPath],
        unguarded: &[&'a FunctionPath],
    ) -> Vec<(&str, Option<&'a FunctionPath>)> {
        let mut dead = Vec::new();
        for (part @ Part(text, demands), _) in self.0.leaves() {
            let is_matched = |function: &&FunctionPath| {
                let mut readings = function.visibility.readings().iter();
                readings.any(|public| part.matches(function, *public))
            };
            if guarded.iter().any(is_matched) {
                continue;
            }
            let is_spelled_right = unguarded.iter().any(is_matched);
            let meant = guarded.iter().chain(unguarded).filter(|function| {
                !is_spelled_right
                    && nearly_match(demands, function)
                    && self.matches_with(part, function) != self.matches_as(function, true)
            });
            let meant = meant.min_by_key(|function| function.to_string());
            dead.push((text.as_str(), meant.copied()));
        }
        dead
    }

    /// Whether a part under `not` matches `function`, which is then left out on purpose.
    pub fn excludes(&self, function: &FunctionPath) -> bool {
        let public = function.visibility.readings()[0];
        let mut parts = self.0.leaves().into_iter();
        parts.any(|(part, includes)| !includes && part.matches(function, public))
    }

    /// Whether it would match `function`, if `part` did.
    fn matches_with(&self, part: &Part, function: &FunctionPath) -> bool {
        let matches = |other: &Part| std::ptr::eq(other, part) || other.matches(function, true);
        self.0.holds(|other, wanted| matches(other) == wanted)
    }
}

/// Whether all but one of a part's demands are met, and that one is a slip away.
fn nearly_match(demands: &[Demand], function: &FunctionPath) -> bool {
    let public = function.visibility.readings().contains(&true);
    let mut unmet = demands.iter().filter(|it| !it.is_met(function, public));
    match (unmet.next(), unmet.next()) {
        (Some(Demand::Named(glob)), None) => {
            let stem = glob.trim_matches(['*', '_']);
            !VERBS.split_whitespace().any(|verb| verb == stem) && nearly_fits(glob, &function.name)
        }
        (Some(Demand::Within(steps)), None) => function
            .owners()
            .any(|owner| steps_match(steps, &owner, nearly_fits) || is_misplaced(steps, &owner)),
        (Some(Demand::Parameters(_)), None) => (demands.iter())
            .any(|demand| matches!(demand, Demand::Named(name) if *name == function.name)),
        _ => false,
    }
}

/// Whether the path has the pattern's names, with other modules between them.
fn is_misplaced(steps: &[Step], path: &[&str]) -> bool {
    let mut loose: Vec<_> = steps
        .iter()
        .flat_map(|step| [step.clone(), Step::Gap])
        .collect();
    loose.pop();
    let names = steps
        .iter()
        .filter(|step| matches!(step, Step::Glob(name) if name != "*"));
    names.count() > 1 && steps_match(&loose, path, glob_matches)
}

/// Whether `glob` matches `name`, once a piece of it is spelled as some of the name's words are.
fn nearly_fits(glob: &str, name: &str) -> bool {
    let mut pieces = glob.split('*').map(|piece| piece.trim_matches('_'));
    glob_matches(glob, name)
        || pieces.any(|piece| {
            let mut runs = runs_of_words(name).filter(|run| is_near(piece, run));
            !piece.is_empty() && runs.any(|run| glob_matches(&glob.replacen(piece, run, 1), name))
        })
}

fn runs_of_words(name: &str) -> impl Iterator<Item = &str> {
    let starts = name.char_indices().filter(|(at, c)| {
        *c != '_' && (*at == 0 || c.is_uppercase() || name[..*at].ends_with('_'))
    });
    starts.flat_map(|(start, _)| {
        let rest = &name[start..];
        let ends = rest.match_indices(|c: char| c == '_' || c.is_uppercase());
        let ends = ends.map(|(at, _)| at).filter(|at| *at > 0);
        ends.chain([rest.len()]).map(|end| &rest[..end])
    })
}
