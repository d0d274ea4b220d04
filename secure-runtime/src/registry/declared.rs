//! What the macros register, as constants.

use secure_core::__private::{
    Acknowledgement, Declaration, FunctionPath, Group, GuardedImpl, Policy, RoleChain, Visibility,
    Warning, applied_rule, location,
};
use secure_core::{Location, Origin, Stage};

use super::Owner;
use crate::generated::Site;

/// A file and a line.
#[derive(Clone, Copy, Debug)]
pub struct At(pub &'static str, pub u32);

impl From<At> for Location {
    fn from(At(file, line): At) -> Self {
        location(file, line)
    }
}

#[derive(Debug)]
pub enum Declared {
    Function(&'static Site),
    Pointcuts {
        module: &'static str,
        entries: &'static [(&'static str, &'static str, At)],
    },
    Crud {
        module: &'static str,
        within: &'static str,
        read: &'static str,
        write: &'static str,
        at: At,
    },
    Roles(&'static [(&'static [&'static str], At)]),
    Impl {
        module: &'static str,
        type_name: Option<&'static str>,
        trait_name: &'static str,
        methods: &'static [&'static str],
        access: Option<&'static str>,
        at: At,
    },
    Acknowledged(Warning, &'static str, &'static [At]),
}

inventory::collect!(Declared);

#[derive(Debug)]
pub struct Function {
    pub module: &'static str,
    pub owner: Owner,
    pub name: &'static str,
    pub parameters: usize,
    pub visibility: Visibility,
    pub at: At,
    pub rules: &'static [Stated],
}

#[derive(Debug)]
pub struct Stated {
    pub stage: Stage,
    pub from_block: bool,
    pub text: &'static str,
    pub at: At,
}

/// The policy, and the site of each of its functions.
pub(super) fn gather() -> (Policy, Vec<&'static Site>) {
    let (mut policy, mut sites) = (Policy::default(), Vec::new());
    let krate = |module| segments(module).next().unwrap_or_default();
    // The macros ran the same parser on each pointcut, so no group is dropped here.
    for declared in inventory::iter::<Declared> {
        match *declared {
            Declared::Function(site) => {
                sites.push(site);
            }
            Declared::Pointcuts { module, entries } => {
                let entries = entries.iter();
                let entries = entries.map(|&(pointcut, rule, at)| (pointcut, rule, at.into()));
                policy
                    .groups
                    .extend(Group::pointcuts(krate(module), entries));
            }
            Declared::Crud {
                module,
                within,
                read,
                write,
                at,
            } => {
                let group = Group::crud(krate(module), within, read, write, &at.into());
                policy.groups.extend(group);
            }
            Declared::Impl {
                module,
                type_name,
                trait_name,
                methods,
                access,
                at,
            } => policy.impls.push(GuardedImpl {
                module: segments(module).map(str::to_owned).collect(),
                type_name: type_name.map(str::to_owned),
                trait_name: trait_name.to_owned(),
                methods: methods.iter().copied().map(str::to_owned).collect(),
                access: access
                    .map(|text| applied_rule(Stage::Access, text, Origin::Block, at.into())),
                location: at.into(),
            }),
            Declared::Acknowledged(warning, reason, places) => {
                let each = places
                    .iter()
                    .map(|&at| Acknowledgement::at(warning, reason, &at.into()));
                policy.acknowledgements.extend(each);
            }
            Declared::Roles(chains) => {
                policy
                    .chains
                    .extend(chains.iter().map(|&(roles, at)| RoleChain {
                        roles: roles.iter().copied().map(str::to_owned).collect(),
                        location: at.into(),
                    }));
            }
        }
    }
    // The first sets to be numbered are the quickest to test, and should be the same in every build.
    sites.sort_by_key(|site| (site.function.module, site.function.name));
    policy
        .functions
        .extend(sites.iter().map(|site| site.function.declaration()));
    (policy, sites)
}

fn segments(path: &str) -> impl Iterator<Item = &str> {
    path.split("::").map(|name| name.trim_start_matches("r#"))
}

impl Function {
    fn declaration(&self) -> Declaration {
        let rules = self.rules.iter().map(|rule| {
            let origin = if rule.from_block {
                Origin::Block
            } else {
                Origin::Function
            };
            applied_rule(rule.stage, rule.text, origin, rule.at.into())
        });
        let mut rules: Vec<_> = rules.collect();
        let module: Vec<_> = segments(self.module).map(str::to_owned).collect();
        let names = self.owner.names(module.len(), self.name);
        if names.is_none() && rules.iter().all(|rule| rule.stage() != Stage::Access) {
            // A pointcut on the unknown type might be stricter than any that matches without it.
            let origin = Origin::Function;
            rules.push(applied_rule(
                Stage::Access,
                "denyAll",
                origin,
                self.at.into(),
            ));
        }
        let (type_name, trait_name) = names.unwrap_or_default();
        let path = FunctionPath {
            visibility: self
                .visibility
                .given(type_name.is_some(), trait_name.is_some()),
            module,
            type_name: type_name.map(str::to_owned),
            trait_name: trait_name.map(str::to_owned),
            name: self.name.to_owned(),
            parameters: self.parameters,
        };
        Declaration {
            path,
            location: self.at.into(),
            rules,
        }
    }
}
