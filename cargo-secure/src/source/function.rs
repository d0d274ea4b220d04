//! Lists one function, as guarded or not. Which ones a block guards is `secure-syntax`'s word.

use secure_core::__private::{Declaration, FunctionPath, Input, LoweredRule, Visibility, Warning};
use secure_core::{AppliedRule, Origin, Stage};
use secure_syntax::{
    Args, Guard, Owner, RuleText, is_constructor, is_test_only, names_of, takes_mut, unraw,
};

use super::known::Site;
use super::scope::{Function, SecuredBlock};
use super::{CannotGuard, Guarded, Guarding, Source, Spot, Standing, Unguarded};
use crate::finding::{Finding, Kind};

pub(super) struct Lister<'a> {
    pub site: Site<'a>,
    pub function: Function<'a>,
    pub source: &'a mut Source,
}

impl Lister<'_> {
    /// `own` are the arguments of the function's `#[secured]`.
    pub fn list(mut self, own: Option<Args>) {
        let (Site { scope, file, .. }, function) = (self.site, self.function);
        let (visibility, signature) = (function.visibility, function.signature);
        let mut path = scope.path_of(visibility, signature);
        let marking = (scope.block.as_ref()).filter(|block| block.marked.contains(signature));
        let block = marking.or(scope.own_block());
        let is_blocks = block.is_some() && scope.owner.guards(visibility, signature);
        let guarding = match own.is_some() || marking.is_some() || is_blocks {
            true => {
                if block.is_none() {
                    path.visibility = self.reach_alone();
                } else if own.is_none() && marking.is_some() {
                    path.visibility = Visibility::Public;
                }
                Guarding::Guarded(self.guarded(own.unwrap_or_default(), block, path.clone()))
            }
            false => Guarding::Unguarded(self.unguarded(&mut path)),
        };
        let has_user = names_of(function.attributes).contains(&"with_user".to_owned());
        if has_user && !is_test_only(function.attributes) {
            let message = format!(
                "`{path}` is no test, and runs as the user of its #[with_user] whoever calls it"
            );
            let (at, help) = (signature.ident.span(), "remove the attribute");
            (self.source.findings).push(file.warning(Warning::TestUser, at, message, help));
        }
        let body = self.site.body(path, guarding, &function);
        self.source.bodies.push(body);
    }

    fn guarded(&mut self, own: Args, block: Option<&SecuredBlock>, path: FunctionPath) -> Guarded {
        let (Site { scope, file, .. }, signature) = (self.site, self.function.signature);
        let location = file.at(signature.ident.span());
        let enclosing = block.map_or_else(|| scope.distant(), |block| block.enclosing.clone());
        let blind = own.rule(Stage::Access).filter(|text| is_blind(&text.rule));
        let blind_rule = blind.map(|text| (text.rule.clone(), file.at(text.literal.span())));
        let guard = Guard::new(own, &enclosing);
        if let (None, None, Some(alias)) = (block, guard.rule(Stage::Access), &scope.owners.alias) {
            let message =
                format!("`{alias}` is an alias, so pointcuts see `{path}` under another name");
            let help = "write the real name in the `impl`, and in its pointcuts";
            (self.source.findings).push(Finding::new(Kind::AliasedOwner, &location, message, help));
        }
        if let Ok(Some(target)) = guard.filter_target(signature) {
            (self.source.filter_targets).push((location.clone(), unraw(&target)));
        }
        let mut applied = |stage, origin: &Origin, text| self.applied(stage, origin.clone(), text);
        let (rules, replaced) = (guard.rules.iter(), guard.replaced.iter());
        let declaration = Declaration {
            path,
            location,
            rules: Vec::from_iter(rules.map(|it| applied(it.stage, &it.origin, &it.text))),
            trial: (guard.trial.as_ref()).map(|it| applied(it.stage, &it.origin, &it.text)),
            replaced: Vec::from_iter(replaced.map(|it| applied(Stage::Access, &Origin::Block, it))),
            takes_mut: takes_mut(signature),
            relation: scope.relation(),
        };
        self.source.policy.functions.push(declaration);
        Guarded {
            index: self.source.policy.functions.len() - 1,
            returns_denial: guard.on_denied.is_none() && !(guard.inherits && guard.is_open()),
            blind_rule,
            blocks_rule: enclosing.access.map(|access| access.rule),
        }
    }

    /// It notes where the rule's names are looked up.
    fn applied(&mut self, stage: Stage, origin: Origin, text: &RuleText) -> AppliedRule {
        let module = &self.site.scope.module;
        let home = &module[..module.len().saturating_sub(text.depth.unwrap_or(0))];
        let applied = self.site.file.applied(stage, origin, text);
        (self.source.items.homes).insert(applied.clone(), home.to_vec());
        applied
    }

    /// The running program knows less about a method whose block has no attribute.
    fn reach_alone(&self) -> Visibility {
        let (owner, visibility) = (&self.site.scope.owner, self.function.visibility);
        let implements_trait = owner.trait_name.is_some() && !owner.is_trait;
        Owner::reach(None, visibility).given(*owner != Owner::default(), implements_trait)
    }

    fn unguarded(&self, path: &mut FunctionPath) -> Unguarded {
        let (scope, function) = (self.site.scope, &self.function);
        let (visibility, signature) = (function.visibility, function.signature);
        let spot = match scope.own_block() {
            Some(_) => Spot::of(function, scope, path.visibility),
            None if scope.owners.alias.is_some() => Err(CannotGuard::AliasedOwner),
            None => Spot::of(function, scope, self.reach_alone()),
        };
        let is_published = self.site.known.published.contains(signature);
        if is_published {
            path.visibility = Visibility::Public;
        }
        let is_private = scope.owner.is_private(visibility);
        Unguarded {
            standing: match is_constructor(signature) {
                true => Standing::Constructor { is_private },
                false if !is_private => Standing::Open,
                false if is_published => Standing::Published,
                false => Standing::Helper,
            },
            spot,
            is_async_fn: signature.asyncness.is_some(),
            is_under_rule: scope.own_block().is_some() && scope.is_under_rule(),
        }
    }
}

/// Whether `rule` looks only at the call's values.
fn is_blind(rule: &LoweredRule) -> bool {
    let of_call = [Input::Call, Input::Item, Input::Element, Input::Table];
    (rule.terms()).all(|term| term.is_compiled() && term.reads_only(&of_call))
}
