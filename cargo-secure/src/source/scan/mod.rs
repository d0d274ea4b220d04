//! Walks a file's items, and keeps track of the blocks and acknowledgements around each.

mod macros;
mod nameable;

use std::rc::Rc;

use proc_macro2::Span;
use secure_core::__private::{GuardedImpl, Warning};
use secure_core::Stage;
use secure_syntax::{
    Acknowledge, AcknowledgeNext, Args, Enclosing, Owner, Published, methods, unraw,
};
use syn::spanned::Spanned;
use syn::token::Brace;
use syn::visit::{self, Visit};
use syn::{
    Attribute, Block, ExprMacro, ExprMethodCall, ExprPath, ImplItem, Item, ItemImpl, Macro,
    Signature, Stmt, TraitItem, Visibility,
};

use super::files::SourceFile;
use super::function::Lister;
use super::items::ANY_OWNER;
use super::known::{Known, Site};
use super::names::Ours;
use super::paths::segments;
use super::scope::{Function, Scope, SecuredBlock};
use super::{Source, TableAccess, acknowledged, cfg, idle_block, shadowed_predicate};
use crate::CheckError;
use macros::Position;

pub(super) fn scan(
    file: &SourceFile,
    known: &Known<'_>,
    source: &mut Source,
) -> Result<(), CheckError> {
    let scope = Scope {
        module: file.module.clone(),
        is_conditional: file.is_conditional,
        ..Scope::default()
    };
    let mut scanner = Scanner {
        file,
        known,
        source,
        scope,
        waiting: Vec::new(),
        error: None,
    };
    scanner.visit_file(&file.syntax);
    let located = |it: syn::Error| CheckError::new(format!("{}: {it}", file.at(it.span())));
    scanner.error.map(located).map_or(Ok(()), Err)
}

struct Scanner<'a> {
    file: &'a SourceFile,
    known: &'a Known<'a>,
    source: &'a mut Source,
    scope: Scope,
    /// Each `acknowledge!` that has yet to meet its statement or item.
    waiting: Vec<Acknowledge>,
    /// The first mistake that would also stop the compiler.
    error: Option<syn::Error>,
}

