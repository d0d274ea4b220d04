//! Which paths mean our macros, and which dependencies a crate names.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Literal, TokenStream, TokenTree};
use secure_core::__private::{LoweredRule, RuleScope};
use secure_syntax::unraw;
use syn::visit::{self, Visit};
use syn::{Item, ItemExternCrate, ItemMod, ItemUse, Lit, Macro, MetaList, Path, UseTree};

use super::cfg;
use super::files::SourceFile;
use super::paths::segments;
use crate::workspace::{Crate, Dependency};

/// Re-exports are followed this far.
const MAX_STEPS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ours {
    Secured,
    Pointcuts,
    Crud,
    Roles,
    Acknowledge,
    Rule,
    RoleDerive,
}

const OURS: [(&str, Ours); 7] = [
    ("secured", Ours::Secured),
    ("protect_pointcut", Ours::Pointcuts),
    ("protect_crud", Ours::Crud),
    ("declare_roles", Ours::Roles),
    ("acknowledge", Ours::Acknowledge),
    ("rule", Ours::Rule),
    ("Role", Ours::RoleDerive),
];

/// In which builds a crate is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Linkage {
    Always,
    Sometimes,
}

/// The other names that crates give our macros.
pub(crate) type Exports = HashMap<String, Ours>;

type Segments = Vec<String>;

pub(super) struct Names<'a> {
    krate: &'a Crate,
    imported: Exports,
    /// For each name that a `use` brings in: in which module, and from which path.
    imports: HashMap<String, Vec<(Segments, Segments)>>,
    module: Vec<String>,
    /// Each first segment of a path, with the module in which it stands; `None` after a leading `::`.
    roots: HashSet<(String, Option<Segments>, Linkage)>,
    linkage: Linkage,
    /// The names that `type` and `use .. as` give to what has another.
    pub aliases: HashSet<String>,
    modules: HashSet<Vec<String>>,
    pub macros_mention_ours: bool,
}

impl<'a> Names<'a> {
    pub fn gather(krate: &'a Crate, files: &[SourceFile], imported: Exports) -> Self {
        let mut names = Self {
            krate,
            imported,
            imports: HashMap::new(),
            module: Vec::new(),
            roots: HashSet::new(),
            linkage: Linkage::Always,
            aliases: HashSet::new(),
            modules: HashSet::new(),
            macros_mention_ours: false,
        };
        for file in files {
            names.module.clone_from(&file.module);
            names.linkage = if file.is_conditional {
                Linkage::Sometimes
            } else {
                Linkage::Always
            };
            names.visit_file(&file.syntax);
        }
        names
    }

    /// Which of our macros `path` means in `module`.
    pub fn resolve(&self, path: &Path, module: &[String]) -> Option<Ours> {
        self.follow(&segments(path), module, MAX_STEPS)
    }

    /// The dependencies that are named, and the aliases that dependents may use.
    pub fn finish(self) -> (HashSet<(String, Linkage)>, Exports) {
        // A module of the same name hides a dependency.
        let is_hidden = |name: &String, module: &Vec<String>| {
            self.modules
                .contains(&[module, std::slice::from_ref(name)].concat())
        };
        let named = self.roots.iter().filter(|(name, module, _)| {
            !module
                .as_ref()
                .is_some_and(|module| is_hidden(name, module))
        });
        let aliases = self.imports.keys().filter_map(|name| {
            Some((
                name.clone(),
                self.follow(std::slice::from_ref(name), &[], MAX_STEPS)?,
            ))
        });
        let mut exports = self.imported.clone();
        exports.extend(aliases);
        (
            named
                .map(|(name, _, linkage)| (name.clone(), *linkage))
                .collect(),
            exports,
        )
    }

    fn follow(&self, path: &[String], module: &[String], steps: usize) -> Option<Ours> {
        let (first, last) = (path.first()?, path.last()?);
        let by_name = || {
            OURS.iter()
                .find(|(name, _)| name == last)
                .map(|(_, ours)| *ours)
        };
        match self
            .krate
            .dependencies
            .get(first)
            .filter(|_| path.len() > 1)
        {
            // Another library's attribute of the same name guards nothing of ours.
            Some(Dependency::Other) => return None,
            Some(_) => return by_name().or_else(|| self.imported.get(last).copied()),
            None => {}
        }
        let imports = self.imports.get(last).map_or(&[][..], Vec::as_slice);
        let own = imports
            .iter()
            .find(|(place, _)| path.len() == 1 && place == module);
        let steps = steps.checked_sub(1)?;
        if let Some((_, from)) = own {
            return self.follow(from, &[], steps);
        }
        // It came through a glob or another module, so it is what the crate's imports make it.
        let is_origin = |from: &[String]| {
            from.last() != Some(last) || self.krate.dependencies.contains_key(&from[0])
        };
        let origins: HashSet<_> = imports
            .iter()
            .map(|(_, from)| from)
            .filter(|from| is_origin(from))
            .collect();
        let mut meanings = origins
            .into_iter()
            .map(|from| self.follow(from, &[], steps));
        match meanings.next() {
            Some(meaning) => meaning.filter(|_| meanings.all(|other| other == meaning)),
            None => by_name().or_else(|| self.imported.get(last).copied()),
        }
    }

