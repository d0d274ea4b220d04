//! Lists the names that each module defines and imports.

use std::collections::HashMap;

use syn::visit::{self, Visit};
use syn::{Attribute, Block, Fields, File, Ident, Item, ItemConst, ItemFn, ItemUse, Type, UseTree};

use super::Namespace::{Macro, Type as AnyType, TypeOrAlias, Value};
use super::{Entry, Extern, Import, Namespace, Resolver, Segments};
use crate::block::{Owner, type_path};
use crate::known::is_conditional;
use crate::named::RuleItem;
use crate::signature::unraw;

const TYPES: &[Namespace] = &[AnyType, TypeOrAlias];
const TYPES_AND_VALUE: &[Namespace] = &[AnyType, TypeOrAlias, Value];
const ALL: &[Namespace] = &[AnyType, TypeOrAlias, Value, Macro];

/// Gives the path that a type alias is taken to stand for.
type Target = fn(&Type) -> Option<Segments>;

impl Resolver {
    /// For the crate of this `number`, from each file and its module.
    pub fn of_crate<'a>(
        number: usize,
        externs: HashMap<String, Extern>,
        files: impl Iterator<Item = (&'a [String], &'a File)>,
        target: Target,
    ) -> Self {
        let mut resolver = Self::default();
        for dependency in externs.values() {
            if let Extern::Read(other) = dependency {
                resolver.read.extend(other.read.clone());
                resolver.read.insert(other.number, other.clone());
            }
        }
        (resolver.number, resolver.externs) = (number, externs);
        for (module, file) in files {
            resolver.root = module[..1].to_vec();
            resolver.collector(module, target).visit_file(file);
        }
        resolver.link();
        resolver
    }

    /// For an item that an attribute sees. It stands in a module whose path is empty.
    pub(crate) fn of_block(block: &Item) -> Self {
        let mut resolver = Self::default();
        resolver.collector(&[], type_path).visit_item(block);
        resolver.link();
        resolver
    }

    fn collector(&mut self, module: &[String], target: Target) -> Collector<'_> {
        self.modules.entry(module.to_vec()).or_default();
        Collector {
            resolver: self,
            module: module.to_vec(),
            is_in_body: false,
            is_private: false,
            target,
        }
    }
}

struct Collector<'a> {
    resolver: &'a mut Resolver,
    module: Segments,
    is_in_body: bool,
    /// Whether the item at hand is.
    is_private: bool,
    target: Target,
}

impl Collector<'_> {
    fn add(
        &mut self,
        name: String,
        of: &[Attribute],
        namespaces: &'static [Namespace],
    ) -> &mut Entry {
        let is_certain = !self.is_in_body && !is_conditional(of);
        let names = (self.resolver.modules.entry(self.module.clone())).or_default();
        names.entry(name).or_default().push_mut(Entry {
            is_certain,
            is_private: self.is_private,
            namespaces,
            import: None,
        })
    }

    fn import(
        &mut self,
        name: String,
        mut prefix: Segments,
        of: &[Attribute],
        kinds: &'static [Namespace],
    ) {
        let is_module = match &*prefix {
            [.., last] if ["crate", "self", "super"].contains(&&**last) => true,
            [only] => self.resolver.externs.contains_key(only),
            _ => false,
        };
        let (is_glob, index) = (name == "*", self.resolver.imports.len());
        if !is_glob && prefix.last() != Some(&name) {
            self.resolver.aliases.insert(name.clone());
        }
        let kinds = if is_module && !is_glob { TYPES } else { kinds };
        self.add(name, of, kinds).import = Some(index);
        self.resolver.imports.push(Import {
            module: self.module.clone(),
            name: prefix.pop_if(|_| !is_module && !is_glob),
            prefix,
            parents: Vec::new(),
        });
    }
}

impl<'ast> Visit<'ast> for Collector<'_> {
    fn visit_item(&mut self, item: &'ast Item) {
        self.is_private = matches!(
            item,
            Item::Const(ItemConst { vis, .. }) | Item::Fn(ItemFn { vis, .. }) | Item::Use(ItemUse { vis, .. })
                if Owner::default().is_private(vis)
        );
        let mut define =
            |name: &Ident, of: &[Attribute], kinds| _ = self.add(unraw(name), of, kinds);
        match item {
            Item::Const(it) => define(&it.ident, &it.attrs, &[Value]),
            Item::Static(it) => define(&it.ident, &it.attrs, &[Value]),
            Item::Fn(it) => define(&it.sig.ident, &it.attrs, &[Value]),
            Item::Enum(it) => define(&it.ident, &it.attrs, TYPES),
            Item::Trait(it) => define(&it.ident, &it.attrs, TYPES),
            Item::Struct(it) if let Fields::Named(_) = it.fields => {
                define(&it.ident, &it.attrs, TYPES)
            }
            Item::Struct(it) => define(&it.ident, &it.attrs, TYPES_AND_VALUE),
            Item::Verbatim(tokens) if let Ok(rule) = syn::parse2::<RuleItem>(tokens.clone()) => {
                define(&rule.signature.ident, &rule.attributes, TYPES_AND_VALUE);
            }
            Item::Use(it) => {
                for (name, from) in imports(&it.tree) {
                    self.import(name, from, &it.attrs, ALL);
                }
            }
            Item::Type(it) => {
                define(&it.ident, &it.attrs, &[TypeOrAlias]);
                self.resolver.aliases.insert(unraw(&it.ident));
                if let Some(target) = (self.target)(&it.ty) {
                    self.import(unraw(&it.ident), target, &it.attrs, &[AnyType]);
                }
            }
            Item::Mod(it) => {
                define(&it.ident, &it.attrs, TYPES);
                let path = [&self.module, &[unraw(&it.ident)][..]].concat();
                return (self.resolver.collector(&path, self.target)).visit_item_mod(it);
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
    let path_to = |last: &Ident| {
        let last = Some(unraw(last)).filter(|last| prefix.is_empty() || last != "self");
        Vec::from_iter(prefix.iter().cloned().chain(last))
    };
    match tree {
        UseTree::Path(step) => below(&path_to(&step.ident), &step.tree),
        UseTree::Group(group) => {
            Vec::from_iter(group.items.iter().flat_map(|it| below(prefix, it)))
        }
        UseTree::Name(leaf) => {
            let path = path_to(&leaf.ident);
            vec![(path.last().cloned().unwrap_or_default(), path)]
        }
        UseTree::Rename(leaf) => vec![(unraw(&leaf.rename), path_to(&leaf.ident))],
        UseTree::Glob(_) => vec![("*".to_owned(), prefix.to_vec())],
    }
}
