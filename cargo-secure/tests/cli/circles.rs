//! In this project's own crates, imports point one way.
//!
//! Siblings are compared, at every depth. A module and those inside it count as one, so they may use each other.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use secure_testkit::TempDir;
use syn::visit::{self, Visit};

/// A path, such as that of a module from its crate's root.
type Names = Vec<String>;

/// For each module, the siblings that it uses, each with a file that does.
type Graph = BTreeMap<Names, BTreeMap<Names, PathBuf>>;

/// Ends the search for a name that leads to itself, as in `use async_trait::async_trait`.
const MAX_HOPS: usize = 8;

#[derive(Default)]
struct Module {
    file: PathBuf,
    imports: BTreeMap<String, Names>,
    globs: Vec<Names>,
    items: BTreeSet<String>,
    mentions: BTreeSet<Names>,
}

fn joined(path: &[String], name: impl ToString) -> Names {
    [path, &[name.to_string()]].concat()
}

impl Module {
    fn import(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let (name, alias) = match tree {
            syn::UseTree::Path(it) => return self.import(&joined(prefix, &it.ident), &it.tree),
            syn::UseTree::Group(it) => {
                return it.items.iter().for_each(|it| self.import(prefix, it));
            }
            syn::UseTree::Glob(_) => {
                self.mentions.insert(prefix.to_vec());
                return self.globs.push(prefix.to_vec());
            }
            syn::UseTree::Name(it) if it.ident == "self" => (&it.ident, prefix.last().cloned()),
            syn::UseTree::Name(it) => (&it.ident, Some(it.ident.to_string())),
            syn::UseTree::Rename(it) => (&it.ident, Some(it.rename.to_string())),
        };
        let path = joined(prefix, name);
        self.imports
            .extend(alias.map(|alias| (alias, path.clone())));
        self.mentions.insert(path);
    }

    /// The paths among a macro's tokens. One that starts with `$crate` is in its caller's code.
    fn scan(&mut self, tokens: TokenStream) {
        let (mut path, mut marks) = (Names::new(), String::new());
        for token in tokens {
            match token {
                TokenTree::Ident(name) => {
                    if marks != "::" {
                        self.mentions.insert(std::mem::take(&mut path));
                    }
                    let dollar = if marks.ends_with('$') { "$" } else { "" };
                    path.push(format!("{dollar}{name}"));
                    marks.clear();
                }
                TokenTree::Punct(mark) => marks.push(mark.as_char()),
                TokenTree::Group(group) => self.scan(group.stream()),
                TokenTree::Literal(_) => {}
            }
        }
        self.mentions.insert(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &syn::Item) {
        self.items.extend(match item {
            syn::Item::Const(syn::ItemConst { ident, .. })
            | syn::Item::Enum(syn::ItemEnum { ident, .. })
            | syn::Item::Static(syn::ItemStatic { ident, .. })
            | syn::Item::Struct(syn::ItemStruct { ident, .. })
            | syn::Item::Trait(syn::ItemTrait { ident, .. })
            | syn::Item::Type(syn::ItemType { ident, .. }) => Some(ident.to_string()),
            syn::Item::Fn(function) => Some(function.sig.ident.to_string()),
            _ => None,
        });
        visit::visit_item(self, item);
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        if item.leading_colon.is_none() {
            self.import(&[], &item.tree);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.leading_colon.is_none() {
            let names = path.segments.iter().map(|it| it.ident.to_string());
            self.mentions.insert(names.collect());
        }
        visit::visit_path(self, path);
    }

    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        self.scan(tokens.clone());
    }
}

fn items_of(file: &Path) -> Vec<syn::Item> {
    let text = std::fs::read_to_string(file);
    let text = text.unwrap_or_else(|cause| panic!("{}: {cause}", file.display()));
    syn::parse_file(&text).unwrap().items
}

#[derive(Default)]
struct Crate(BTreeMap<Names, Module>);

impl Crate {
    fn read(root: &Path) -> Self {
        let mut this = Self::default();
        this.add(Names::new(), root, root.parent().unwrap(), items_of(root));
        this
    }

    fn add(&mut self, name: Names, file: &Path, folder: &Path, items: Vec<syn::Item>) {
        let mut module = Module {
            file: file.to_owned(),
            ..Module::default()
        };
        for item in items {
            let syn::Item::Mod(child) = item else {
                module.visit_item(&item);
                continue;
            };
            let mut attributes = child.attrs.iter().map(|it| it.meta.to_token_stream());
            if attributes.any(|it| it.to_string().replace(' ', "") == "cfg(test)") {
                continue;
            }
            let name = joined(&name, &child.ident);
            let folder = folder.join(child.ident.to_string());
            if let Some((_, items)) = child.content {
                self.add(name, file, &folder, items);
            } else {
                let flat = Some(folder.with_extension("rs")).filter(|it| it.exists());
                let file = flat.unwrap_or(folder.join("mod.rs"));
                self.add(name, &file, &folder, items_of(&file));
            }
        }
        self.0.insert(name, module);
    }

