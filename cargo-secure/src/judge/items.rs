//! Says what each finding is about, for the baseline, whose stored entries must go on matching.

use std::collections::HashMap;

use secure_core::__private::Policy;
use secure_core::Location;

use crate::finding::Finding;
use crate::source::Body;

pub(crate) struct Items<'a> {
    bodies: HashMap<&'a str, Vec<&'a Body>>,
    rules: HashMap<&'a Location, String>,
}

impl<'a> Items<'a> {
    pub fn new(policy: &'a Policy, functions: impl Iterator<Item = &'a Body>) -> Self {
        let mut bodies = HashMap::<_, Vec<_>>::new();
        for body in functions {
            bodies.entry(body.location.file()).or_default().push(body);
        }
        let pointcuts = (policy.entries())
            .map(|entry| (entry.rule.location(), entry.rule.origin().to_string()));
        let named = policy
            .named
            .iter()
            .map(|named| &named.declaration)
            .flat_map(|named| {
                (named.rules.iter()).map(|rule| (rule.location(), named.path.to_string()))
            });
        Self {
            bodies,
            rules: pointcuts.chain(named).collect(),
        }
    }

    /// The pointcut, the named rule or the innermost function that it is in. Else its file, with
    /// the first thing that it quotes.
    pub fn of(
        &self,
        Finding {
            location, message, ..
        }: &Finding,
    ) -> String {
        let around = (self.bodies.get(location.file()).into_iter().flatten())
            .filter(|body| body.lines.contains(&location.line()))
            .map(|body| (body.path.to_string(), body.lines.start()));
        let quoted = message.split('`').nth(1);
        let function = around.max_by_key(|(path, start)| (quoted == Some(path), *start));
        match (self.rules.get(location), function, quoted) {
            (_, Some((path, _)), Some(quoted)) if path == quoted => path,
            (Some(rule), ..) => rule.clone(),
            (_, Some((path, _)), _) => path,
            (.., Some(quoted)) => format!("{}: {quoted}", location.file()),
            _ => location.file().to_owned(),
        }
    }
}
