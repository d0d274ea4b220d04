//! Which functions of a program a path or a call means, as far as names and written types tell.

use std::collections::{BTreeMap, HashMap, HashSet};

use secure_core::__private::FunctionPath;
use secure_core::Location;
use secure_syntax::{Namespace, is_among};

use super::invocations::Target;
use super::lookup::Lookup;
use super::mentions::{Form, Mentions};
use super::paths::Segments;
use super::{Body, Exposure, Invocation, Source};

/// The functions of a named rule that return its denial.
pub(crate) const REFUSING: [&str; 4] = ["require", "require_in", "permit", "permit_in"];

/// A function, and the crate that it is in.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub source: &'a Source,
    pub body: &'a Body,
}

/// Some of a function's code.
#[derive(Clone, Copy)]
pub(crate) struct Work<'a> {
    mentions: &'a Mentions,
    pub within: Placed<'a>,
}

impl std::ops::Deref for Work<'_> {
    type Target = Mentions;

    fn deref(&self) -> &Mentions {
        self.mentions
    }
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
        let owners = match from.source.origins.home(before, lookup.module) {
            Some(home) => HashSet::from([home]),
            None => self.types(&[before.to_vec()], from),
        };
        Vec::from_iter(self.named(name).filter(|found| found.belongs_to(&owners)))
    }

    /// The function that is defined at `location`.
    pub fn defined(&self, path: &FunctionPath, location: &Location) -> Option<Placed<'a>> {
        self.named(&path.name)
            .find(|it| it.body.location == *location)
    }

    /// The functions that `work` may call or hand on.
    pub fn mentioned(&self, work: Work<'a>) -> Vec<Placed<'a>> {
        let from = work.within;
        let each = work.iter().flat_map(|mention| {
            let mut found = Vec::from_iter(self.named(&mention.name));
            if found.is_empty() && !from.source.origins.resolver.is_alias(&mention.name) {
                return found;
            }
            if let Some(path) = mention.path() {
                return self.at(&path, from);
            }
            let hints =
                from.body
                    .invocations
                    .iter()
                    .find_map(|it| match (&it.target, &mention.form) {
                        (Target::Method { hints, .. }, Form::Method(_, at)) if it.at == *at => {
                            Some(&**hints)
                        }
                        _ => None,
                    });
            let types = self.types(hints.unwrap_or_default(), from);
            let is_untyped = !types.iter().any(|it| it.len() > 1 || is_type_name(&it[0]));
            // A type parameter has the methods of any trait.
            let is_generic = types.iter().any(|it| it[0].starts_with(char::is_uppercase));
            found.retain(|it @ Placed { body, .. }| {
                let may_have_it = is_untyped || (is_generic && body.path.trait_name.is_some());
                body.has_receiver
                    && mention.may_mean(&body.path, true)
                    && (may_have_it || it.belongs_to(&types))
            });
            found
        });
        each.collect()
    }

    /// Those that it would, if there were nothing to go by but their names.
    pub fn namesakes(&self, work: Work<'a>) -> Vec<Placed<'a>> {
        let each = work.iter().flat_map(|mention| {
            (self.named(&mention.name))
                .filter(|it| mention.may_mean(&it.body.path, it.body.has_receiver))
        });
        each.collect()
    }

    pub fn all(&self) -> impl Iterator<Item = Placed<'a>> {
        self.linked.iter().flat_map(|source| source.functions())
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
            Target::Extractor(path) => {
                let methods = ["from_request_parts", "from_request", "from_data"];
                let found =
                    methods.map(|name| self.at(&[path, &[name.to_owned()][..]].concat(), from));
                let is_extractor = |it: &Placed<'a>| {
                    let name = it.body.path.trait_name.as_ref();
                    name.is_some_and(|name| is_among(name, "FromData FromRequest FromRequestParts"))
                };
                found.into_iter().flatten().filter(is_extractor).collect()
            }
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
        for from in self.all() {
            let made = from
                .body
                .routing
                .middleware
                .iter()
                // salvo's middleware may be a value of a type.
                .flat_map(|path| [path.clone(), [&path[..], &["handle".to_owned()]].concat()])
                .flat_map(|path| self.at(&path, from));
            let shaped = (from.body.exposure == Some(Exposure::Middleware)).then_some(from);
            all.extend(made.chain(shaped).map(|found| found.body.key()));
        }
        all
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
    fn types(&self, hints: &[Segments], from: Placed<'a>) -> HashSet<Segments> {
        let Body { path, owners, .. } = from.body;
        let written = hints.iter().flat_map(|hint| match &**hint {
            [own] if own == "Self" => {
                let name = path.type_name.iter().chain(&path.trait_name).next();
                let home = match path.type_name {
                    Some(_) => owners.type_home.clone(),
                    None => owners.trait_home.clone(),
                };
                Vec::from_iter(home.or(name.map(|name| vec![name.clone()])))
            }
            [.., name] if !name.starts_with(char::is_uppercase) => vec![vec![name.clone()]],
            _ => from.source.origins.types(hint, &path.module),
        });
        let written = Vec::from_iter(written);
        let declared = self
            .lookup(from)
            .types_of(written.iter().filter_map(|it| it.last()).collect());
        declared.into_iter().chain(&written).cloned().collect()
    }
}

impl<'a> Placed<'a> {
    /// All of its body.
    pub fn work(self) -> Work<'a> {
        self.part(&self.body.mentions)
    }

    pub fn part(self, mentions: &'a Mentions) -> Work<'a> {
        Work {
            mentions,
            within: self,
        }
    }

    fn belongs_to(&self, types: &HashSet<Segments>) -> bool {
        let Body { path, owners, .. } = self.body;
        let both = [
            (&path.type_name, &owners.type_home),
            (&path.trait_name, &owners.trait_home),
        ];
        both.into_iter().any(|(name, home)| {
            types.iter().any(|it| match home {
                Some(home) if it.len() > 1 => it == home,
                _ => {
                    it.last() == name.as_ref()
                        || it.last() == home.as_ref().and_then(|it| it.last())
                }
            })
        })
    }
}

/// Unlike that of a variable or a constant, or one that can stand for any type.
fn is_type_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase) && name != "Self"
}

impl Source {
    pub fn functions(&self) -> impl Iterator<Item = Placed<'_>> {
        self.bodies.iter().map(|body| Placed { source: self, body })
    }
}
