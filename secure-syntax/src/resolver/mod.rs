//! Tells what a path means, for the macros and for the checker.
//!
//! It follows imports, globs and type aliases to any depth, also through other crates that were read.
//! Where it cannot be exact, as under a `cfg`, it gives all that the path may mean.

mod collect;

use std::collections::{HashMap, HashSet, VecDeque};
use std::rc::Rc;

pub use collect::imports;

/// A path, such as that of a module from its crate's name on.
pub type Segments = Vec<String>;

/// One thing that a path may mean.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Resolution {
    /// A definition, in the crate of this number.
    Found(usize, Segments),
    /// Something in a crate that was not read.
    Foreign(Segments),
    /// It leads to where nothing can be seen, and may be at this path. That can be outside the block,
    /// in what a macro writes, or behind a glob of a foreign crate. **Take it for the worst case.**
    GaveUp(Segments),
}

/// What kind of item is sought. Rust lets a name mean one of each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Namespace {
    /// A module, a trait or a type. An alias leads on to its type.
    Type,
    /// The same, but an alias is found as it is.
    TypeOrAlias,
    /// A function, a constant or a static.
    Value,
    /// A macro or an attribute.
    Macro,
}

/// A dependency.
#[derive(Debug)]
pub enum Extern {
    /// One whose source was read.
    Read(Rc<Resolver>),
    /// Another, with the name that its paths get.
    Foreign(String),
}

/// The names of a crate, or of a block that knows nothing of what is around it.
#[derive(Debug, Default)]
pub struct Resolver {
    number: usize,
    /// The crate's name. A block has none.
    root: Segments,
    externs: HashMap<String, Extern>,
    /// Each crate that was read and that it depends on, at any distance, by its number.
    read: HashMap<usize, Rc<Resolver>>,
    /// For each module, what each name stands for. Globs are under `*`.
    modules: HashMap<Segments, HashMap<String, Vec<Entry>>>,
    imports: Vec<Import>,
    aliases: HashSet<String>,
}

#[derive(Debug)]
struct Entry {
    /// Whether every build has it, in all of the module. Only then does it hide a glob's name.
    is_certain: bool,
    namespaces: &'static [Namespace],
    /// `None` for a definition.
    import: Option<usize>,
}

#[derive(Debug)]
struct Import {
    module: Segments,
    /// The path of what it takes its name from, and what that means.
    prefix: Segments,
    parents: Vec<Resolution>,
    /// `None` if it is a glob, or stands for the whole of a crate or of `super`.
    name: Option<String>,
}

impl Resolution {
    /// Its path.
    pub fn path(&self) -> &Segments {
        let (Self::Found(_, path) | Self::Foreign(path) | Self::GaveUp(path)) = self;
        path
    }
}

impl Resolver {
    /// All that `path` may mean in `module`. There is at least one answer.
    pub fn resolve(
        &self,
        path: &[String],
        module: &[String],
        namespace: Namespace,
    ) -> Vec<Resolution> {
        self.walk(path, module, namespace, None)
    }

    /// Whether a `type` or a `use .. as` gives this name to anything.
    pub fn is_alias(&self, name: &str) -> bool {
        self.aliases.contains(name)
    }

    pub(crate) fn is_module(&self, path: &[String]) -> bool {
        !path.is_empty() && self.modules.contains_key(path)
    }

    /// One import can go through another, so this repeats until nothing changes. Each round settles one at least.
    fn link(&mut self) {
        for _ in 0..=self.imports.len() {
            let mut is_settled = true;
            for index in 0..self.imports.len() {
                let Import { prefix, module, .. } = &self.imports[index];
                let parents = self.walk(prefix, module, Namespace::Type, Some(index));
                is_settled &= parents == self.imports[index].parents;
                self.imports[index].parents = parents;
            }
            if is_settled {
                return;
            }
        }
    }

