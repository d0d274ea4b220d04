//! Which functions of a program a path or a call means, as far as names and written types tell.

use std::collections::{BTreeMap, HashMap, HashSet};

use secure_syntax::{Namespace, is_among};

use super::lookup::Lookup;
use super::mentions::{Form, Mention};
use super::paths::Segments;
use super::{Body, Exposure, Invocation, Key, Placed, Source, Target, Work};

/// The functions of a named rule that return its denial.
pub(crate) const REFUSING: [&str; 4] = ["require", "require_in", "permit", "permit_in"];

pub(crate) struct Callees<'a> {
    pub crates: &'a BTreeMap<usize, Source>,
    pub all: Vec<Placed<'a>>,
    by_name: HashMap<&'a str, Vec<Placed<'a>>>,
    middleware: HashSet<Key<'a>>,
}

impl<'a> Callees<'a> {
    /// `crates` has those that are `linked`, and all that they depend on.
    pub fn new(crates: &'a BTreeMap<usize, Source>, linked: &[&'a Source]) -> Self {
        let mut callees = Self {
            crates,
            all: linked.iter().flat_map(|it| it.functions()).collect(),
            by_name: HashMap::new(),
            middleware: HashSet::new(),
        };
        for it @ Placed { body, .. } in &callees.all {
            (callees.by_name.entry(&body.path.name).or_default()).push(*it);
        }
        let middleware = callees.all.iter().flat_map(|it| callees.middleware_of(*it));
        callees.middleware = middleware.map(|it| it.body.key()).collect();
        callees
    }

    /// What `from` makes into middleware, and itself if it has that shape.
    fn middleware_of(&self, from: Placed<'a>) -> Vec<Placed<'a>> {
        let mut all = Vec::from_iter((from.exposure == Some(Exposure::Middleware)).then_some(from));
        for path in &from.routing.middleware {
            // salvo's may be a value of a type.
            all.extend([self.at(path, from), self.member(path, "handle", from)].concat());
        }
        all
    }

    /// Whether the function runs around the handlers.
    pub fn is_middleware(&self, body: &Body) -> bool {
        self.middleware.contains(&body.key())
    }

    /// The functions that `path` may name in the body of `from`.
    pub fn at(&self, path: &[String], from: Placed<'a>) -> Vec<Placed<'a>> {
        if let [.., owner, name] = path
            && owner.starts_with(char::is_uppercase)
        {
            return self.member(&path[..path.len() - 1], name, from);
        }
        let mut found = Vec::new();
        for (source, inside) in self.lookup(from).definitions(path, Namespace::Value) {
            let Some((name, module)) = inside.split_last() else {
                continue;
            };
            found.extend(self.named(name, |it| {
                let is_free = it.path.type_name.is_none() && it.path.trait_name.is_none();
                std::ptr::eq(it.source, source) && is_free && it.path.module[1..] == *module
            }));
        }
        found
    }

    /// The functions `name` of the type or the trait at `owner`.
    pub fn member(&self, owner: &[String], name: &str, from: Placed<'a>) -> Vec<Placed<'a>> {
        if owner.is_empty() || !self.by_name.contains_key(name) {
            return Vec::new();
        }
        let owners = match from.source.origins.home(owner, &from.path.module) {
            Some(home) => HashSet::from([home]),
            None => HashSet::from_iter(written(owner, from)),
        };
        self.named(name, |it| belongs_to(it, &owners))
    }

    /// What `T::name` may be, where only a trait gives `T` that function.
    pub fn of_any_trait(&self, path: &[String]) -> Vec<Placed<'a>> {
        match path {
            [.., owner, name] if owner.starts_with(char::is_uppercase) => {
                self.named(name, |it| it.path.trait_name.is_some() && !it.has_receiver)
            }
            _ => Vec::new(),
        }
    }

    /// The functions that a call in the body of `from` may run, if the source shows that.
    pub fn of(&self, invocation: &Invocation, from: Placed<'a>) -> Vec<Placed<'a>> {
        match &invocation.target {
            Target::Path(path) => self.at(path, from),
            Target::Extractor(path) => {
                let methods = ["from_request_parts", "from_request", "from_data"];
                let mut found = methods.map(|name| self.member(path, name, from)).concat();
                let is_extractor = |it| is_among(it, "FromData FromRequest FromRequestParts");
                found.retain(|it| it.body.path.trait_name.as_deref().is_some_and(is_extractor));
                found
            }
            Target::Method(name, arguments, hints) if self.by_name.contains_key(&**name) => {
                let types = self.types(hints, from);
                let fits = |it: &Body| it.has_receiver && it.path.parameters == *arguments;
                self.named(name, |it| fits(it) && belongs_to(it, &types))
            }
            Target::Method(..) => Vec::new(),
        }
    }

    /// The functions that `work` may call or hand on. A receiver of no known type may be of any.
    pub fn mentioned(&self, Work(from, mentions): Work<'a>) -> Vec<Placed<'a>> {
        let is_known = |it: &&Mention| {
            self.by_name.contains_key(&*it.name) || from.source.origins.resolver.is_alias(&it.name)
        };
        let each = mentions.iter().filter(is_known).flat_map(|mention| {
            if let Some(path) = mention.path() {
                return self.at(&path, from);
            }
            let hints =
                (from.body.invocations.iter()).find_map(|it| match (&it.target, &mention.form) {
                    (Target::Method(.., hints), Form::Method(_, at)) if it.at == *at => Some(hints),
                    _ => None,
                });
            let types = self.types(hints.map_or(&[], Vec::as_slice), from);
            let is_untyped = !types.iter().any(|it| it.len() > 1 || is_type_name(&it[0]));
            // A type parameter has the methods of any trait.
            let is_generic = types.iter().any(|it| it[0].starts_with(char::is_uppercase));
            self.named(&mention.name, |it| {
                let may_have_it = is_untyped || (is_generic && it.path.trait_name.is_some());
                let fits = it.has_receiver && mention.may_mean(&it.path, true);
                fits && (may_have_it || belongs_to(it, &types))
            })
        });
        each.collect()
    }

    /// Those that it would, if there were nothing to go by but their names.
    pub fn namesakes(&self, Work(_, mentions): Work<'a>) -> Vec<Placed<'a>> {
        let like =
            |one: &Mention| self.named(&one.name, |it| one.may_mean(&it.path, it.has_receiver));
        mentions.iter().flat_map(like).collect()
    }

    /// The full path of the `#[rule]` whose function `path` names in the body of `from`, if that is one of `ways`.
    pub fn named_rule(&self, path: &[String], ways: &[&str], from: Placed<'a>) -> Option<String> {
        let (_, rule) = path
            .split_last()
            .filter(|(way, _)| ways.contains(&&***way))?;
        Some(self.lookup(from).named_rule(rule)?.join("::"))
    }

    fn lookup(&self, from: Placed<'a>) -> Lookup<'a> {
        from.source.lookup(self.crates, &from.body.path.module)
    }

    fn named(&self, name: &str, fits: impl Fn(&Placed<'a>) -> bool) -> Vec<Placed<'a>> {
        let all = self.by_name.get(name).into_iter().flatten();
        all.copied().filter(fits).collect()
    }

    /// `hints`, and the types that those fields, methods and aliases are declared with.
    fn types(&self, hints: &[Segments], from: Placed<'a>) -> HashSet<Segments> {
        let written = Vec::from_iter(hints.iter().flat_map(|hint| written(hint, from)));
        let names = written.iter().filter_map(|it| it.last());
        let declared = self.lookup(from).types_of(names.collect());
        declared.into_iter().chain(&written).cloned().collect()
    }
}

/// The type that `hint` is in the body of `from`, or the name of what has it.
fn written(hint: &[String], from: Placed<'_>) -> Vec<Segments> {
    match hint {
        [own] if own == "Self" => Vec::from_iter(from.owners().next()),
        [.., name] if !name.starts_with(char::is_uppercase) => vec![vec![name.clone()]],
        _ => from.source.origins.types(hint, &from.path.module),
    }
}

/// Where either is known only by its name, that must do.
fn belongs_to(function: &Body, types: &HashSet<Segments>) -> bool {
    let is_same = |a: &Segments, b: &Segments| a.ends_with(b) || b.ends_with(a);
    (function.owners()).any(|owner| types.iter().any(|it| is_same(it, &owner)))
}

/// Unlike that of a variable or a constant, or one that can stand for any type.
fn is_type_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase) && name != "Self"
}