impl Scanner<'_> {
    fn ok<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.error.get_or_insert(error)).ok()
    }

    fn site(&self) -> Site<'_> {
        let (file, known, scope) = (self.file, self.known, &self.scope);
        Site { file, known, scope }
    }

    fn unseen(&mut self, span: Span, message: impl Into<String>, help: &str) {
        let finding = self.file.warning(Warning::Unseen, span, message, help);
        self.source.findings.push(finding);
    }

    fn acknowledge(&mut self, all: &[Acknowledge], places: &[Span], item: &dyn Spanned) {
        let covered = acknowledged::cover(all, places, item, self.file);
        self.source.policy.acknowledgements.extend(covered);
    }

    /// Comes to a statement or an item, which takes the acknowledgements before it.
    fn arrive(&mut self, item: &dyn Spanned) {
        let waiting = std::mem::take(&mut self.waiting);
        self.acknowledge(&waiting, &[], item);
    }

    /// The same for one that is a macro `call`.
    fn arrive_at_macro(
        &mut self,
        item: &dyn Spanned,
        attributes: &[Attribute],
        call: &Macro,
        position: Position,
    ) {
        if self.known.names.resolve(&call.path, &self.scope.module) == Some(Ours::Acknowledge)
            && let Ok(AcknowledgeNext(given)) = call.parse_body()
        {
            return self.waiting.push(given);
        }
        self.arrive(item);
        if let Some((args, _)) = self.secured(attributes) {
            self.acknowledge(&args.acknowledged, &[], item);
            let name = format!("{}!", segments(&call.path).join("::"));
            let open = (self.scope.path_named(name), self.file.at(call.path.span()));
            self.source.open_macros.push(open);
        }
        self.macro_call(call, position);
    }

    /// The arguments of the `#[secured]` that every build has, and the attributes above it.
    fn secured(&mut self, attributes: &[Attribute]) -> Option<(Args, Vec<String>)> {
        let (mut found, mut above) = (None, Vec::new());
        for (meta, is_certain) in cfg::effective(attributes) {
            match self.known.names.resolve(meta.path(), &self.scope.module) {
                Some(Ours::Secured) if is_certain => {
                    found = self.ok(Args::of(&meta)).map(|args| (args, above.clone()))
                }
                Some(Ours::Secured) => {
                    let message = "only some builds have this #[secured], so it is read as absent";
                    self.unseen(meta.span(), message, "take it out of `cfg_attr`");
                }
                _ => {}
            }
            above.extend(segments(meta.path()).pop());
        }
        found
    }

    fn within(&mut self, change: impl FnOnce(&mut Scope), visit: impl FnOnce(&mut Self)) {
        let outer = self.scope.clone();
        change(&mut self.scope);
        visit(self);
        self.scope = outer;
        self.waiting.clear();
    }

    fn function(
        &mut self,
        item: &dyn Spanned,
        attributes: &[Attribute],
        visibility: &Visibility,
        signature: &Signature,
        body: &Block,
    ) {
        self.signature(signature);
        let own = self.secured(attributes).map(|(args, _)| args);
        if let Some(own) = &own {
            let places: Vec<_> = own.spans().chain([signature.ident.span()]).collect();
            self.acknowledge(&own.acknowledged, &places, item);
        }
        let (file, known, scope) = (self.file, self.known, &self.scope);
        let (site, source) = (Site { file, known, scope }, &mut *self.source);
        let function = Function {
            attributes,
            visibility,
            signature,
            body,
        };
        let lister = Lister {
            site,
            function,
            source,
        };
        lister.list(own);
    }

    fn implementation(&mut self, block: &ItemImpl) {
        self.source.types.implementation(block, &self.scope.module);
        self.scope.owners = self.site().owners(block);
        let (Some(trait_name), Some(secured)) =
            (&self.scope.owner.trait_name, self.scope.own_block())
        else {
            return;
        };
        let rules = secured.enclosing.rules();
        let guarded = GuardedImpl {
            module: self.scope.module.clone(),
            type_name: self.scope.owner.type_name.clone(),
            trait_name: trait_name.clone(),
            methods: Vec::from_iter(methods(block).map(|it| unraw(&it.sig.ident))),
            rules: Vec::from_iter(
                rules.map(|(origin, text)| self.file.applied(Stage::Access, origin, text)),
            ),
            inherits: self.scope.relation().inherited().map(str::to_owned),
            location: self.file.at(block.impl_token.span),
        };
        (self.source.impls).push((guarded.clone(), self.scope.owners.clone()));
        self.source.policy.impls.push(guarded);
    }

    /// What the `#[secured]` on a block hands down.
    fn enter(&mut self, item: &Item, args: &Args, above: &[String]) -> Option<SecuredBlock> {
        let keyword = match item {
            Item::Impl(block) => Some(block.impl_token.span),
            _ => None,
        };
        let places = Vec::from_iter(args.spans().chain(keyword));
        self.acknowledge(&args.acknowledged, &places, item);
        if let Item::Mod(module) = item {
            let inside = [&self.scope.module, &[unraw(&module.ident)][..]].concat();
            let shadowed =
                |text| shadowed_predicate::find(text, &inside, &self.known.origins, self.file);
            self.source.findings.extend(args.gates().flat_map(shadowed));
        }
        let (enclosing, marked) = match self.scope.own_block() {
            Some(outer) => (
                handed_down(&outer.enclosing, item).enter(args),
                outer.marked.clone(),
            ),
            None => (
                handed_down(&self.scope.distant(), item).enter(args),
                Rc::new(Published::in_block(item, above)),
            ),
        };
        Some(SecuredBlock {
            enclosing: self.ok(enclosing)?,
            marked,
            is_distant: false,
        })
    }
}

/// A block's rule looks its names up where it is written, also for the modules inside.
fn handed_down(enclosing: &Enclosing, to: &Item) -> Enclosing {
    enclosing.nested(matches!(to, Item::Mod(_)).into())
}

