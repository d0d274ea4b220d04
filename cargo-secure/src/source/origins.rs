//! What the checker asks of the resolver of names.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use secure_syntax::{Extern, Namespace, Resolution, Resolver, unraw};
use syn::visit::{self, Visit};
use syn::{GenericArgument, Item, PathArguments, Type, TypeParamBound};

use super::Source;
use super::files::SourceFile;
use super::paths::{Segments, paths_in, segments};
use crate::workspace::{Crate, Dependency};

/// The first name in each path of the runtime's, whatever a crate calls that.
pub(super) const RUNTIME: &str = "secure-runtime";

/// Types that stand for the one inside them.
pub(super) const POINTERS: [&str; 9] = [
    "Arc", "Box", "Cow", "Data", "Mutex", "Pin", "Rc", "RefCell", "RwLock",
];

#[derive(Debug, Default)]
pub(super) struct Origins {
    pub resolver: Rc<Resolver>,
    /// The crate's index.
    pub number: usize,
    name: String,
    constants: HashSet<Segments>,
    /// Each alias, with the paths in its type.
    pub(super) aliases: HashMap<Segments, Vec<Segments>>,
    module: Segments,
}

impl Origins {
    /// `others` has every crate that it depends on.
    pub fn gather(
        number: usize,
        krate: &Crate,
        files: &[SourceFile],
        others: &BTreeMap<usize, Source>,
    ) -> Self {
        let externs = krate.dependencies.iter().map(|(name, dependency)| {
            let dependency = match dependency {
                Dependency::Read(index) => Extern::Read(others[index].origins.resolver.clone()),
                Dependency::Runtime => Extern::Foreign(RUNTIME.to_owned()),
                Dependency::Other => Extern::Foreign(name.clone()),
            };
            (name.clone(), dependency)
        });
        let standard = ("std".to_owned(), Extern::Foreign("std".to_owned()));
        let syntax = files.iter().map(|file| (&*file.module, &file.syntax));
        let resolver =
            Resolver::of_crate(number, externs.chain([standard]).collect(), syntax, pointee);
        let mut origins = Self {
            resolver: Rc::new(resolver),
            number,
            name: krate.name.clone(),
            ..Self::default()
        };
        for file in files {
            origins.module.clone_from(&file.module);
            origins.visit_file(&file.syntax);
        }
        origins
    }

    /// The path of all that `path` may mean in `module`, with what is guessed at in other crates.
    pub fn of(&self, path: &[String], module: &[String], namespace: Namespace) -> Vec<Segments> {
        let found = self.resolver.resolve(path, module, namespace).into_iter();
        let known = found.filter(|it| self.is_own(it) || !it.path().starts_with(self.root()));
        known.map(|it| it.path().clone()).collect()
    }

    fn is_own(&self, resolution: &Resolution) -> bool {
        matches!(resolution, Resolution::Found(number, _) if *number == self.number)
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
            let origins = self.of(path, &module, Namespace::TypeOrAlias);
            if origins.is_empty() && fits(&path[path.len().saturating_sub(1)..]) {
                return true;
            }
            for origin in origins
                .into_iter()
                .filter(|origin| seen.insert(origin.clone()))
            {
                if !origin.starts_with(self.root()) && fits(&origin) {
                    return true;
                }
                let paths = self.aliases.get(&origin).into_iter().flatten();
                open.extend(paths.map(|path| (&path[..], origin[..origin.len() - 1].to_vec())));
            }
        }
        false
    }

    pub fn is_constant(&self, path: &[String], module: &[String]) -> bool {
        let origins = self.of(path, module, Namespace::Value);
        origins.iter().any(|origin| self.constants.contains(origin))
    }

    /// The path of the crate's root module.
    pub fn root(&self) -> &[String] {
        std::slice::from_ref(&self.name)
    }

    /// The path of each type or alias that `path` names. Where that is not sure, its last name alone.
    pub fn types(&self, path: &[String], module: &[String]) -> Vec<Segments> {
        let found = self.resolver.resolve(path, module, Namespace::TypeOrAlias);
        let types = found.into_iter().map(|it| match it {
            Resolution::Found(_, path) | Resolution::Foreign(path) => path,
            Resolution::GaveUp(_) => Vec::from_iter(path.last().cloned()),
        });
        types.collect()
    }

    /// The path of the type or the trait that `path` names, if a crate that was read defines it.
    pub fn home(&self, path: &[String], module: &[String]) -> Option<Segments> {
        let mut found = self
            .resolver
            .resolve(path, module, Namespace::Type)
            .into_iter();
        Some(
            found
                .find(|it| matches!(it, Resolution::Found(..)))?
                .path()
                .clone(),
        )
    }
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
        let path_of = |name| [&self.module, &[unraw(name)][..]].concat();
        match item {
            Item::Const(item) => drop(self.constants.insert(path_of(&item.ident))),
            Item::Type(alias) => {
                let paths = paths_in(|paths| paths.visit_type(&alias.ty));
                self.aliases.insert(path_of(&alias.ident), paths);
            }
            Item::Mod(module) => {
                self.module.push(unraw(&module.ident));
                visit::visit_item_mod(self, module);
                return drop(self.module.pop());
            }
            _ => {}
        }
        visit::visit_item(self, item);
    }
}
