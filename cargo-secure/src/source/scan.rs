//! Lists a file's functions and rules. Which functions a block guards is `secure-syntax`'s word.

use proc_macro2::{Span, TokenStream, TokenTree};
use secure_core::__private::{Declaration, FunctionPath, Group, RoleChain, applied_rule};
use secure_core::Stage;
use secure_syntax::{
    Args, CrudTable, Enclosing, Guard, Owner, PointcutTable, RoleTable, may_hide_functions,
    parameters, unraw,
};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{
    Attribute, Block, ImplItem, ImplItemFn, ImplItemMacro, Item, ItemEnum, ItemImpl, ItemStruct,
    ItemTrait, LitStr, Macro, Signature, StmtMacro, TraitItemFn, TraitItemMacro, Visibility,
};

use super::files::SourceFile;
use super::names::{Names, Ours};
use super::{GuardedImpl, Source, Unguarded, cfg};
use crate::CheckError;
use crate::finding::{Finding, Kind};

pub(super) fn scan(
    file: &SourceFile,
    names: &Names<'_>,
    source: &mut Source,
) -> Result<(), CheckError> {
    let scope = Scope {
        module: file.module.clone(),
        owner: Owner::default(),
        enclosing: None,
        is_conditional: file.is_conditional,
    };
    let mut scanner = Scanner {
        file,
        names,
        source,
        scope,
        error: None,
    };
    scanner.visit_file(&file.syntax);
    scanner.error.map_or(Ok(()), |error| {
        Err(CheckError::new(format!(
            "{}: {error}",
            file.at(error.span())
        )))
    })
}

#[derive(Clone)]
struct Scope {
    module: Vec<String>,
    owner: Owner,
    /// `None` outside every `#[secured]` block.
    enclosing: Option<Enclosing>,
    is_conditional: bool,
}

struct Scanner<'a> {
    file: &'a SourceFile,
    names: &'a Names<'a>,
    source: &'a mut Source,
    scope: Scope,
    /// The first mistake that would also stop the compiler.
    error: Option<syn::Error>,
}

impl Scanner<'_> {
    fn ok<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.error.get_or_insert(error)).ok()
    }

    fn unseen(&mut self, span: Span, message: impl Into<String>, help: &str) {
        self.source.findings.push(Finding::new(
            Kind::Unseen,
            &self.file.at(span),
            message,
            help,
        ));
    }

    /// The arguments of the `#[secured]` that every build has.
    fn secured(&mut self, attributes: &[Attribute]) -> Option<Args> {
        let mut found = None;
        for (meta, is_certain) in cfg::effective(attributes) {
            match self.names.resolve(meta.path(), &self.scope.module) {
                Some(Ours::Secured) if is_certain => found = self.ok(Args::of(&meta)),
                Some(Ours::Secured) => {
                    let message = "only some builds have this #[secured], so it is read as absent";
                    self.unseen(meta.span(), message, "take it out of `cfg_attr`");
                }
                _ => {}
            }
        }
        found
    }

    fn within(&mut self, change: impl FnOnce(&mut Scope), visit: impl FnOnce(&mut Self)) {
        let outer = self.scope.clone();
        change(&mut self.scope);
        visit(self);
        self.scope = outer;
    }

    fn function(
        &mut self,
        attributes: &[Attribute],
        visibility: &Visibility,
        signature: &Signature,
    ) {
        let own = self.secured(attributes);
        let Scope {
            module,
            owner,
            enclosing,
            ..
        } = &self.scope;
        let is_guardable = owner.guards(visibility, signature);
        let is_guarded = own.is_some() || (enclosing.is_some() && is_guardable);
        let mut path = FunctionPath {
            module: module.clone(),
            type_name: owner.type_name.clone(),
            trait_name: owner.trait_name.clone(),
            name: unraw(&signature.ident),
            parameters: parameters(signature),
            visibility: Owner::reach(Some(owner), visibility),
        };
        let location = self.file.at(signature.ident.span());
        if !is_guarded {
            return self.source.unguarded.push(Unguarded {
                path,
                location,
                is_guardable,
            });
        }
        if enclosing.is_none() {
            // The running program knows less about a method whose block has no attribute.
            let implements_trait = owner.trait_name.is_some() && !owner.is_trait;
            path.visibility =
                Owner::reach(None, visibility).given(*owner != Owner::default(), implements_trait);
        }
        let guard = Guard::new(
            own.unwrap_or_default(),
            &enclosing.clone().unwrap_or_default(),
        );
        let mut names = [&owner.type_name, &owner.trait_name].into_iter().flatten();
        let takes_pointcuts = enclosing.is_none() && guard.rule(Stage::Access).is_none();
        if let Some(alias) =
            names.find(|name| takes_pointcuts && self.names.aliases.contains(*name))
        {
            let message =
                format!("`{alias}` is an alias, so pointcuts see `{path}` under another name");
            self.source.findings.push(Finding::new(
                Kind::AliasedOwner,
                &location,
                message,
                "write the real name in the `impl`, and in its pointcuts",
            ));
        }
        if let Ok(Some(target)) = guard.filter_target(signature) {
            self.source
                .filter_targets
                .push((location.clone(), unraw(&target)));
        }
        let rules = guard.rules.into_iter().map(|rule| {
            let literal = rule.text.literal;
            applied_rule(
                rule.stage,
                &literal.value(),
                rule.origin,
                self.file.at(literal.span()),
            )
        });
        self.source.policy.functions.push(Declaration {
            path,
            location,
            rules: rules.collect(),
        });
    }

    fn implementation(&mut self, block: &ItemImpl) {
        let (Some(trait_name), Some(_)) = (&self.scope.owner.trait_name, &self.scope.enclosing)
        else {
            return;
        };
        let methods = block.items.iter().filter_map(|item| match item {
            ImplItem::Fn(method) => Some(unraw(&method.sig.ident)),
            _ => None,
        });
        self.source.guarded_impls.push(GuardedImpl {
            trait_name: trait_name.clone(),
            methods: methods.collect(),
            location: self.file.at(block.impl_token.span),
        });
    }

    fn macro_call(&mut self, call: &Macro, may_write_items: bool) {
        let ours = self
            .names
            .resolve(&call.path, &self.scope.module)
            .filter(|ours| *ours != Ours::Secured);
        let name = call
            .path
            .segments
            .last()
            .map(|last| unraw(&last.ident))
            .unwrap_or_default();
        if let Some(ours) = ours {
            let declared = self.declare(ours, call);
            self.ok(declared);
            if self.scope.is_conditional {
                let message =
                    format!("only some builds have this `{name}!`, and it is read as present");
                self.unseen(call.path.span(), message, "call `verify()` in each build");
            }
        } else if name == "include" || (may_write_items && may_hide_functions(call)) {
            self.source.hides_rules |= name == "include";
            let message = format!("the check cannot see what `{name}!` writes");
            self.unseen(
                call.path.span(),
                message,
                "make sure that any function in it has #[secured]",
            );
        }
    }

    fn declare(&mut self, ours: Ours, call: &Macro) -> syn::Result<()> {
        let (krate, policy) = (&self.scope.module[0], &mut self.source.policy);
        let at = |literal: &LitStr| self.file.at(literal.span());
        let group = match ours {
            Ours::Pointcuts => {
                let PointcutTable(entries) = call.parse_body()?;
                let texts: Vec<_> = entries
                    .iter()
                    .map(|(pointcut, rule)| (pointcut.value(), rule.value(), at(pointcut)))
                    .collect();
                Group::pointcuts(
                    krate,
                    texts
                        .iter()
                        .map(|(pointcut, rule, at)| (&**pointcut, &**rule, at.clone())),
                )
            }
            Ours::Crud => {
                let CrudTable {
                    within,
                    read,
                    write,
                } = call.parse_body()?;
                Group::crud(
                    krate,
                    &within.value(),
                    &read.value(),
                    &write.value(),
                    &at(&within),
                )
            }
            _ => {
                let RoleTable(chains) = call.parse_body()?;
                policy.chains.extend(chains.iter().map(|chain| RoleChain {
                    roles: chain.iter().map(LitStr::value).collect(),
                    location: at(&chain[0]),
                }));
                return Ok(());
            }
        };
        policy
            .groups
            .push(group.map_err(|error| syn::Error::new(call.path.span(), error))?);
        Ok(())
    }
}

