//! Lists one function, as guarded or not. Which ones a block guards is `secure-syntax`'s word.

use secure_core::__private::{Declaration, FunctionPath, Input, LoweredRule, Visibility as Reach};
use secure_core::{AppliedRule, Location, Origin, Stage};
use secure_syntax::{Args, Guard, Owner, RuleText, is_constructor, takes_mut, unraw};
use syn::Visibility;

use super::known::Site;
use super::scope::Function;
use super::{BlindRule, CannotGuard, Source, Spot, Standing, Unguarded, test_user};
use crate::finding::{Finding, Kind};

pub(super) struct Lister<'a> {
    pub site: Site<'a>,
    pub source: &'a mut Source,
}

impl Lister<'_> {
    /// `own` are the arguments of the function's `#[secured]`.
    pub fn list(mut self, function: &Function<'_>, own: Option<Args>) {
        let (scope, visibility, signature) =
            (self.site.scope, function.visibility, function.signature);
        let (mut path, location) = (
            scope.path_of(visibility, signature),
            self.site.file.at(signature.ident.span()),
        );
        self.source.bodies.push(self.site.body(&path, function));
        (self.source.findings).extend(test_user::find(function, &path, self.site.file));

        let marking = scope
            .block
            .as_ref()
            .filter(|block| block.marked.contains(signature));
        let block = marking.or(scope.own_block());
        if own.is_none()
            && marking.is_none()
            && !(block.is_some() && scope.owner.guards(visibility, signature))
        {
            return self.unguarded(function, path, location);
        }
        if block.is_none() {
            path.visibility = self.reach_alone(visibility);
        } else if own.is_none() && marking.is_some() {
            path.visibility = Reach::Public;
        }
        let (own, enclosing) = (
            own.unwrap_or_default(),
            block.map_or_else(|| scope.distant(), |block| block.enclosing.clone()),
        );
        if let Some(text) = own.rule(Stage::Access).filter(|text| is_blind(&text.rule)) {
            let replaced = enclosing.access.as_ref().map(|access| access.rule.clone());
            let location = self.site.file.at(text.literal.span());
            self.source.blind_rules.push(BlindRule {
                path: path.clone(),
                location,
                rule: text.rule.clone(),
                replaced,
            });
        }
        let guard = Guard::new(own, &enclosing);
        if block.is_none() && guard.rule(Stage::Access).is_none() {
            self.refuse_alias(&path, &location);
        }
        if guard.on_denied.is_some() || (guard.inherits && guard.is_open()) {
            self.source.fallbacks.insert(location.clone());
        }
        if let Ok(Some(target)) = guard.filter_target(signature) {
            self.source
                .filter_targets
                .push((location.clone(), unraw(&target)));
        }
        let rules =
            (guard.rules.iter()).map(|it| self.applied(it.stage, it.origin.clone(), &it.text));
        let rules = rules.collect();
        let trial =
            (guard.trial.as_ref()).map(|it| self.applied(it.stage, it.origin.clone(), &it.text));
        let replaced =
            (guard.replaced.iter()).map(|it| self.applied(Stage::Access, Origin::Block, it));
        let declaration = Declaration {
            path,
            location,
            rules,
            trial,
            replaced: replaced.collect(),
            takes_mut: takes_mut(signature),
            relation: scope.relation(),
        };
        self.source.policy.functions.push(declaration);
    }

    /// It notes where the rule's names are looked up.
    fn applied(&mut self, stage: Stage, origin: Origin, text: &RuleText) -> AppliedRule {
        let (applied, module) = (
            self.site.file.applied(stage, origin, text),
            &self.site.scope.module,
        );
        let home = &module[..module.len().saturating_sub(text.depth.unwrap_or(0))];
        (self.source.items.homes).insert(applied.clone(), home.to_vec());
        applied
    }

    /// The running program knows less about a method whose block has no attribute.
    fn reach_alone(&self, visibility: &Visibility) -> Reach {
        let owner = &self.site.scope.owner;
        let implements_trait = owner.trait_name.is_some() && !owner.is_trait;
        Owner::reach(None, visibility).given(*owner != Owner::default(), implements_trait)
    }

    fn unguarded(self, function: &Function<'_>, mut path: FunctionPath, location: Location) {
        let (scope, visibility, signature) =
            (self.site.scope, function.visibility, function.signature);
        let spot = match scope.own_block() {
            Some(_) => Spot::of(function, scope, path.visibility),
            None if scope.owners.alias.is_some() => Err(CannotGuard::AliasedOwner),
            None => Spot::of(function, scope, self.reach_alone(visibility)),
        };
        let is_published = self.site.known.published.contains(signature);
        if is_published {
            path.visibility = Reach::Public;
        }
        let standing = if scope.owner.guards(visibility, signature) {
            Standing::Open
        } else if is_constructor(signature) {
            Standing::Constructor {
                is_private: scope.owner.is_private(visibility),
            }
        } else if is_published {
            Standing::Published
        } else {
            Standing::Helper
        };
        self.source.unguarded.push(Unguarded {
            path,
            location,
            standing,
            spot,
            is_async: signature.asyncness.is_some(),
            owners: scope.owners.clone(),
            is_under_rule: scope.own_block().is_some() && scope.is_under_rule(),
        });
    }

    fn refuse_alias(&mut self, path: &FunctionPath, location: &Location) {
        if let Some(alias) = &self.site.scope.owners.alias {
            let message =
                format!("`{alias}` is an alias, so pointcuts see `{path}` under another name");
            let help = "write the real name in the `impl`, and in its pointcuts";
            self.source
                .findings
                .push(Finding::new(Kind::AliasedOwner, location, message, help));
        }
    }
}

/// Whether `rule` looks only at the call's values.
fn is_blind(rule: &LoweredRule) -> bool {
    (rule.terms()).all(|term| {
        term.is_compiled()
            && term.reads_only(&[Input::Call, Input::Item, Input::Element, Input::Table])
    })
}
