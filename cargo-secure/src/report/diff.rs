//! What changed between two reports. Where it cannot be shown that nobody gained access, it is wider.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt;

use secure_core::__private::{Formula, Hierarchy};
use secure_text::printable;

use super::handlers::{self, Handler};
use super::{NOT_GUARDED, Report, Row, Section};
use crate::analysis::Analysis;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    Wider,
    Narrower,
    /// In its wording or origin only.
    Changed,
    Added,
    Removed,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Change {
    pub(super) effect: Effect,
    pub(super) name: String,
    pub(super) old: String,
    pub(super) new: String,
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl Change {
    fn new(effect: Effect, name: &str, old: &[Entry<'_>], new: &[Entry<'_>]) -> Self {
        let describe = |entries: &[Entry<'_>]| match entries {
            [] => "nothing".to_owned(),
            _ => Vec::from_iter(
                entries
                    .iter()
                    .map(|(row, _)| format!("{} ({})", row.rule_text(), row.origin_text())),
            )
            .join(" | "),
        };
        Self {
            effect,
            name: name.to_owned(),
            old: describe(old),
            new: describe(new),
        }
    }

    pub fn is_wider(&self) -> bool {
        self.effect == Effect::Wider
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let effect = self.effect;
        let [name, old, new] = [&self.name, &self.old, &self.new].map(|text| printable(text));
        writeln!(f, "{effect}: {name}\n  was {old}\n  now {new}")
    }
}

type Entry<'a> = (&'a Row, Formula);

fn entries<'a>(rows: &'a [Row], hierarchy: &Hierarchy) -> Result<Vec<Entry<'a>>, String> {
    rows.iter()
        .map(|row| Ok((row, row.formula(hierarchy)?)))
        .collect()
}

/// The functions by program and name. `impl`s for different type arguments can share a name.
fn functions(report: &Report) -> Result<BTreeMap<(&str, &str), Vec<Entry<'_>>>, String> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    for section in &report.programs {
        for entry in entries(&section.functions, &section.hierarchy()?)? {
            all.entry((entry.0.name.as_str(), section.name.as_str()))
                .or_default()
                .push(entry);
        }
    }
    Ok(all)
}

pub(crate) fn compare(
    old: &Report,
    new: &Report,
    analysis: &Analysis,
) -> Result<Vec<Change>, String> {
    let (before, after) = (functions(old)?, functions(new)?);
    let [was_bare, is_bare] = [old, new].map(|report| {
        handlers::by_name(report.programs.iter().flat_map(|section| &section.handlers))
    });
    let mut changes = Vec::new();
    for ((name, program), now) in &after {
        let elsewhere = || {
            before
                .range((*name, "")..)
                .next()
                .filter(|(key, _)| key.0 == *name)
                .map(|(_, was)| was)
        };
        let was = before
            .get(&(name, program))
            .or_else(elsewhere)
            .map_or(&[][..], Vec::as_slice);
        match was_bare.get(name).and_then(|alike| alike.first()) {
            Some(handler) if was.is_empty() && !is_bare.contains_key(name) => {
                let refuses = now
                    .iter()
                    .any(|(_, formula)| Formula::constant(true).exceeds(formula));
                let effect = if refuses {
                    Effect::Narrower
                } else {
                    Effect::Changed
                };
                changes.push(Change {
                    old: handler.to_string(),
                    ..Change::new(effect, name, &[], now)
                });
            }
            _ => changes.extend(effect(was, now).map(|effect| Change::new(effect, name, was, now))),
        }
    }
    let unguarded = analysis.programs.iter().flat_map(|it| &it.unguarded);
    let unguarded =
        HashMap::<_, _>::from_iter(unguarded.map(|it| (it.path.to_string(), it.is_open)));
    let known: HashSet<_> = before.keys().map(|(name, _)| *name).collect();
    let knew_handlers = old
        .programs
        .iter()
        .any(|section| section.handlers.is_some());
    let rows = |all: &BTreeMap<(&str, &str), Vec<Entry<'_>>>, name: &str| {
        let named = all.range((name, "")..).take_while(|(key, _)| key.0 == name);
        named.map(|(_, entries)| entries.len()).max().unwrap_or(0)
    };
    for (name, now) in &is_bare {
        let was = was_bare.get(name).copied().unwrap_or_default();
        // One that has lost its rule is told below.
        let demoted = rows(&before, name).saturating_sub(rows(&after, name));
        changes.extend(compare_handlers(
            was,
            &now[demoted.min(now.len())..],
            knew_handlers,
        ));
    }
    for ((name, program), was) in &before {
        let now = after.get(&(name, program)).map_or(0, Vec::len);
        if now < was.len() && unguarded.contains_key(*name) {
            let was_open = !was
                .iter()
                .any(|(_, formula)| Formula::constant(true).exceeds(formula));
            let effect = if was_open {
                Effect::Changed
            } else {
                Effect::Wider
            };
            changes.push(Change {
                new: NOT_GUARDED.to_owned(),
                ..Change::new(effect, name, was, &[])
            });
        } else if after
            .range((*name, "")..)
            .next()
            .is_none_or(|(key, _)| key.0 != *name)
        {
            // It may only have been renamed, to something beside it that is more open.
            let is_beside = |other: &str| {
                other.rsplit_once("::").map(|(owner, _)| owner)
                    == name.rsplit_once("::").map(|(owner, _)| owner)
            };
            // Or it has been moved.
            let is_namesake = |other: &str| other.rsplit("::").next() == name.rsplit("::").next();
            let added = after.iter().filter(|((other, _), _)| {
                !known.contains(other) && (is_beside(other) || is_namesake(other))
            });
            let wider = added
                .filter(|(_, now)| effect(was, now) == Some(Effect::Wider))
                .map(|((other, _), _)| *other);
            let open = unguarded.iter().filter(|(other, is_guardable)| {
                **is_guardable && is_beside(other) && rows(&after, other.as_str()) == 0
            });
            changes.push(
                match wider.chain(open.map(|(other, _)| other.as_str())).min() {
                    Some(other) => Change {
                        new: format!("gone, or renamed to the more open {other}"),
                        ..Change::new(Effect::Wider, name, was, &[])
                    },
                    None => Change::new(Effect::Removed, name, was, &[]),
                },
            );
        }
    }
    for section in &new.programs {
        let same = old.programs.iter().find(|other| other.name == section.name);
        changes.extend(compare_urls(same.or(old.programs.first()), section)?);
    }
    changes.extend(compare_tables(old, new)?);
    changes.extend(compare_values(old, new));
    changes.sort();
    changes.dedup();
    Ok(changes)
}

