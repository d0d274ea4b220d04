//! Where a name comes from, through imports and type aliases.

use std::collections::{HashMap, HashSet};

use secure_syntax::{RuleItem, imports, unraw};
use syn::visit::{self, Visit};
use syn::{GenericArgument, Item, Path, PathArguments, Type, TypeParamBound};

use super::files::SourceFile;
use crate::workspace::{Crate, Dependency};

/// Imports of imports are followed this far.
const MAX_STEPS: usize = 6;

/// Stands for the library that has the name of the binary which uses it.
const OWN_LIBRARY: &str = "{library}";

/// Types that stand for the one inside them.
pub(super) const POINTERS: [&str; 9] = [
    "Arc", "Box", "Cow", "Data", "Mutex", "Pin", "Rc", "RefCell", "RwLock",
];

/// A path from a crate's name on.
pub(crate) type Segments = Vec<String>;

#[derive(Debug, Default)]
pub(super) struct Origins {
    name: String,
    dependencies: HashMap<String, Dependency>,
    /// The types, traits, modules, constants, free functions and named rules.
    defined: HashSet<Segments>,
    aliases: HashSet<Segments>,
    /// For each module and name, or `*`, what `use` and `type` say that it stands for.
    links: HashMap<(Segments, String), Vec<Segments>>,
    module: Segments,
}

pub(super) enum Place {
    /// In this crate, or in the one with this index, from after the crate's name on.
    Read(Option<usize>, Segments),
    Foreign(Segments),
}

/// The imports that led to a name.
#[derive(Default)]
struct Trail {
    steps: Vec<(Segments, String)>,
    stops_at_aliases: bool,
}

impl Origins {
    pub fn gather(krate: &Crate, files: &[SourceFile]) -> Self {
        let mut origins = Self {
            name: krate.name.clone(),
            dependencies: krate.dependencies.clone(),
            ..Self::default()
        };
        for file in files {
            origins.module.clone_from(&file.module);
            origins.visit_file(&file.syntax);
        }
        origins
    }

    /// All that `path` may mean in `module`. What another crate has is not known, so each glob of
    /// one gives a guess.
    pub fn of(&self, path: &[String], module: &[String]) -> Vec<Segments> {
        let mut found = self.follow(path, module, &mut Trail::default());
        found.retain(|origin| origin.first().is_none_or(|root| root != OWN_LIBRARY));
        found
    }

    /// As [`of`](Self::of), but from after the crate's name on, with the crate's index if it is
    /// another that is read.
    pub fn across(&self, path: &[String], module: &[String]) -> Vec<(Option<usize>, Segments)> {
        let found = self.follow(path, module, &mut Trail::default());
        let placed = found
            .into_iter()
            .filter_map(|origin| match self.place(origin)? {
                Place::Read(index, inside) => Some((index, inside)),
                Place::Foreign(_) => None,
            });
        placed.collect()
    }

    /// All that the name of a type may mean. An alias is not seen through, as it can have arguments.
    pub fn of_type(&self, path: &[String], module: &[String]) -> Vec<Place> {
        let mut trail = Trail {
            stops_at_aliases: true,
            ..Trail::default()
        };
        let found = self.follow(path, module, &mut trail);
        found
            .into_iter()
            .filter_map(|origin| self.place(origin))
            .collect()
    }

    fn place(&self, origin: Segments) -> Option<Place> {
        let (root, rest) = origin.split_first()?;
        let key = if root == OWN_LIBRARY {
            &self.name
        } else {
            root
        };
        Some(match self.dependencies.get(key) {
            _ if *root == self.name => Place::Read(None, rest.to_vec()),
            Some(Dependency::Read(index)) => Place::Read(Some(*index), rest.to_vec()),
            _ => Place::Foreign(origin),
        })
    }

    /// The path of the crate's root module.
    pub fn root(&self) -> &[String] {
        std::slice::from_ref(&self.name)
    }

    /// Whether `path` is the runtime's function `name`.
    pub fn is_runtime(&self, path: &[String], module: &[String], name: &str) -> bool {
        self.of(path, module).iter().any(|origin| {
            matches!(&**origin, [krate, last] if last == name
                && self.dependencies.get(krate) == Some(&Dependency::Runtime))
        })
    }

    fn follow(&self, path: &[String], module: &[String], trail: &mut Trail) -> Vec<Segments> {
        let Some((first, rest)) = path.split_first() else {
            return Vec::new();
        };
        let mut places = match first.as_str() {
            "crate" => vec![module.iter().take(1).cloned().collect()],
            "self" => vec![module.to_vec()],
            "super" => vec![parent(module)],
            name => self.member(module, name, trail),
        };
        if (self.dependencies.contains_key(first) || first == "std")
            && !places.iter().any(|place| self.defined.contains(place))
        {
            let root = if *first == self.name {
                OWN_LIBRARY
            } else {
                first
            };
            places = vec![vec![root.to_owned()]];
        }
        for name in rest {
            let inside = places.iter().flat_map(|place| match name.as_str() {
                "super" => vec![parent(place)],
                name => self.member(place, name, trail),
            });
            places = inside.collect();
        }
        places
    }

