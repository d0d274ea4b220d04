//! What is known around a function, besides its own syntax.

use secure_syntax::{Namespace, Published, is_among, names_of};
use syn::{Attribute, ItemImpl};

use super::files::SourceFile;
use super::names::Names;
use super::origins::{Origins, pointee};
use super::paths::{Segments, segments};
use super::scope::{Owners, Scope};

/// Of the whole crate.
pub(super) struct Known<'a> {
    pub names: Names<'a>,
    pub origins: Origins,
    pub published: Published,
}

/// A place in the crate.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub file: &'a SourceFile,
    pub known: &'a Known<'a>,
    pub scope: &'a Scope,
}

impl Site<'_> {
    /// All that `path` may mean here.
    pub fn origins(&self, path: &[String], kind: Namespace) -> Vec<Segments> {
        self.known.origins.of(path, &self.scope.module, kind)
    }

    /// Those of the methods of `block`, which is here.
    pub fn owners(&self, block: &ItemImpl) -> Owners {
        let of_type = pointee(&block.self_ty);
        let of_trait = block.trait_.as_ref().map(|(path, _)| segments(path));
        let (Known { origins, .. }, Scope { module, owner, .. }) = (self.known, self.scope);
        let is_alias = |name: &String, path: &Segments| {
            let found = self.origins(path, Namespace::TypeOrAlias);
            let is_itself =
                |it: &Segments| !origins.aliases.contains_key(it) && it.last() == Some(name);
            let is_own_name = !found.is_empty() && found.iter().all(is_itself);
            origins.resolver.is_alias(name) && !is_own_name
        };
        let named = [(&owner.type_name, &of_type), (&owner.trait_name, &of_trait)];
        let mut named = named
            .iter()
            .filter_map(|(name, path)| name.as_ref().zip(path.as_ref()));
        Owners {
            is_generic: block.generics.type_params().next().is_some(),
            alias: named
                .find(|(name, path)| is_alias(name, path))
                .map(|it| it.0.clone()),
            type_home: of_type.and_then(|path| origins.home(&path, module)),
            trait_home: of_trait
                .as_ref()
                .and_then(|path| origins.home(path, module)),
            traits: of_trait.map_or_else(Vec::new, |path| self.origins(&path, Namespace::Type)),
        }
    }

    /// Whether the crate depends on this framework, or on one of its parts.
    pub fn uses(&self, framework: &str) -> bool {
        let mut all = self.known.names.krate.frameworks.iter();
        all.any(|it| it.package.starts_with(framework))
    }

    /// Whether one of `attributes` is among `names`, however it is imported.
    pub fn has_attribute(&self, attributes: &[Attribute], names: &str) -> bool {
        (names_of(attributes).into_iter()).any(|name| is_among(&self.original(name), names))
    }

    /// What the attribute or the function `name` was called before any `use .. as`.
    pub fn original(&self, name: String) -> String {
        if !self.known.origins.resolver.is_alias(&name) {
            return name;
        }
        let origins = |kind| self.origins(std::slice::from_ref(&name), kind);
        let mut paths = [Namespace::Macro, Namespace::Value]
            .into_iter()
            .flat_map(origins);
        paths.find_map(|mut path| path.pop()).unwrap_or(name)
    }
}