/// A program refuses to start with a table that it can reach and has not declared, but only while it has policies at all.
fn compare_tables(old: &Report, new: &Report) -> Result<Vec<Change>, String> {
    let mut changes = Vec::new();
    for section in &new.programs {
        let same = old.programs.iter().find(|other| other.name == section.name);
        let source = same.or(old
            .programs
            .iter()
            .find(|it| !it.tables.is_empty() && !section.tables.is_empty()));
        let before = source.map_or(Ok(Vec::new()), |old| {
            entries(&old.tables, &old.hierarchy()?)
        })?;
        let after = entries(&section.tables, &section.hierarchy()?)?;
        for now in after.chunks(1) {
            let name = &now[0].0.name;
            let was = before
                .chunks(1)
                .find(|was| was[0].0.name == *name)
                .unwrap_or_default();
            changes.extend(effect(was, now).map(|effect| Change::new(effect, name, was, now)));
        }
        let gone = before
            .chunks(1)
            .filter(|was| after.iter().all(|now| now.0.name != was[0].0.name));
        let effect = if after.is_empty() {
            Effect::Wider
        } else {
            Effect::Removed
        };
        changes.extend(gone.map(|was| Change::new(effect, &was[0].0.name, was, &[])));
    }
    Ok(changes)
}

/// Those of one name. `knew` is whether the old report lists such handlers at all.
fn compare_handlers(was: &[Handler], now: &[Handler], knew: bool) -> Vec<Change> {
    let mut left = Vec::from_iter(was);
    let mut unmatched = Vec::from_iter(now);
    unmatched.retain(|handler| {
        left.iter()
            .position(|old| old == handler)
            .map(|at| left.remove(at))
            .is_none()
    });
    let changes = unmatched.into_iter().map(|handler| {
        let old = left.pop();
        Change {
            effect: match old {
                Some(old) if handler.has_lost(old) => Effect::Wider,
                Some(old) if old.has_lost(handler) => Effect::Narrower,
                Some(_) => Effect::Changed,
                None if knew && handler.calls.is_empty() => Effect::Wider,
                None => Effect::Added,
            },
            name: handler.name.clone(),
            old: old.map_or("nothing".to_owned(), ToString::to_string),
            new: handler.to_string(),
        }
    });
    changes.collect()
}