    fn member(&self, module: &[String], name: &str, trail: &mut Trail) -> Vec<Segments> {
        let (key, path) = (
            (module.to_vec(), name.to_owned()),
            [module, &[name.to_owned()]].concat(),
        );
        let is_end = self.defined.contains(&path)
            || (trail.stops_at_aliases && self.aliases.contains(&path));
        if is_end || module.first() != Some(&self.name) {
            return vec![path];
        }
        if trail.steps.len() == MAX_STEPS || trail.steps.contains(&key) {
            return Vec::new();
        }
        let sources = self.links.get(&key).cloned().unwrap_or_else(|| {
            let globs = self.links.get(&(module.to_vec(), "*".to_owned()));
            let globs = globs.filter(|_| !self.dependencies.contains_key(name) && name != "std");
            // A glob's own first name is not looked for in the module's globs.
            let globs = globs.filter(|all| {
                all.iter()
                    .all(|from| from.first().is_none_or(|first| first != name))
            });
            globs
                .into_iter()
                .flatten()
                .map(|from| [from, &[name.to_owned()][..]].concat())
                .collect()
        });
        trail.steps.push(key);
        let mut found: Vec<_> = sources
            .iter()
            .flat_map(|from| self.follow(from, module, trail))
            .collect();
        trail.steps.pop();
        found.sort();
        found.dedup();
        found
    }

    fn link(&mut self, name: String, from: Segments) {
        self.links
            .entry((self.module.clone(), name))
            .or_default()
            .push(from);
    }
}

fn parent(module: &[String]) -> Segments {
    module[..module.len().saturating_sub(1)].to_vec()
}

pub(super) fn segments(path: &Path) -> Segments {
    path.segments
        .iter()
        .map(|segment| unraw(&segment.ident))
        .collect()
}

/// The path of `ty`, or of the type that it points to.
pub(super) fn pointee(ty: &Type) -> Option<Segments> {
    match ty {
        Type::Group(inner) => pointee(&inner.elem),
        Type::Paren(inner) => pointee(&inner.elem),
        Type::Reference(inner) => pointee(&inner.elem),
        Type::TraitObject(object) => object.bounds.iter().find_map(|bound| match bound {
            TypeParamBound::Trait(bound) => Some(segments(&bound.path)),
            _ => None,
        }),
        Type::Path(ty) => {
            let last = ty.path.segments.last()?;
            match &last.arguments {
                PathArguments::AngleBracketed(inside)
                    if POINTERS.iter().any(|name| last.ident == name) =>
                {
                    inside.args.iter().find_map(|argument| match argument {
                        GenericArgument::Type(inner) => pointee(inner),
                        _ => None,
                    })
                }
                _ => Some(segments(&ty.path)),
            }
        }
        _ => None,
    }
}

impl<'ast> Visit<'ast> for Origins {
    fn visit_item(&mut self, item: &'ast Item) {
        let rule: Option<RuleItem> = match item {
            Item::Verbatim(tokens) => syn::parse2(tokens.clone()).ok(),
            _ => None,
        };
        let defined = match item {
            Item::Const(item) => Some(&item.ident),
            Item::Static(item) => Some(&item.ident),
            Item::Struct(item) => Some(&item.ident),
            Item::Enum(item) => Some(&item.ident),
            Item::Trait(item) => Some(&item.ident),
            Item::Fn(item) => Some(&item.sig.ident),
            Item::Mod(item) => Some(&item.ident),
            _ => rule.as_ref().map(|rule| &rule.signature.ident),
        };
        self.defined
            .extend(defined.map(|name| [&self.module, &[unraw(name)][..]].concat()));
        match item {
            Item::Use(item) => imports(&item.tree)
                .into_iter()
                .for_each(|(name, from)| self.link(name, from)),
            Item::Type(alias) => {
                self.aliases
                    .insert([&self.module, &[unraw(&alias.ident)][..]].concat());
                pointee(&alias.ty)
                    .into_iter()
                    .for_each(|from| self.link(unraw(&alias.ident), from));
            }
            Item::Mod(module) => {
                self.module.push(unraw(&module.ident));
                visit::visit_item_mod(self, module);
                self.module.pop();
            }
            _ => visit::visit_item(self, item),
        }
    }
}
