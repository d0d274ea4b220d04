//! Which functions of a program a path or a call means, as far as names and written types tell.

use std::collections::{BTreeMap, HashMap, HashSet};

use secure_core::Location;
use secure_syntax::Namespace;

use super::invocations::Target;
use super::lookup::Lookup;
use super::{Body, Exposure, Invocation, Source};

/// The functions of a named rule that return its denial.
pub(crate) const REFUSING: [&str; 4] = ["require", "require_in", "permit", "permit_in"];

/// A function, and the crate that it is in.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub source: &'a Source,
    pub body: &'a Body,
}

pub(crate) struct Callees<'a> {
    crates: &'a BTreeMap<usize, Source>,
    linked: Vec<&'a Source>,
    by_name: HashMap<&'a str, Vec<Placed<'a>>>,
    middleware: HashSet<(&'a Location, &'a str)>,
}

impl<'a> Callees<'a> {
    /// `crates` has those that are `linked`, and all that they depend on.
    pub fn new(crates: &'a BTreeMap<usize, Source>, linked: Vec<&'a Source>) -> Self {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for placed in linked.iter().flat_map(|source| source.functions()) {
            by_name
                .entry(&*placed.body.path.name)
                .or_default()
                .push(placed);
        }
        let mut callees = Self {
            crates,
            linked,
            by_name,
            middleware: HashSet::new(),
        };
        callees.middleware = callees.find_middleware();
        callees
    }

    /// The functions that `path` may name in the body of `from`.
    pub fn at(&self, path: &[String], from: Placed<'a>) -> Vec<Placed<'a>> {
        let Some((name, before)) = path.split_last() else {
            return Vec::new();
        };
        let lookup = self.lookup(from);
        if !before
            .last()
            .is_some_and(|owner| owner.starts_with(char::is_uppercase))
        {
            let definitions = lookup.definitions(path, Namespace::Value);
            let found = definitions.iter().flat_map(|(source, inside)| {
                let (name, module) = inside.split_last()?;
                Some(self.named(name).filter(move |found| {
                    let path = &found.body.path;
                    let is_free = path.type_name.is_none() && path.trait_name.is_none();
                    std::ptr::eq(found.source, *source) && is_free && path.module[1..] == *module
                }))
            });
            return found.flatten().collect();
        }
        if self.named(name).next().is_none() {
            return Vec::new();
        }
        let owners = match before {
            [own] if own == "Self" => self.types(before, from),
            // A macro may have written the type.
            [name]
                if from
                    .source
                    .origins
                    .of(before, lookup.module, Namespace::Type)
                    .is_empty() =>
            {
                HashSet::from([name.clone()])
            }
            _ => (lookup.definitions(before, Namespace::Type).into_iter())
                .filter_map(|(_, mut inside)| inside.pop())
                .collect(),
        };
        self.named(name)
            .filter(|found| found.belongs_to(&owners))
            .collect()
    }

    /// What `T::name` may be, where only a trait gives `T` that function.
    pub fn of_any_trait(&self, path: &[String]) -> Vec<Placed<'a>> {
        match path {
            [.., owner, name] if owner.starts_with(char::is_uppercase) => {
                let named = self.named(name);
                named
                    .filter(|found| {
                        found.body.path.trait_name.is_some() && !found.body.has_receiver
                    })
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    /// The functions that a call in the body of `from` may run.
    pub fn of(&self, invocation: &Invocation, from: Placed<'a>) -> Vec<Placed<'a>> {
        match &invocation.target {
            Target::Path(path) => self.at(path, from),
            Target::Method {
                name,
                arguments,
                hints,
            } => {
                let mut found = Vec::from_iter(self.named(name));
                found.retain(|found| {
                    found.body.has_receiver && found.body.path.parameters == *arguments
                });
                if !found.is_empty() {
                    let types = self.types(hints, from);
                    found.retain(|found| found.belongs_to(&types));
                }
                found
            }
        }
    }

    /// Whether the function runs around the handlers.
    pub fn is_middleware(&self, body: &Body) -> bool {
        self.middleware.contains(&body.key())
    }

    fn find_middleware(&self) -> HashSet<(&'a Location, &'a str)> {
        let mut all = HashSet::new();
        for from in self.linked.iter().flat_map(|source| source.functions()) {
            let made = from
                .body
                .routing
                .middleware
                .iter()
                .flat_map(|path| self.at(path, from));
            let shaped = (from.body.exposure == Some(Exposure::Middleware)).then_some(from);
            all.extend(made.chain(shaped).map(|found| found.body.key()));
        }
        all
    }

    /// The functions that a `main` leads to before anything sets a context.
    pub fn at_start(&self) -> HashSet<(&'a Location, &'a str)> {
        let mut open = Vec::from_iter(
            self.named("main")
                .filter(|found| found.body.path.module.len() == 1),
        );
        let mut reached = HashSet::new();
        while let Some(from) = open.pop() {
            let called = from
                .body
                .invocations
                .iter()
                .filter(|invocation| !invocation.is_deferred);
            if !from.body.mentions.binds_context() {
                let called = called.flat_map(|invocation| self.of(invocation, from));
                open.extend(called.filter(|callee| reached.insert(callee.body.key())));
            }
        }
        reached
    }

    /// The named rule that the call has refuse, or gets a query's condition from.
    pub fn enforced_rule(&self, invocation: &Invocation, from: Placed<'a>) -> Option<String> {
        let Target::Path(path) = &invocation.target else {
            return None;
        };
        let (_, rule) = path
            .split_last()
            .filter(|(way, _)| *way == "condition" || REFUSING.contains(&way.as_str()))?;
        self.named_rule(rule, from)
    }

    /// The full path of the `#[rule]` that `path` names in the body of `from`.
    pub fn named_rule(&self, path: &[String], from: Placed<'a>) -> Option<String> {
        Some(self.lookup(from).named_rule(path)?.join("::"))
    }

    fn lookup(&self, from: Placed<'a>) -> Lookup<'a> {
        Lookup {
            source: from.source,
            others: self.crates,
            module: &from.body.path.module,
        }
    }

    fn named(&self, name: &str) -> impl Iterator<Item = Placed<'a>> + use<'_, 'a> {
        self.by_name.get(name).into_iter().flatten().copied()
    }

    /// `hints`, and the types that those fields, methods and aliases are declared with.
    fn types(&self, hints: &[String], from: Placed<'a>) -> HashSet<String> {
        let own = [&from.body.path.type_name, &from.body.path.trait_name];
        let (mut open, mut found) = (Vec::new(), HashSet::new());
        for hint in hints {
            match &**hint {
                "Self" => open.extend(own.into_iter().flatten().next()),
                _ => open.push(hint),
            }
        }
        while let Some(name) = open.pop() {
            if found.insert(name.clone()) {
                let declared = self
                    .linked
                    .iter()
                    .filter_map(|source| source.items.types.get(name));
                open.extend(declared.flatten());
            }
        }
        found
    }
}

impl Placed<'_> {
    fn belongs_to(&self, types: &HashSet<String>) -> bool {
        let owners = [&self.body.path.type_name, &self.body.path.trait_name];
        owners
            .into_iter()
            .flatten()
            .any(|owner| types.contains(owner))
    }
}

impl Source {
    pub fn functions(&self) -> impl Iterator<Item = Placed<'_>> {
        self.bodies.iter().map(|body| Placed { source: self, body })
    }
}
