//! Follows `mod` declarations to their files, as rustc does.

use std::path::{Path, PathBuf};

use proc_macro2::{Span, TokenStream, TokenTree};
use secure_core::__private::{Warning, applied_rule, details_mut, location};
use secure_core::{AppliedRule, Location, Origin, Stage};
use secure_syntax::{RuleText, unraw};
use syn::visit::{self, Visit};
use syn::visit_mut::VisitMut;
use syn::{Expr, ItemMod, Lit, Meta};

use super::cfg;
use crate::CheckError;
use crate::finding::{Finding, Kind};
use crate::workspace::Crate;

const MAX_SIZE: u64 = 32 << 20;
const MAX_NESTING: usize = 256;

pub(super) struct SourceFile {
    /// From the workspace's root, as `file!()` gives it.
    pub name: String,
    pub module: Vec<String>,
    /// Whether only some builds have it.
    pub is_conditional: bool,
    pub syntax: syn::File,
}

impl SourceFile {
    pub fn at(&self, span: Span) -> Location {
        location(&self.name, span.start().line.try_into().unwrap_or(u32::MAX))
    }

    pub fn applied(&self, stage: Stage, origin: Origin, text: &RuleText) -> AppliedRule {
        let mut rule = applied_rule(
            stage,
            &text.literal.value(),
            origin,
            self.at(text.literal.span()),
        );
        details_mut(&mut rule).reason = text.reason.as_ref().map(syn::LitStr::value);
        rule
    }

    pub fn warning(
        &self,
        warning: Warning,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Finding {
        Finding::warning(warning, &self.at(span), message, help)
    }
}

/// A file that is yet to be read.
#[derive(Clone)]
struct Pending {
    path: PathBuf,
    module: Vec<String>,
    /// Where the files of its `mod` declarations are.
    folder: PathBuf,
    is_conditional: bool,
    /// The files that lead to it.
    ancestors: Vec<PathBuf>,
}

pub(super) fn load(
    krate: &Crate,
    root: &Path,
    unseen: &mut Vec<Finding>,
) -> Result<Vec<SourceFile>, CheckError> {
    let mut queue = vec![Pending {
        folder: parent(&krate.root_file),
        path: krate.root_file.clone(),
        module: vec![krate.name.clone()],
        is_conditional: false,
        ancestors: Vec::new(),
    }];
    let mut files = Vec::new();
    while let Some(mut next) = queue.pop() {
        let real = next.path.canonicalize().unwrap_or_default();
        // Without its `..`, so that a file has one name however it is reached.
        let direct = Some(path_clean::clean(&next.path))
            .filter(|direct| direct.canonicalize().is_ok_and(|same| same == real));
        let path = direct.as_ref().unwrap_or(&next.path);
        let name = (path.strip_prefix(root).unwrap_or(path))
            .to_string_lossy()
            .replace('\\', "/");
        if next.ancestors.contains(&real) {
            return Err(CheckError::new(format!(
                "{name}: the module includes itself"
            )));
        }
        next.ancestors.push(real);
        let syntax = parse(&next.path, &name)?;
        let file = SourceFile {
            module: next.module.clone(),
            is_conditional: next.is_conditional || cfg::is_on(&syntax.attrs).is_none(),
            name,
            syntax,
        };
        let mut children = Children {
            file: &file,
            path_base: parent(&next.path),
            here: next,
            found: &mut queue,
            missing: Vec::new(),
        };
        children.here.is_conditional = file.is_conditional;
        children.visit_file(&file.syntax);
        for (at, name, is_conditional) in children.missing {
            let message = format!("there is no file for the module `{name}`");
            if !is_conditional {
                return Err(CheckError::new(format!("{at}: {message}")));
            }
            unseen.push(Finding::new(
                Kind::UNSEEN,
                &at,
                message,
                "check it where its file exists",
            ));
        }
        files.push(file);
    }
    Ok(files)
}

fn parent(path: &Path) -> PathBuf {
    path.parent().unwrap_or(path).to_owned()
}

fn parse(path: &Path, name: &str) -> Result<syn::File, CheckError> {
    let unreadable =
        |cause: &dyn std::fmt::Display| CheckError::new(format!("{name}: cannot be read: {cause}"));
    if path.metadata().map_err(|cause| unreadable(&cause))?.len() > MAX_SIZE {
        return Err(unreadable(&"it is larger than 32 MiB"));
    }
    let text = std::fs::read_to_string(path).map_err(|cause| unreadable(&cause))?;
    let mut text = text.trim_start_matches('\u{feff}');
    if text
        .strip_prefix("#!")
        .is_some_and(|rest| !rest.trim_start().starts_with('['))
    {
        text = &text[text.find('\n').unwrap_or(text.len())..];
    }
    let error = |span: Span, cause: &dyn std::fmt::Display| {
        CheckError::new(format!("{name}:{}: {cause}", span.start().line))
    };
    let tokens: TokenStream = text.parse().map_err(|cause: proc_macro2::LexError| {
        error(
            cause.span(),
            &"a bracket or a quote is not closed, or a character is out of place",
        )
    })?;
    if let Some(span) = too_deep(&tokens) {
        return Err(error(
            span,
            &format_args!("brackets are nested more than {MAX_NESTING} deep"),
        ));
    }
    let mut file = syn::parse2(tokens).map_err(|cause| error(cause.span(), &cause))?;
    cfg::StripTests.visit_file_mut(&mut file);
    Ok(file)
}

/// syn's parser recurses once for each bracket.
fn too_deep(tokens: &TokenStream) -> Option<Span> {
    let mut stack = vec![tokens.clone().into_iter()];
    while let Some(level) = stack.last_mut() {
        match level.next() {
            Some(TokenTree::Group(group)) if stack.len() > MAX_NESTING => {
                return Some(group.span());
            }
            Some(TokenTree::Group(group)) => stack.push(group.stream().into_iter()),
            Some(_) => {}
            None => drop(stack.pop()),
        }
    }
    None
}

struct Children<'a> {
    file: &'a SourceFile,
    here: Pending,
    /// What `#[path]` is relative to: the file's own folder, until an inline module is entered.
    path_base: PathBuf,
    found: &'a mut Vec<Pending>,
    missing: Vec<(Location, String, bool)>,
}

