//! Turns the registrations into a policy.

use secure_core::__private::{
    Acknowledgement, Expr, Group, GuardedImpl, NamedRule, Policy, Predicate, RoleChain,
    applied_rule,
};
use secure_core::{Location, Origin, Stage};

use super::code::{Code, segments};
use super::declared::Declared;
use super::function::Codes;
use super::site::Site;

#[derive(Default)]
pub(super) struct Gathered {
    pub policy: Policy,
    /// The site of each of the policy's functions.
    pub sites: Vec<&'static Site>,
    /// The site of each of its named rules.
    pub named: Vec<&'static Site>,
    pub codes: Codes,
    /// The function of each `may_call!`.
    pub asked: Vec<(&'static str, Location)>,
}

impl Gathered {
    pub fn new() -> Self {
        let mut all = Self::default();
        inventory::iter::<Declared>
            .into_iter()
            .for_each(|declared| all.add(declared));
        // The first sets to be numbered are the quickest to test, and should be the same in every build.
        all.sites
            .sort_by_key(|site| (site.function.module, site.function.name));
        let functions = all
            .sites
            .iter()
            .map(|site| site.function.declaration(&mut all.codes));
        all.policy.functions.extend(functions);

        let named = all.policy.named.clone();
        all.policy.resolve_names(&[], |applied, rule| {
            let code = all.codes.of(applied);
            code.with_names(rule).rewritten(&mut |term| match term {
                Expr::Predicate(call) => Some(Expr::Predicate(Predicate {
                    path: named[code.named_rule(call, &named)?].segments(),
                    ..call.clone()
                })),
                _ => None,
            })
        });
        all.policy.expand_named_rules();
        all
    }

    fn add(&mut self, declared: &Declared) {
        let krate = |module| segments(module).next().unwrap_or_default();
        let owned = |names: &[&str]| Vec::from_iter(names.iter().copied().map(str::to_owned));
        match *declared {
            Declared::Function(site) => self.sites.push(site),
            Declared::Rule(site, parameters) => {
                self.named.push(site);
                self.policy.named.push(NamedRule {
                    declaration: site.function.declaration(&mut self.codes),
                    parameters: owned(parameters),
                });
            }
            Declared::Pointcuts { module, entries } => {
                let texts = entries
                    .iter()
                    .map(|&(pointcut, rule, _, at)| (pointcut, rule, at.into()));
                let group = Group::pointcuts(krate(module), texts);
                self.add_group(group.ok(), entries.iter().map(|entry| entry.2));
            }
            Declared::Crud {
                module,
                within,
                read,
                write,
                at,
            } => {
                let group = Group::crud(krate(module), within, read.0, write.0, &at.into());
                self.add_group(
                    group.ok(),
                    [read.1].into_iter().chain(std::iter::repeat(write.1)),
                );
            }
            Declared::Impl {
                module,
                type_name,
                trait_name,
                methods,
                access,
                at,
            } => {
                let access = access.map(|(text, code)| {
                    let mut rule = applied_rule(Stage::Access, text, Origin::Block, at.into());
                    self.codes.add(&mut rule, code);
                    rule
                });
                self.policy.impls.push(GuardedImpl {
                    module: segments(module).map(str::to_owned).collect(),
                    type_name: type_name.map(str::to_owned),
                    trait_name: trait_name.to_owned(),
                    methods: owned(methods),
                    access,
                    location: at.into(),
                });
            }
            Declared::Acknowledged(warning, reason, places) => {
                let each = places
                    .iter()
                    .map(|&at| Acknowledgement::at(warning, reason, &at.into()));
                self.policy.acknowledgements.extend(each);
            }
            Declared::Roles(chains) => {
                let chains = chains
                    .iter()
                    .map(|&(roles, at)| RoleChain::new(owned(roles), at.into()));
                self.policy.chains.extend(chains);
            }
            Declared::Variant {
                enumeration,
                name,
                naming,
                includes,
                grants,
                at,
            } => {
                let chains = RoleChain::of_variant(
                    enumeration,
                    name,
                    naming,
                    &owned(includes),
                    owned(grants),
                    &at.into(),
                );
                self.policy.chains.extend(chains);
            }
            Declared::Asked(function, at) => self.asked.push((function(), at.into())),
        }
    }

    /// The macros ran the same parser on each pointcut, so there is always a group.
    fn add_group(&mut self, mut group: Option<Group>, codes: impl Iterator<Item = Option<Code>>) {
        for (entry, code) in group
            .iter_mut()
            .flat_map(|group| &mut group.entries)
            .zip(codes)
        {
            self.codes.add(&mut entry.rule, code);
        }
        self.policy.groups.extend(group);
    }
}
