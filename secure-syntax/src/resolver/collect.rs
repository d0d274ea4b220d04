//! Lists the names that each module defines and imports.

use std::collections::HashMap;

use syn::visit::{self, Visit};
use syn::{Attribute, Block, File, Ident, Item, Type, UseTree};

use super::Namespace::{Macro, Type as AnyType, TypeOrAlias, Value};
use super::{Entry, Extern, Import, Namespace, Resolver, Segments};
use crate::block::type_path;
use crate::named::RuleItem;
use crate::signature::unraw;

const TYPES: &[Namespace] = &[AnyType, TypeOrAlias];

impl Resolver {
    /// For the crate of this `number`, from each file and its module. `target` gives the path that a
    /// type alias is taken to stand for.
    pub fn of_crate<'a>(
        number: usize,
        externs: HashMap<String, Extern>,
        files: impl Iterator<Item = (&'a [String], &'a File)>,
        target: fn(&Type) -> Option<Segments>,
    ) -> Self {
        let mut resolver = Self {
            number,
            externs,
            ..Self::default()
        };
        for dependency in resolver.externs.values() {
            if let Extern::Read(other) = dependency {
                resolver.read.extend(other.read.clone());
                resolver.read.insert(other.number, other.clone());
            }
        }
        for (module, file) in files {
            resolver.root = module[..1].to_vec();
            Collector::new(&mut resolver, module, target).visit_file(file);
        }
        resolver.link();
        resolver
    }

    /// For an item that an attribute sees. It stands in a module whose path is empty.
    pub(crate) fn of_block(block: &Item) -> Self {
        let mut resolver = Self::default();
        Collector::new(&mut resolver, &[], type_path).visit_item(block);
        resolver.link();
        resolver
    }
}

struct Collector<'a> {
    resolver: &'a mut Resolver,
    module: Segments,
    is_in_body: bool,
    target: fn(&Type) -> Option<Segments>,
}

impl<'a> Collector<'a> {
    fn new(
        resolver: &'a mut Resolver,
        module: &[String],
        target: fn(&Type) -> Option<Segments>,
    ) -> Self {
        resolver.modules.entry(module.to_vec()).or_default();
        Self {
            resolver,
            module: module.to_vec(),
            is_in_body: false,
            target,
        }
    }

    fn add(
        &mut self,
        name: String,
        attributes: &[Attribute],
        namespaces: &'static [Namespace],
        import: Option<usize>,
    ) {
        let is_certain = !self.is_in_body && !attributes.iter().any(|it| it.path().is_ident("cfg"));
        let names = self
            .resolver
            .modules
            .entry(self.module.clone())
            .or_default();
        names.entry(name).or_default().push(Entry {
            is_certain,
            namespaces,
            import,
        });
    }

    fn define(&mut self, name: &Ident, attributes: &[Attribute], namespaces: &'static [Namespace]) {
        self.add(unraw(name), attributes, namespaces, None);
    }

    fn import(
        &mut self,
        name: String,
        mut prefix: Segments,
        attributes: &[Attribute],
        namespaces: &'static [Namespace],
    ) {
        let is_whole = match &*prefix {
            [.., last] if name == "*" || ["crate", "self", "super"].contains(&&**last) => true,
            [only] => self.resolver.externs.contains_key(only),
            _ => false,
        };
        if name != "*" && prefix.last() != Some(&name) {
            self.resolver.aliases.insert(name.clone());
        }
        let namespaces = if is_whole && name != "*" {
            TYPES
        } else {
            namespaces
        };
        self.add(
            name,
            attributes,
            namespaces,
            Some(self.resolver.imports.len()),
        );
        let (name, module, parents) = (
            prefix.pop_if(|_| !is_whole),
            self.module.clone(),
            Vec::new(),
        );
        self.resolver.imports.push(Import {
            module,
            prefix,
            parents,
            name,
        });
    }
}

impl<'ast> Visit<'ast> for Collector<'_> {
    fn visit_item(&mut self, item: &'ast Item) {
        match item {
            Item::Const(it) => self.define(&it.ident, &it.attrs, &[Value]),
            Item::Static(it) => self.define(&it.ident, &it.attrs, &[Value]),
            Item::Fn(it) => self.define(&it.sig.ident, &it.attrs, &[Value]),
            Item::Enum(it) => self.define(&it.ident, &it.attrs, TYPES),
            Item::Trait(it) => self.define(&it.ident, &it.attrs, TYPES),
            Item::Struct(it) if matches!(it.fields, syn::Fields::Named(_)) => {
                self.define(&it.ident, &it.attrs, TYPES)
            }
            Item::Struct(it) => self.define(&it.ident, &it.attrs, &[AnyType, TypeOrAlias, Value]),
            Item::Verbatim(tokens) if let Ok(rule) = syn::parse2::<RuleItem>(tokens.clone()) => {
                self.define(
                    &rule.signature.ident,
                    &rule.attributes,
                    &[AnyType, TypeOrAlias, Value],
                );
            }
            Item::Use(it) => {
                for (name, from) in imports(&it.tree) {
                    self.import(name, from, &it.attrs, &[AnyType, TypeOrAlias, Value, Macro]);
                }
            }
            Item::Type(it) => {
                self.define(&it.ident, &it.attrs, &[TypeOrAlias]);
                self.resolver.aliases.insert(unraw(&it.ident));
                if let Some(target) = (self.target)(&it.ty) {
                    self.import(unraw(&it.ident), target, &it.attrs, &[AnyType]);
                }
            }
            Item::Mod(it) => {
                self.define(&it.ident, &it.attrs, TYPES);
                let module = [&self.module, &[unraw(&it.ident)][..]].concat();
                return Collector::new(self.resolver, &module, self.target).visit_item_mod(it);
            }
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_block(&mut self, block: &'ast Block) {
        let outer = std::mem::replace(&mut self.is_in_body, true);
        visit::visit_block(self, block);
        self.is_in_body = outer;
    }
}

/// Each name that a `use` brings in, or `*`, with the path that it comes from.
pub fn imports(tree: &UseTree) -> Vec<(String, Segments)> {
    below(&[], tree)
}

fn below(prefix: &[String], tree: &UseTree) -> Vec<(String, Segments)> {
    let path_to = |last: &syn::Ident| {
        let last = Some(unraw(last)).filter(|last| prefix.is_empty() || last != "self");
        Vec::from_iter(prefix.iter().cloned().chain(last))
    };
    match tree {
        UseTree::Path(step) => below(&path_to(&step.ident), &step.tree),
        UseTree::Group(group) => group
            .items
            .iter()
            .flat_map(|tree| below(prefix, tree))
            .collect(),
        UseTree::Name(leaf) => {
            let path = path_to(&leaf.ident);
            vec![(path.last().cloned().unwrap_or_default(), path)]
        }
        UseTree::Rename(leaf) => vec![(unraw(&leaf.rename), path_to(&leaf.ident))],
        UseTree::Glob(_) => vec![("*".to_owned(), prefix.to_vec())],
    }
}