fn mentions_fn(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(word) => word == "fn",
        TokenTree::Group(group) => mentions_fn(group.stream()),
        _ => false,
    })
}

impl<'ast> Visit<'ast> for Scanner<'_> {
    fn visit_item(&mut self, item: &'ast Item) {
        let attributes = cfg::attributes(item);
        let args = matches!(item, Item::Impl(_) | Item::Mod(_))
            .then(|| self.secured(attributes))
            .flatten();
        let entered = args.and_then(|args| {
            self.ok(self
                .scope
                .enclosing
                .clone()
                .unwrap_or_default()
                .enter(&args))
        });
        let enter = |scope: &mut Scope| {
            scope.is_conditional |= cfg::is_on(attributes).is_none();
            scope.enclosing = entered.or(scope.enclosing.take());
            match item {
                Item::Mod(module) => scope.module.push(unraw(&module.ident)),
                Item::Impl(block) => scope.owner = Owner::of_impl(block),
                Item::Trait(block) => scope.owner = Owner::of_trait(block),
                _ => {}
            }
        };
        self.within(enter, |scanner| {
            match item {
                Item::Fn(item) => scanner.function(&item.attrs, &item.vis, &item.sig),
                Item::Impl(block) => scanner.implementation(block),
                Item::Macro(item) => scanner.macro_call(&item.mac, true),
                Item::Struct(ItemStruct { ident, .. })
                | Item::Enum(ItemEnum { ident, .. })
                | Item::Trait(ItemTrait { ident, .. }) => {
                    scanner
                        .source
                        .definitions
                        .push((unraw(ident), scanner.scope.module.clone()));
                }
                Item::Verbatim(tokens) => scanner.unseen(
                    tokens.span(),
                    "the check cannot read this item",
                    "make sure that it is guarded",
                ),
                _ => {}
            }
            visit::visit_item(scanner, item);
        });
    }

    fn visit_impl_item_fn(&mut self, item: &'ast ImplItemFn) {
        self.function(&item.attrs, &item.vis, &item.sig);
        self.visit_block(&item.block);
    }

    fn visit_trait_item_fn(&mut self, item: &'ast TraitItemFn) {
        if let Some(body) = &item.default {
            self.function(&item.attrs, &Visibility::Inherited, &item.sig);
            self.visit_block(body);
        }
    }

    /// No block's attribute reaches the items inside a body.
    fn visit_block(&mut self, block: &'ast Block) {
        let owner = std::mem::take(&mut self.scope.owner);
        let enclosing = self.scope.enclosing.take();
        visit::visit_block(self, block);
        (self.scope.owner, self.scope.enclosing) = (owner, enclosing);
    }

    fn visit_impl_item_macro(&mut self, item: &'ast ImplItemMacro) {
        self.macro_call(&item.mac, true);
    }

    fn visit_trait_item_macro(&mut self, item: &'ast TraitItemMacro) {
        self.macro_call(&item.mac, true);
    }

    fn visit_stmt_macro(&mut self, statement: &'ast StmtMacro) {
        self.macro_call(&statement.mac, mentions_fn(statement.mac.tokens.clone()));
    }
}