    fn name_root(&mut self, name: String, is_absolute: bool) {
        if matches!(
            self.krate.dependencies.get(&name),
            Some(Dependency::Read(_))
        ) {
            self.roots.insert((
                name,
                (!is_absolute).then(|| self.module.clone()),
                self.linkage,
            ));
        }
    }

    fn import(&mut self, tree: &UseTree, mut path: Vec<String>, is_absolute: bool) {
        let (ident, name) = match tree {
            UseTree::Path(step) => (&step.ident, None),
            UseTree::Name(leaf) => (&leaf.ident, Some(&leaf.ident)),
            UseTree::Rename(leaf) => (&leaf.ident, Some(&leaf.rename)),
            UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|tree| self.import(tree, path.clone(), is_absolute));
            }
            UseTree::Glob(_) => return,
        };
        if path.is_empty() {
            self.name_root(unraw(ident), is_absolute);
        }
        path.push(unraw(ident));
        if let Some(name) = name {
            self.aliases.extend((name != ident).then(|| unraw(name)));
            self.imports
                .entry(unraw(name))
                .or_default()
                .push((self.module.clone(), path));
        } else if let UseTree::Path(step) = tree {
            self.import(&step.tree, path, is_absolute);
        }
    }

    /// A path in a rule is compiled, so it names its crate too.
    fn rule(&mut self, literal: &Literal) {
        let Lit::Str(text) = Lit::new(literal.clone()) else {
            return;
        };
        let text = Some(text.value()).filter(|text| text.contains("::"));
        let scopes = [RuleScope::Post, RuleScope::Filter];
        let rule = text.and_then(|text| {
            scopes
                .iter()
                .find_map(|scope| LoweredRule::parse(&text, *scope).ok())
        });
        for path in rule.iter().flat_map(LoweredRule::items) {
            if let [root, _, ..] = path {
                self.name_root(root.clone(), false);
            }
        }
    }

    fn tokens(&mut self, tokens: TokenStream) {
        let mut tokens = tokens.into_iter().peekable();
        let mut after_colon = false;
        while let Some(token) = tokens.next() {
            let is_colon = |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ':' && mark.spacing() == proc_macro2::Spacing::Joint);
            match &token {
                TokenTree::Group(group) => self.tokens(group.stream()),
                TokenTree::Ident(ident) => {
                    self.macros_mention_ours |= OURS.iter().any(|(name, ours)| {
                        ident == name
                            && !matches!(ours, Ours::Acknowledge | Ours::Rule | Ours::RoleDerive)
                    });
                    if !after_colon && tokens.peek().is_some_and(is_colon) {
                        self.name_root(unraw(ident), false);
                    }
                }
                TokenTree::Literal(literal) => self.rule(literal),
                TokenTree::Punct(_) => {}
            }
            after_colon = is_colon(&token) && tokens.next().is_some();
        }
    }
}

impl<'ast> Visit<'ast> for Names<'_> {
    fn visit_item(&mut self, item: &'ast Item) {
        let outer = self.linkage;
        if cfg::is_on(cfg::attributes(item)).is_none() {
            self.linkage = Linkage::Sometimes;
        }
        if let Item::Type(alias) = item {
            self.aliases.insert(unraw(&alias.ident));
        }
        visit::visit_item(self, item);
        self.linkage = outer;
    }

    fn visit_item_mod(&mut self, module: &'ast ItemMod) {
        self.module.push(unraw(&module.ident));
        self.modules.insert(self.module.clone());
        visit::visit_item_mod(self, module);
        self.module.pop();
    }

    fn visit_item_use(&mut self, item: &'ast ItemUse) {
        self.import(&item.tree, Vec::new(), item.leading_colon.is_some());
    }

    fn visit_item_extern_crate(&mut self, item: &'ast ItemExternCrate) {
        self.name_root(unraw(&item.ident), true);
    }

    fn visit_path(&mut self, path: &'ast Path) {
        if let Some(first) = path.segments.first().filter(|_| path.segments.len() > 1) {
            self.name_root(unraw(&first.ident), path.leading_colon.is_some());
        }
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &'ast Macro) {
        self.visit_path(&call.path);
        self.tokens(call.tokens.clone());
    }

    fn visit_meta_list(&mut self, list: &'ast MetaList) {
        let before = self.macros_mention_ours;
        self.visit_path(&list.path);
        self.tokens(list.tokens.clone());
        self.macros_mention_ours = before;
    }
}