/// Nothing is known of what a value means, so any other is wider. So is a new one that may stand
/// in for one that is gone, as when an import changes.
fn compare_values(old: &Report, new: &Report) -> Vec<Change> {
    let [before, after] = [old, new].map(|report| {
        BTreeMap::from_iter(report.programs.iter().flat_map(|section| &section.values))
    });
    let gone = before.iter().filter(|(name, _)| !after.contains_key(*name));
    let gone = Vec::from_iter(gone.map(|(name, value)| format!("{name} = {value}")));
    let changes = after.iter().filter_map(|(name, now)| {
        let was = match before.get(name) {
            Some(was) => (was != now).then(|| (*was).clone()),
            None => (!gone.is_empty()).then(|| gone.join(" | ")),
        };
        Some(Change {
            effect: Effect::Wider,
            name: (*name).clone(),
            old: was?,
            new: (*now).clone(),
        })
    });
    changes.collect()
}

fn effect(was: &[Entry<'_>], now: &[Entry<'_>]) -> Option<Effect> {
    let any_exceeds = |these: &[Entry<'_>], those: &[Entry<'_>]| match these.len() == those.len() {
        true => these
            .iter()
            .zip(those)
            .any(|(this, that)| this.1.exceeds(&that.1)),
        false => these
            .iter()
            .any(|this| those.iter().any(|that| this.1.exceeds(&that.1))),
    };
    if was.is_empty() {
        // A function with no attribute was as open before it had a row.
        let is_public =
            (now.iter()).any(|(row, formula)| formula.admits_visitors() && !row.has_only_checks());
        Some(if is_public {
            Effect::Wider
        } else {
            Effect::Added
        })
    } else if any_exceeds(now, was) {
        Some(Effect::Wider)
    } else if any_exceeds(was, now) {
        Some(Effect::Narrower)
    } else {
        let [was, now] = [was, now].map(|all| all.iter().flat_map(|(row, _)| row.lines()));
        (!was.eq(now)).then_some(Effect::Changed)
    }
}

/// The first match wins, so each new rule is held against every old one whose requests it may take.
fn compare_urls(old: Option<&Section>, new: &Section) -> Result<Vec<Change>, String> {
    let before = old.map_or(Ok(Vec::new()), |old| entries(&old.urls, &old.hierarchy()?))?;
    let after = entries(&new.urls, &new.hierarchy()?)?;
    let has = |entries: &[Entry<'_>], name: &str| entries.iter().any(|(row, _)| row.name == name);
    let mut changes = Vec::new();
    for (index, now) in after.iter().enumerate() {
        let name = &now.0.name;
        let covering = before.iter().position(|(row, _)| covers(&row.name, name));
        let reachable = &before[..covering.map_or(before.len(), |last| last + 1)];
        let sources = reachable
            .iter()
            .filter(|(row, _)| !has(&after[..index], &row.name) && may_overlap(&row.name, name));
        let widened: Vec<_> = sources
            .filter(|was| now.1.exceeds(&was.1))
            .cloned()
            .collect();
        let same = Vec::from_iter(before.iter().find(|(row, _)| row.name == *name).cloned());
        let now = std::slice::from_ref(now);
        if !widened.is_empty() || (covering.is_none() && now[0].1.is_possible()) {
            changes.push(Change::new(Effect::Wider, name, &widened, now));
        } else if same.is_empty() {
            changes.push(Change::new(Effect::Added, name, &[], now));
        } else {
            changes.extend(effect(&same, now).map(|effect| Change::new(effect, name, &same, now)));
        }
    }
    let removed = before.iter().filter(|(row, _)| !has(&after, &row.name));
    changes.extend(
        removed
            .map(|was| Change::new(Effect::Removed, &was.0.name, std::slice::from_ref(was), &[])),
    );
    Ok(changes)
}

/// The whole segments before the first wildcard of an Ant rule. None, for any other rule.
fn fixed_segments(rule: &str) -> Vec<&str> {
    let matcher_on = rule.trim_start_matches(|c: char| c.is_ascii_uppercase() || c == ' ');
    let segments = matcher_on
        .strip_prefix("ant ")
        .unwrap_or_default()
        .split('/')
        .filter(|segment| !segment.is_empty());
    segments
        .take_while(|segment| !segment.contains(['*', '?', '{']))
        .collect()
}

fn may_overlap(a: &str, b: &str) -> bool {
    fixed_segments(a)
        .iter()
        .zip(fixed_segments(b))
        .all(|(a, b)| *a == b)
}

/// Whether the rule `wide` surely matches all that `narrow` does.
fn covers(wide: &str, narrow: &str) -> bool {
    let fixed = fixed_segments(wide);
    let subtree = format!(
        "ant {}/**",
        String::from_iter(fixed.iter().flat_map(|segment| ["/", segment]))
    );
    wide == narrow
        || ["regex /**", "ci_regex /**", "regex /.*", "ant **"].contains(&wide)
        || (wide == subtree && fixed_segments(narrow).starts_with(&fixed))
}
