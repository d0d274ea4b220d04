//! What the macros register, as constants.

use secure_core::__private::{
    Declaration, FunctionPath, Naming, Visibility, Warning, applied_rule, location, reading,
    reading_mut,
};
use secure_core::{AppliedRule, Location, Origin, Stage};

use super::Owner;
use super::code::{Code, segments};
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
    /// A `#[rule]`, with the names of its parameters.
    Rule(&'static Site, &'static [&'static str]),
    Pointcuts {
        module: &'static str,
        entries: &'static [(&'static str, &'static str, Option<Code>, At)],
    },
    Crud {
        module: &'static str,
        within: &'static str,
        read: (&'static str, Option<Code>),
        write: (&'static str, Option<Code>),
        at: At,
    },
    Roles(&'static [(&'static [&'static str], At)]),
    Variant {
        enumeration: &'static str,
        name: &'static str,
        naming: Naming,
        includes: &'static [&'static str],
        grants: &'static [&'static str],
        at: At,
    },
    /// A `may_call!`, with the type name of its function.
    Asked(fn() -> &'static str, At),
    Impl {
        module: &'static str,
        type_name: Option<&'static str>,
        trait_name: &'static str,
        methods: &'static [&'static str],
        access: Option<(&'static str, Option<Code>)>,
        at: At,
    },
    Acknowledged(Warning, &'static str, &'static [At]),
}

inventory::collect!(Declared);

#[derive(Debug)]
pub struct Function {
    pub module: &'static str,
    pub owner: Owner,
    /// The type name of a function inside its body, which has the whole path.
    pub marker: fn() -> &'static str,
    pub name: &'static str,
    pub parameters: usize,
    pub visibility: Visibility,
    pub at: At,
    pub rules: &'static [Stated],
}

#[derive(Debug)]
pub struct Stated {
    pub stage: Stage,
    pub origin: Origin,
    pub text: &'static str,
    pub reason: Option<&'static str>,
    pub code: Option<Code>,
    pub at: At,
}

/// The code of each rule that has any. A rule knows its own by the index.
#[derive(Default)]
pub(super) struct Codes(Vec<Code>);

impl Codes {
    pub fn add(&mut self, rule: &mut AppliedRule, code: Option<Code>) {
        reading_mut(rule).code = code.map(|_| self.0.len());
        self.0.extend(code);
    }

    pub fn of(&self, rule: &AppliedRule) -> Code {
        let code = reading(rule).code.and_then(|index| self.0.get(index));
        code.copied().unwrap_or_default()
    }
}

impl Function {
    pub(super) fn declaration(&self, codes: &mut Codes) -> Declaration {
        let rules = self.rules.iter().map(|rule| {
            let mut applied =
                applied_rule(rule.stage, rule.text, rule.origin.clone(), rule.at.into());
            codes.add(&mut applied, rule.code);
            applied
        });
        let mut rules: Vec<_> = rules.collect();
        let module: Vec<_> = segments(self.module).map(str::to_owned).collect();
        let names = self.owner.names(self.marker, module.len(), self.name);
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
