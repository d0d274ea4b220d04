//! Where a name comes from, through imports and type aliases.

use std::collections::{HashMap, HashSet};

use secure_syntax::{RuleItem, imports, unraw};
use syn::visit::{self, Visit};
use syn::{GenericArgument, Item, PathArguments, Type, TypeParamBound};

use super::files::SourceFile;
use super::paths::{Segments, paths_in, segments};
use crate::workspace::{Crate, Dependency};

/// Imports of imports are followed this far.
const MAX_STEPS: usize = 6;

/// Stands for the library that has the name of the binary which uses it.
const OWN_LIBRARY: &str = "{library}";

/// Types that stand for the one inside them.
pub(super) const POINTERS: [&str; 9] = [
    "Arc", "Box", "Cow", "Data", "Mutex", "Pin", "Rc", "RefCell", "RwLock",
];

#[derive(Debug, Default)]
pub(super) struct Origins {
    name: String,
    dependencies: HashMap<String, Dependency>,
    /// The types, traits, modules, constants, free functions and named rules.
    defined: HashSet<Segments>,
    constants: HashSet<Segments>,
    functions: HashSet<Segments>,
    modules: HashSet<Segments>,
    /// Each alias, with the paths in its type.
    aliases: HashMap<Segments, Vec<Segments>>,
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

    /// Whether the type at `path`, or one in it if it is an alias, is another crate's that `fits`.
    /// One that leads nowhere is given by its name alone.
    pub fn has_foreign(
        &self,
        path: &[String],
        module: &[String],
        fits: &dyn Fn(&[String]) -> bool,
    ) -> bool {
        let (mut open, mut seen) = (vec![(path, module.to_vec())], HashSet::new());
        while let Some((path, module)) = open.pop() {
            let places = self.of_type(path, &module);
            if places.is_empty() && fits(&path[path.len().saturating_sub(1)..]) {
                return true;
            }
            for place in places {
                match place {
                    Place::Foreign(origin) if fits(&origin) => return true,
                    Place::Read(Some(_), _)
                        if self.of(path, &module).iter().any(|origin| fits(origin)) =>
                    {
                        return true;
                    }
                    Place::Read(None, inside) if seen.insert(inside.clone()) => {
                        let alias = [self.root(), &inside].concat();
                        let paths = self.aliases.get(&alias).into_iter().flatten();
                        open.extend(paths.map(|path| (&path[..], parent(&alias))));
                    }
                    _ => {}
                }
            }
        }
        false
    }

    pub fn is_constant(&self, path: &[String], module: &[String]) -> bool {
        self.of(path, module)
            .iter()
            .any(|origin| self.constants.contains(origin))
    }

    /// What a `use` in `module` brings in under `name`, as against a glob's guess.
    pub fn imported(&self, name: &str, module: &[String]) -> Option<&Segments> {
        self.links.get(&(module.to_vec(), name.to_owned()))?.first()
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
        // `fn rocket()` does not hide `rocket::Route`.
        places.retain(|place| {
            rest.is_empty() || !self.functions.contains(place) || self.modules.contains(place)
        });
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
            || (trail.stops_at_aliases && self.aliases.contains_key(&path));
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
        let defined = defined.map(|name| [&self.module, &[unraw(name)][..]].concat());
        self.constants
            .extend(defined.clone().filter(|_| matches!(item, Item::Const(_))));
        self.functions
            .extend(defined.clone().filter(|_| matches!(item, Item::Fn(_))));
        self.defined.extend(defined);
        match item {
            Item::Use(item) => imports(&item.tree)
                .into_iter()
                .for_each(|(name, from)| self.link(name, from)),
            Item::Type(alias) => {
                let paths = paths_in(|paths| paths.visit_type(&alias.ty));
                self.aliases
                    .insert([&self.module, &[unraw(&alias.ident)][..]].concat(), paths);
                pointee(&alias.ty)
                    .into_iter()
                    .for_each(|from| self.link(unraw(&alias.ident), from));
            }
            Item::Mod(module) => {
                self.module.push(unraw(&module.ident));
                self.modules.insert(self.module.clone());
                visit::visit_item_mod(self, module);
                self.module.pop();
            }
            _ => visit::visit_item(self, item),
        }
    }
}