impl<'ast> Visit<'ast> for Scanner<'_> {
    fn visit_item(&mut self, item: &'ast Item) {
        let attributes = cfg::attributes(item);
        let is_conditional = self.scope.is_conditional;
        self.scope.is_conditional |= cfg::is_on(attributes).is_none();
        if let Item::Macro(call) = item {
            self.source.types.macro_call(&call.mac.tokens);
            self.arrive_at_macro(item, attributes, &call.mac, Position::Item);
            self.scope.is_conditional = is_conditional;
            return;
        }
        self.arrive(item);
        let args = matches!(item, Item::Impl(_) | Item::Mod(_) | Item::Trait(_))
            .then(|| self.secured(attributes))
            .flatten();
        let entered = args
            .as_ref()
            .and_then(|(args, above)| self.enter(item, args, above));
        let enter = |scope: &mut Scope| {
            if let Some(outer) = &mut scope.block {
                outer.enclosing = handed_down(&outer.enclosing, item);
            }
            scope.block = entered.or(scope.block.take());
            match item {
                Item::Mod(module) => scope.module.push(unraw(&module.ident)),
                Item::Impl(block) => scope.owner = Owner::of_impl(block),
                Item::Trait(block) => scope.owner = Owner::of_trait(block),
                _ => {}
            }
            if matches!(item, Item::Impl(_) | Item::Trait(_)) {
                scope.owner_attributes = attributes.into();
                scope.binds_impls = args.is_some();
            }
        };
        let start = idle_block::Start::of(self.source);
        self.within(enter, |scanner| {
            match item {
                Item::Fn(item) => {
                    scanner.function(item, &item.attrs, &item.vis, &item.sig, &item.block)
                }
                Item::Impl(block) => scanner.implementation(block),
                Item::Type(alias) => scanner.source.types.alias(alias, &scanner.scope.module),
                Item::Trait(block) => {
                    let home = [&scanner.scope.module[..], &[unraw(&block.ident)]].concat();
                    scanner.scope.owners.trait_home = Some(home);
                }
                _ => {}
            }
            (scanner.source.types).definition(item, &scanner.scope.module, scanner.file);
            scanner.nameable(item);
            visit::visit_item(scanner, item);
        });
        self.scope.is_conditional = is_conditional;
        if let Some((args, _)) = args {
            let idle = start.idle(args.rule(Stage::Access), item, self.source, self.file);
            self.source.findings.extend(idle);
        }
    }

    fn visit_impl_item(&mut self, item: &'ast ImplItem) {
        match item {
            ImplItem::Macro(call) => {
                self.arrive_at_macro(item, &call.attrs, &call.mac, Position::Item)
            }
            _ => self.arrive(item),
        }
        if let ImplItem::Const(constant) = item {
            let owner = self.scope.owner.type_name.clone();
            self.value(owner, &constant.ident, &constant.ty, &constant.expr);
        }
        if let ImplItem::Fn(method) = item {
            self.function(item, &method.attrs, &method.vis, &method.sig, &method.block);
        }
        visit::visit_impl_item(self, item);
    }

    fn visit_trait_item(&mut self, item: &'ast TraitItem) {
        match item {
            TraitItem::Macro(call) => {
                self.arrive_at_macro(item, &call.attrs, &call.mac, Position::Item)
            }
            _ => self.arrive(item),
        }
        if let TraitItem::Const(constant) = item
            && let Some((_, value)) = &constant.default
        {
            self.value(Some(ANY_OWNER.into()), &constant.ident, &constant.ty, value);
        }
        if let TraitItem::Fn(method) = item
            && (method.default.is_some() || self.scope.binds_impls)
        {
            let none = Block {
                brace_token: Brace(method.semi_token.span()),
                stmts: Vec::new(),
            };
            let body = method.default.as_ref().unwrap_or(&none);
            let visibility = &Visibility::Inherited;
            self.function(item, &method.attrs, visibility, &method.sig, body);
        }
        visit::visit_trait_item(self, item);
    }

    fn visit_block(&mut self, block: &'ast Block) {
        let enter = |scope: &mut Scope| {
            (scope.owner, scope.owners, scope.owner_attributes) = Default::default();
            (scope.block.iter_mut()).for_each(|block| block.is_distant = true);
        };
        self.within(enter, |scanner| visit::visit_block(scanner, block));
    }

    fn visit_expr_method_call(&mut self, call: &'ast ExprMethodCall) {
        (self.source.tables).extend(TableAccess::of_call(call, self.file, &self.scope.module));
        visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_macro(&mut self, call: &'ast ExprMacro) {
        self.macro_call(&call.mac, Position::Value);
    }

    fn visit_expr_path(&mut self, it: &'ast ExprPath) {
        let opened = TableAccess::of_path(&it.path, self.file, &self.scope.module);
        self.source.tables.extend(opened);
        visit::visit_expr_path(self, it);
    }

    fn visit_stmt(&mut self, statement: &'ast Stmt) {
        match statement {
            Stmt::Macro(call) => {
                self.arrive_at_macro(statement, &call.attrs, &call.mac, Position::Statement)
            }
            _ => self.arrive(statement),
        }
        visit::visit_stmt(self, statement);
    }
}