    /// `linking` is the import whose own prefix this is.
    fn walk(
        &self,
        path: &[String],
        module: &[String],
        namespace: Namespace,
        linking: Option<usize>,
    ) -> Vec<Resolution> {
        let module_at = |number, path: &[String]| match path {
            [] => Resolution::GaveUp(vec!["crate".to_owned()]),
            _ => Resolution::Found(number, path.to_vec()),
        };
        let mut found = vec![Resolution::Found(self.number, module.to_vec())];
        for (name, position) in path.iter().zip(1..) {
            let namespace = if position == path.len() {
                namespace
            } else {
                Namespace::Type
            };
            let members = || self.members(&found, name, namespace, linking);
            let is_local = || {
                self.modules
                    .get(module)
                    .is_some_and(|names| names.contains_key(name))
                    && members()
                        .iter()
                        .any(|it| matches!(it, Resolution::Found(..)))
            };
            let krate = (self.externs.get(name))
                .filter(|_| position == 1 && namespace == Namespace::Type && !is_local());
            found = match (name.as_str(), krate) {
                ("self", _) => continue,
                ("crate", _) => vec![module_at(self.number, &self.root)],
                ("super", _) => Vec::from_iter(
                    found
                        .iter()
                        .map(|it| module_at(self.number, parent(it.path()))),
                ),
                (_, Some(Extern::Read(other))) => vec![module_at(other.number, &other.root)],
                (_, Some(Extern::Foreign(name))) => vec![Resolution::Foreign(vec![name.clone()])],
                (_, None) => members(),
            };
        }
        found
    }

    /// A name that is imported hides that of a glob, unless it turns out to be in another namespace.
    fn members(
        &self,
        parents: &[Resolution],
        name: &str,
        namespace: Namespace,
        linking: Option<usize>,
    ) -> Vec<Resolution> {
        let search = |hides| self.search(parents, name, namespace, linking, hides);
        search(true)
            .or_else(|dead_ends| search(false).map_err(|_| dead_ends))
            .unwrap_or_else(|dead_ends| dead_ends)
    }

    /// If it finds nothing, the error is where it looked. It looks in each place once, so a cycle ends.
    fn search<'a>(
        &'a self,
        parents: &[Resolution],
        name: &'a str,
        namespace: Namespace,
        linking: Option<usize>,
        hides: bool,
    ) -> Result<Vec<Resolution>, Vec<Resolution>> {
        let mut open = VecDeque::from_iter(parents.iter().map(|it| (it.clone(), name, false)));
        let (mut found, mut dead_ends, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        while let Some((parent, name, is_by_glob)) = open.pop_front() {
            let path = [parent.path(), &[name.to_owned()][..]].concat();
            if !seen.insert((parent.clone(), name)) {
                continue;
            }
            let Some((owner, names)) = self.module(&parent) else {
                // A path that has left a block can come back to one of its modules.
                let own = self
                    .modules
                    .keys()
                    .filter(|it| self.root.is_empty() && it.last() == path.last());
                found.extend(own.map(|module| Resolution::Found(self.number, module.clone())));
                found.extend(match (parent, is_by_glob) {
                    (Resolution::Foreign(_), false) => Some(Resolution::Foreign(path)),
                    // Globs that each guess at the other's prefix would never settle.
                    (Resolution::GaveUp(_), true) if linking.is_some() => None,
                    _ => Some(Resolution::GaveUp(path)),
                });
                continue;
            };
            let is_linking = |entry: &Entry| {
                linking.is_some() && entry.import == linking && owner.number == self.number
            };
            let entries = |key: &str| {
                (names.get(key).into_iter().flatten())
                    .filter(|entry| entry.namespaces.contains(&namespace) && !is_linking(entry))
            };
            let is_hidden = hides && entries(name).any(|entry| entry.is_certain);
            let globs = entries("*")
                .filter(|_| !is_hidden)
                .map(|entry| (entry, true));
            for (entry, is_glob) in entries(name).map(|entry| (entry, false)).chain(globs) {
                match entry.import.map(|index| &owner.imports[index]) {
                    None => found.push(Resolution::Found(owner.number, path.clone())),
                    Some(import) if import.name.is_none() && !is_glob => {
                        found.extend_from_slice(&import.parents)
                    }
                    Some(import) => {
                        let name = import.name.as_deref().unwrap_or(name);
                        open.extend(import.parents.iter().map(|it| (it.clone(), name, is_glob)));
                    }
                }
            }
            dead_ends.push(Resolution::GaveUp(path));
        }
        let mut seen = HashSet::new();
        found.retain(|it| seen.insert(it.clone()));
        if found.is_empty() {
            Err(dead_ends)
        } else {
            Ok(found)
        }
    }

    /// The names in it, if it is a module that was read, and the crate that has it.
    fn module(&self, module: &Resolution) -> Option<(&Self, &HashMap<String, Vec<Entry>>)> {
        let Resolution::Found(number, path) = module else {
            return None;
        };
        let owner = self.read.get(number).map_or(self, |other| other);
        Some((owner, owner.modules.get(path)?))
    }
}

fn parent(path: &[String]) -> &[String] {
    &path[..path.len().saturating_sub(1)]
}
