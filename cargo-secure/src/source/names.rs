//! Which paths mean our macros, and which dependencies a crate names.

use std::collections::HashSet;
use std::rc::Rc;

use proc_macro2::{Literal, TokenStream, TokenTree};
use secure_core::__private::{LoweredRule, RuleScope};
use secure_syntax::{Namespace, Resolution, Resolver, imports, unraw};
use syn::visit::{self, Visit};
use syn::{Item, ItemExternCrate, ItemMod, ItemUse, Lit, Macro, MetaList, Path};

use super::cfg;
use super::files::SourceFile;
use super::origins::RUNTIME;
use super::paths::{Segments, segments};
use crate::workspace::{Crate, Dependency};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ours {
    Secured,
    Pointcuts,
    Crud,
    Roles,
    Strictness,
    Acknowledge,
    Rule,
    RoleDerive,
}

impl Ours {
    /// Whether it writes guards or rules.
    fn shapes_policy(self) -> bool {
        matches!(
            self,
            Self::Secured | Self::Pointcuts | Self::Crud | Self::Roles
        )
    }
}

const OURS: [(&str, Ours); 8] = [
    ("secured", Ours::Secured),
    ("protect_pointcut", Ours::Pointcuts),
    ("protect_crud", Ours::Crud),
    ("declare_roles", Ours::Roles),
    ("declare_strictness", Ours::Strictness),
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

pub(super) struct Names<'a> {
    pub krate: &'a Crate,
    resolver: Rc<Resolver>,
    /// The crates of `#[macro_use] extern crate`.
    pub preludes: Vec<String>,
    /// The names of its `macro_rules!`.
    pub own_macros: HashSet<String>,
    module: Vec<String>,
    /// Each first segment of a path, with the module in which it stands; `None` after a leading `::`.
    roots: HashSet<(String, Option<Segments>, Linkage)>,
    linkage: Linkage,
    modules: HashSet<Vec<String>>,
    pub macros_mention_ours: bool,
}

impl<'a> Names<'a> {
    pub fn gather(krate: &'a Crate, files: &[SourceFile], resolver: Rc<Resolver>) -> Self {
        let mut names = Self {
            krate,
            resolver,
            preludes: Vec::new(),
            own_macros: HashSet::new(),
            module: Vec::new(),
            roots: HashSet::new(),
            linkage: Linkage::Always,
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
        let path = segments(path);
        let mut found = self.resolver.resolve(&path, module, Namespace::Macro);
        for krate in self.preludes.iter().filter(|_| path.len() == 1) {
            let mut offered =
                self.resolver
                    .resolve(&[krate.clone(), path[0].clone()], module, Namespace::Macro);
            offered.retain(|it| it.path().starts_with(&[RUNTIME.to_owned()]));
            found.extend(offered);
        }
        let in_runtime = |it: &Resolution| it.path().first().is_some_and(|root| root == RUNTIME);
        let is_another = |it: &Resolution| {
            it.path()
                .first()
                .and_then(|root| self.krate.dependencies.get(root))
                == Some(&Dependency::Other)
        };
        let name = match found
            .iter()
            .find(|it| matches!(it, Resolution::Foreign(_)))
            .or(found.iter().find(|it| in_runtime(it)))
        {
            Some(meant) => meant.path().last().filter(|_| in_runtime(meant))?,
            // Another library's attribute of the same name guards nothing of ours.
            None if found.iter().any(is_another) => return None,
            // A macro has written the import.
            None => path.last()?,
        };
        OURS.iter()
            .find_map(|(own, ours)| (own == name).then_some(*ours))
    }

    /// The dependencies that are named.
    pub fn finish(self) -> HashSet<(String, Linkage)> {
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
        named
            .map(|(name, _, linkage)| (name.clone(), *linkage))
            .collect()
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
                    self.macros_mention_ours |= OURS
                        .iter()
                        .any(|(name, it)| it.shapes_policy() && ident == name);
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
        if let Item::Macro(definition) = item {
            self.own_macros.extend(definition.ident.as_ref().map(unraw));
        }
        let outer = self.linkage;
        if cfg::is_on(cfg::attributes(item)).is_none() {
            self.linkage = Linkage::Sometimes;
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
        for root in imports(&item.tree)
            .into_iter()
            .filter_map(|(_, from)| from.into_iter().next())
        {
            self.name_root(root, item.leading_colon.is_some());
        }
    }

    fn visit_item_extern_crate(&mut self, item: &'ast ItemExternCrate) {
        let is_prelude = item.attrs.iter().any(|it| it.path().is_ident("macro_use"));
        self.preludes.extend(is_prelude.then(|| unraw(&item.ident)));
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
