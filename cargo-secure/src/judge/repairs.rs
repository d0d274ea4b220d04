//! Whether a plain `#[secured]` would compile on a function, and give it the rule that was meant.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};

use secure_core::__private::{FunctionPath, Policy, Warning};
use secure_core::Location;

use super::{Calls, callerless};
use crate::finding::{Finding, Kind};
use crate::repair::{Attribute, Obstacle, Repair};
use crate::source::{Callees, Denials, Exposure, Lack, Placed, Standing, Unguarded};

pub(crate) struct Repairs<'a> {
    policy: &'a Policy,
    denials: Denials<'a>,
    callees: &'a Callees<'a>,
    /// What the return type of each guarded function lacks, unless it has an `on_denied`.
    guarded: Vec<(Location, Lack)>,
    /// The unknown types among those. They compile, so they can hold a denial.
    proven: HashSet<Lack>,
}

impl<'a> Repairs<'a> {
    pub fn new(
        policy: &'a Policy,
        calls: &Calls<'a>,
        denials: Denials<'a>,
        functions: &[Placed<'a>],
    ) -> Self {
        let mut known = HashMap::new();
        let denying = functions.iter().filter(|function| {
            calls.is_guarded(function.body)
                && !function.source.fallbacks.contains(&function.body.location)
        });
        let guarded = Vec::from_iter(denying.filter_map(|&function| {
            let body = function.body;
            let verdict = known.entry((
                &body.output,
                &body.path.module,
                body.exposure == Some(Exposure::Resolver),
            ));
            Some((
                body.location.clone(),
                verdict
                    .or_insert_with(|| denials.returned_by(function))
                    .clone()
                    .err()?,
            ))
        }));
        let unknown = guarded
            .iter()
            .map(|(_, lack)| lack)
            .filter(|lack| matches!(lack, Lack::Unknown(_)));
        Self {
            policy,
            callees: calls.callees,
            proven: unknown.cloned().collect(),
            guarded,
            denials,
        }
    }

    /// The guarded functions that will not compile, and why.
    pub fn into_lacks(self) -> Vec<(Location, Lack)> {
        self.guarded
    }

    /// One for each function that has a finding beside it, or among those of the `handlers`.
    pub fn all(
        &self,
        judged: &[(&Unguarded, Option<Finding>)],
        handlers: &[Finding],
    ) -> Vec<Repair> {
        let handlers = handlers
            .iter()
            .map(|found| ((&found.location, found.item.clone()), found));
        let handlers = HashMap::<_, _>::from_iter(handlers);
        let at_start = LazyCell::new(|| callerless::at_start(self.callees));
        let before_login = LazyCell::new(|| callerless::before_login(self.callees));
        let repairs = judged.iter().filter_map(|(function, found)| {
            let Unguarded { path, location, .. } = function;
            let as_handler = || handlers.get(&(location, Some(path.to_string()))).copied();
            let finding = found.as_ref().or_else(as_handler)?;
            let placed = self.callees.defined(path, location)?;
            let is_login = before_login.contains(&placed.body.key());
            Some(Repair {
                function: path.to_string(),
                finding: finding.clone(),
                is_called_at_start: at_start.contains(&placed.body.key()),
                attribute: match finding.kind {
                    _ if self.callees.is_middleware(placed.body) && finding.is_error() => {
                        Err(Obstacle::Middleware)
                    }
                    Kind::Unguarded if is_login => Err(Obstacle::BeforeLogin),
                    kind => self.attribute(function, placed, kind),
                },
            })
        });
        repairs.collect()
    }

    fn attribute(
        &self,
        function: &Unguarded,
        placed: Placed<'a>,
        kind: Kind,
    ) -> Result<Attribute, Obstacle> {
        let runtime = placed
            .source
            .runtime
            .name
            .clone()
            .ok_or(Obstacle::NoRuntime)?;
        if kind != Kind::Unguarded {
            return Err(Obstacle::NoRule);
        }
        if self
            .policy
            .reason(Warning::UnguardedHandler, &function.location)
            .is_some()
        {
            return Err(Obstacle::Acknowledged);
        }
        let spot = function.spot.map_err(Obstacle::Shape)?;
        match self.denials.returned_by(placed) {
            _ if matches!(function.standing, Standing::Constructor { .. }) => Err(Lack::NoResult),
            Err(lack) if self.proven.contains(&lack) => Ok(()),
            verdict => verdict,
        }
        .map_err(Obstacle::Output)?;
        if function.is_under_rule {
            return Ok(Attribute {
                spot,
                runtime,
                rules: "its block's rule".to_owned(),
            });
        }
        let declared = FunctionPath {
            visibility: spot.visibility,
            ..function.path.clone()
        };
        let [meant, given] =
            [&function.path, &declared].map(|path| self.policy.pointcut_rules(path, false));
        if !meant.iter().all(|rule| given.contains(rule)) {
            return Err(Obstacle::NotPublic);
        }
        let mut rules = Vec::from_iter(given.iter().map(|rule| format!("`{}`", rule.text())));
        rules.dedup();
        Ok(Attribute {
            spot,
            runtime,
            rules: rules.join(" and "),
        })
    }
}
