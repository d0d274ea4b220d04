//! Whether a plain `#[secured]` would compile on a function, and give it the rule that was meant.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};

use secure_core::__private::Warning;
use secure_core::Location;

use super::Judge;
use crate::finding::{Finding, Kind};
use crate::repair::{Attribute, Obstacle, Repair};
use crate::source::{Denials, Exposure, Guarding, Lack, Placed, Standing};

impl<'a> Judge<'a> {
    fn returned_by(&self, function: Placed<'a>) -> Result<(), Lack> {
        let crates = self.callees.crates;
        Denials { crates }.returned_by(function)
    }

    /// What the return type of each guarded function lacks, to hold a denial.
    pub fn lacks(&self) -> Vec<(Location, Lack)> {
        let (mut known, mut lacks) = (HashMap::new(), Vec::new());
        for &function @ Placed { body, .. } in &self.own {
            let denies = matches!(&body.guarding, Guarding::Guarded(it) if it.returns_denial);
            if denies && self.is_guarded(body) {
                let is_resolver = body.exposure == Some(Exposure::Resolver);
                let verdict = known.entry((&body.output, &body.path.module, is_resolver));
                let verdict = verdict.or_insert_with(|| self.returned_by(function).err());
                lacks.extend(verdict.clone().map(|it| (body.location.clone(), it)));
            }
        }
        lacks
    }

    /// One for each of the `unguarded` that has a finding, which may be among those of the `handlers`.
    /// Where the usual help would lock everyone out, the finding gets another.
    pub fn repairs(
        &self,
        unguarded: &mut [(Placed<'a>, Option<Finding>)],
        handlers: &[Finding],
        lacks: &[(Location, Lack)],
    ) -> Vec<Repair> {
        let handlers = handlers
            .iter()
            .map(|it| ((&it.location, it.item.clone()), it));
        let handlers = HashMap::<_, _>::from_iter(handlers);
        // The guarded functions compile, so their unknown types can hold a denial.
        let mut proven = HashSet::from_iter(lacks.iter().map(|(_, lack)| lack));
        proven.retain(|it| matches!(it, Lack::Unknown(_)));
        let at_start = LazyCell::new(|| self.at_start());
        let before_login = LazyCell::new(|| self.before_login());
        let repairs = unguarded.iter_mut().filter_map(|(placed, found)| {
            let (function, key) = (placed.path.to_string(), placed.body.key());
            let as_handler = || handlers.get(&(key.0, Some(function.clone()))).copied();
            let finding = found.as_ref().or_else(as_handler)?.clone();
            let attribute = match finding.kind {
                _ if self.callees.is_middleware(placed) && finding.is_error() => {
                    Err(Obstacle::Middleware)
                }
                Kind::Unguarded if before_login.contains(&key) => Err(Obstacle::BeforeLogin),
                kind => self.attribute(*placed, kind, &proven),
            };
            if let (Err(it @ (Obstacle::Middleware | Obstacle::BeforeLogin)), Some(found)) =
                (&attribute, found)
            {
                found.help = it.to_string();
            }
            Some(Repair {
                function,
                finding,
                is_called_at_start: at_start.contains(&key),
                attribute,
            })
        });
        repairs.collect()
    }

    fn attribute(
        &self,
        function: Placed<'a>,
        kind: Kind,
        proven: &HashSet<&Lack>,
    ) -> Result<Attribute, Obstacle> {
        let runtime = (function.source.runtime.name.clone()).ok_or(Obstacle::NoRuntime)?;
        let (Some(bare), Kind::Unguarded) = (function.unguarded(), kind) else {
            return Err(Obstacle::NoRule);
        };
        if (self
            .policy
            .reason(Warning::UnguardedHandler, &function.location))
        .is_some()
        {
            return Err(Obstacle::Acknowledged);
        }
        let spot = bare.spot.map_err(Obstacle::Shape)?;
        match self.returned_by(function) {
            _ if matches!(bare.standing, Standing::Constructor { .. }) => Err(Lack::NoResult),
            Err(lack) if proven.contains(&lack) => Ok(()),
            verdict => verdict,
        }
        .map_err(Obstacle::Output)?;
        let mut declared = function.path.clone();
        declared.visibility = spot.visibility;
        let [meant, given] =
            [&function.path, &declared].map(|it| self.policy.pointcut_rules(it, false));
        let mut rules = Vec::from_iter(given.iter().map(|rule| format!("`{}`", rule.text())));
        rules.dedup();
        let rules = match bare.is_under_rule {
            true => "its block's rule".to_owned(),
            false if meant.iter().all(|rule| given.contains(rule)) => rules.join(" and "),
            false => return Err(Obstacle::NotPublic),
        };
        Ok(Attribute {
            spot,
            runtime,
            rules,
        })
    }
}
