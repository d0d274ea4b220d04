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
    modules: HashMap<Segments, Names>,
    imports: Vec<Import>,
    aliases: HashSet<String>,
}

#[derive(Debug)]
struct Entry {
    /// Whether every build has it, in all of the module. Only then does it hide a glob's name.
    is_certain: bool,
    /// Whether a glob in an outer or a sibling module is known to leave it out.
    is_private: bool,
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

/// What is sought, and the import whose own prefix that is, which the search must pass over.
#[derive(Clone, Copy)]
struct Search(Namespace, Option<usize>);

/// How a search came to a module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Path,
    /// By a glob in one of its own modules, which brings its private names too.
    InnerGlob,
    OuterGlob,
}

/// What each name in a module stands for. Globs are under `*`.
type Names = HashMap<String, Vec<Entry>>;

impl Resolution {
    /// Its path.
    pub fn path(&self) -> &Segments {
        let (Self::Found(_, path) | Self::Foreign(path) | Self::GaveUp(path)) = self;
        path
    }
}

impl Resolver {
    /// All that `path` may mean in `module`. There is at least one answer.
    pub fn resolve(&self, path: &[String], module: &[String], kind: Namespace) -> Vec<Resolution> {
        self.walk(path, module, Search(kind, None))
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
                let parents = self.walk(prefix, module, Search(Namespace::Type, Some(index)));
                is_settled &= parents == self.imports[index].parents;
                self.imports[index].parents = parents;
            }
            if is_settled {
                return;
            }
        }
    }

    fn walk(&self, path: &[String], module: &[String], last: Search) -> Vec<Resolution> {
        let own = |path: &[String]| match path {
            [] => Resolution::GaveUp(vec!["crate".to_owned()]),
            _ => Resolution::Found(self.number, path.to_vec()),
        };
        let mut found = vec![Resolution::Found(self.number, module.to_vec())];
        for (name, position) in path.iter().zip(1..) {
            let search = match position == path.len() {
                true => last,
                false => Search(Namespace::Type, last.1),
            };
            let members = || self.members(&found, name, search);
            let is_local = || {
                (self.modules.get(module)).is_some_and(|names| names.contains_key(name))
                    && (members().iter()).any(|it| matches!(it, Resolution::Found(..)))
            };
            let may_be_crate = |_: &_| position == 1 && search.0 == Namespace::Type && !is_local();
            found = match (name.as_str(), self.externs.get(name).filter(may_be_crate)) {
                ("self", _) => continue,
                ("crate", _) => vec![own(&self.root)],
                ("super", _) => found.iter().map(|it| own(parent(it.path()))).collect(),
                (_, Some(Extern::Read(it))) => vec![Resolution::Found(it.number, it.root.clone())],
                (_, Some(Extern::Foreign(name))) => vec![Resolution::Foreign(vec![name.clone()])],
                (_, None) => members(),
            };
        }
        found
    }

    /// What `name` may mean in `parents`, or else where it was not found. It looks in each place once, so a cycle ends.
    fn members(&self, parents: &[Resolution], name: &str, search: Search) -> Vec<Resolution> {
        let mut open = VecDeque::from_iter(parents.iter().map(|it| (it.clone(), name, Step::Path)));
        let (mut found, mut dead_ends, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        // A name that is imported hides that of a glob, unless it turns out to be in another namespace.
        let mut hidden = VecDeque::new();
        loop {
            if open.is_empty() && found.is_empty() {
                open.append(&mut hidden);
            }
            let Some((parent, name, step)) = open.pop_front() else {
                break;
            };
            let path = [parent.path(), &[name.to_owned()][..]].concat();
            if !seen.insert((parent.clone(), name, step == Step::OuterGlob)) {
                continue;
            }
            let Some((owner, names)) = self.module(&parent) else {
                // A path that has left a block can come back to one of its modules.
                let is_own = |it: &&Segments| self.root.is_empty() && it.last() == path.last();
                let own = self.modules.keys().filter(is_own).cloned();
                found.extend(own.map(|module| Resolution::Found(self.number, module)));
                found.extend(match (parent, step != Step::Path) {
                    (Resolution::Foreign(_), false) => Some(Resolution::Foreign(path)),
                    // Globs that each guess at the other's prefix would never settle.
                    (Resolution::GaveUp(_), true) if search.1.is_some() => None,
                    _ => Some(Resolution::GaveUp(path)),
                });
                continue;
            };
            let own = search.1.filter(|_| owner.number == self.number);
            let fits = |it: &&Entry| {
                it.namespaces.contains(&search.0) && (own.is_none() || it.import != own)
            };
            let entries = |key: &str| names.get(key).into_iter().flatten().filter(fits);
            let is_visible = |it: &&Entry| !it.is_private || step != Step::OuterGlob;
            for entry in entries(name).filter(is_visible) {
                match entry.import.map(|index| &owner.imports[index]) {
                    None => found.push(Resolution::Found(owner.number, path.clone())),
                    Some(import) => match &import.name {
                        None => found.extend_from_slice(&import.parents),
                        Some(name) => open.extend(
                            import
                                .parents
                                .iter()
                                .map(|it| (it.clone(), &**name, Step::Path)),
                        ),
                    },
                }
            }
            let globs = entries("*")
                .filter(is_visible)
                .filter_map(|entry| entry.import);
            let globs = globs.flat_map(|index| &owner.imports[index].parents);
            let globs = globs.map(|it| match parent.path().starts_with(it.path()) {
                true => (it.clone(), name, Step::InnerGlob),
                false => (it.clone(), name, Step::OuterGlob),
            });
            match entries(name).any(|entry| entry.is_certain) {
                true => hidden.extend(globs),
                false => open.extend(globs),
            }
            dead_ends.push(Resolution::GaveUp(path));
        }
        let mut seen = HashSet::new();
        found.retain(|it| seen.insert(it.clone()));
        if found.is_empty() { dead_ends } else { found }
    }

    /// The names in it, if it is a module that was read, and the crate that has it.
    fn module(&self, module: &Resolution) -> Option<(&Self, &Names)> {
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