impl<'ast> Visit<'ast> for Children<'_> {
    fn visit_item_mod(&mut self, module: &'ast ItemMod) {
        let name = unraw(&module.ident);
        let paths = cfg::effective(&module.attrs)
            .into_iter()
            .filter_map(|(meta, is_certain)| match meta {
                Meta::NameValue(pair) if pair.path.is_ident("path") => match pair.value {
                    Expr::Lit(syn::ExprLit {
                        lit: Lit::Str(path),
                        ..
                    }) => Some((self.path_base.join(path.value()), is_certain)),
                    _ => None,
                },
                _ => None,
            });
        let paths: Vec<_> = paths.collect();
        let mut inner = self.here.clone();
        inner.module.push(name.clone());
        inner.folder.push(&name);
        inner.is_conditional |=
            cfg::is_on(&module.attrs).is_none() || paths.iter().any(|(_, is_certain)| !is_certain);

        if module.content.is_some() {
            inner.folder = paths
                .into_iter()
                .next()
                .map_or(inner.folder, |(path, _)| path);
            let outer_base = std::mem::replace(&mut self.path_base, inner.folder.clone());
            let outer = std::mem::replace(&mut self.here, inner);
            visit::visit_item_mod(self, module);
            (self.here, self.path_base) = (outer, outer_base);
            return;
        }
        let mut candidates: Vec<_> = paths
            .iter()
            .map(|(path, _)| (path.clone(), parent(path)))
            .collect();
        if paths.iter().all(|(_, is_certain)| !is_certain) {
            let usual = [
                self.here.folder.join(format!("{name}.rs")),
                inner.folder.join("mod.rs"),
            ];
            candidates.extend(usual.map(|path| (path, inner.folder.clone())));
        }
        candidates.retain(|(path, _)| path.is_file());
        if candidates.is_empty() {
            self.missing.push((
                self.file.at(module.ident.span()),
                name,
                inner.is_conditional,
            ));
        }
        self.found
            .extend(candidates.into_iter().map(|(path, folder)| Pending {
                path,
                folder,
                ..inner.clone()
            }));
    }
}