    /// The modules that `path` leads through from `start`, by way of any re-export. The last has
    /// the item. There are none for what is not in this crate.
    fn follow(&self, start: &[String], path: &[String], hops: usize) -> Vec<Names> {
        let (mut at, mut passed) = (start.to_vec(), Vec::new());
        for name in path {
            let Some(found) = self.find(&at, name, hops) else {
                break;
            };
            passed.extend(found);
            match passed.last() {
                Some(last) if !self.0[last].items.contains(name) => at.clone_from(last),
                _ => break,
            }
        }
        passed
    }

    fn find(&self, at: &[String], name: &str, hops: usize) -> Option<Vec<Names>> {
        let (module, hops) = (&self.0[at], hops.checked_sub(1)?);
        let follow = |path| Some(self.follow(at, path, hops)).filter(|it| !it.is_empty());
        let home = match name {
            "crate" => Names::new(),
            "super" => at.split_last()?.1.to_vec(),
            _ if self.0.contains_key(&joined(at, name)) => joined(at, name),
            _ if name == "self" || module.items.contains(name) => at.to_vec(),
            _ if module.imports.contains_key(name) => return follow(&module.imports[name]),
            _ => {
                let mut sources = module.globs.iter().filter(|glob| glob[0] != name);
                return sources.find_map(|glob| self.find(follow(glob)?.last()?, name, hops));
            }
        };
        Some(vec![home])
    }

    /// A module uses whatever the modules inside it use.
    fn graph(&self) -> Graph {
        let mut graph = Graph::new();
        for (user, module) in &self.0 {
            for used in (module.mentions.iter()).flat_map(|it| self.follow(user, it, MAX_HOPS)) {
                if let Some(fork) = user.iter().zip(&used).position(|(a, b)| a != b) {
                    let siblings = graph.entry(user[..=fork].to_vec()).or_default();
                    siblings.insert(used[..=fork].to_vec(), module.file.clone());
                }
            }
        }
        graph
    }

    /// The shortest circle through each module that is in one.
    fn circles(&self) -> BTreeSet<String> {
        let graph = self.graph();
        let root = self.0[&Names::new()].file.parent().unwrap();
        let named = |mut circle: Vec<&Names>| {
            let first = (0..circle.len()).min_by_key(|at| circle[*at]);
            circle.rotate_left(first.unwrap());
            circle.push(circle[0]);
            let steps = circle.windows(2).map(|pair| {
                let file = graph[pair[0]][pair[1]].strip_prefix(root).unwrap();
                format!("{} uses {}", file.display(), pair[1].join("::"))
            });
            Vec::from_iter(steps).join(", ")
        };
        let circles = graph.keys().filter_map(|start| way_back(&graph, start));
        circles.map(named).collect()
    }
}

fn way_back<'a>(graph: &'a Graph, start: &'a Names) -> Option<Vec<&'a Names>> {
    let (mut ways, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(way) = ways.pop_front() {
        for (next, _) in graph.get(*way.last()?).into_iter().flatten() {
            if next == start {
                return Some(way);
            } else if seen.insert(next) {
                ways.push_back([&way[..], &[next]].concat());
            }
        }
    }
    None
}

#[test]
fn no_modules_of_a_published_crate_import_each_other() {
    let workspace = cargo_metadata::MetadataCommand::new().no_deps().exec();
    let mut published = workspace.unwrap().packages;
    published.retain(|package| package.publish.is_none());
    assert!(published.iter().any(|package| package.name == "secure-web"));
    let mut found = String::new();
    for package in published {
        let targets = package.targets.iter();
        for target in targets.filter(|it| it.is_lib() || it.is_proc_macro() || it.is_bin()) {
            for circle in Crate::read(target.src_path.as_ref()).circles() {
                found += &format!("{}: {circle}\n", package.name);
            }
        }
    }
    assert!(found.is_empty(), "imports go in circles:\n{found}");
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    let circles = |source: &str| {
        let folder = TempDir::new();
        folder.write("lib.rs", source);
        let found = Crate::read(&folder.path().join("lib.rs")).circles();
        String::from_iter(found).replace("lib.rs uses ", "")
    };
    for (a, expected) in [
        ("use crate::b::B;", "b, a"),
        ("use super::{b::{self as other}};", "b, a"),
        ("use crate::Renamed;", "b, a"),
        ("use crate::*; fn f(_: Renamed) {}", "b, a"),
        (
            "mod inner { fn f() { super::super::b::B::new(); } }",
            "b, a",
        ),
        ("fn f() { assert!(crate::b::B::new()); }", "b, a"),
        ("use crate::C;", "c, b, a"),
        (
            "mod x { use super::Y; } mod y { use super::x; struct Y; } use y::Y;",
            "a::y, a::x",
        ),
        ("#[cfg(test)] mod tests { use crate::b::B; }", ""),
        ("use crate::Root; use other::b::B;", ""),
    ] {
        let source = format!(
            "mod a {{ struct A; {a} }}
             mod b {{ struct B(crate::a::A); }}
             mod c {{ struct C(crate::b::B); }}
             use {{b::B as Renamed, c::*}};
             struct Root;"
        );
        assert_eq!(circles(&source), expected, "{a}");
    }
}
