//! A guarded function as its attribute states it.

use secure_core::__private::{
    Declaration, FunctionPath, Visibility, applied_rule, location, reading, reading_mut,
};
use secure_core::{AppliedRule, Location, Origin, Stage};

use super::code::{Code, segments};
use super::owner::Owner;

/// A file and a line.
#[derive(Clone, Copy, Debug)]
pub struct At(pub &'static str, pub u32);

impl From<At> for Location {
    fn from(At(file, line): At) -> Self {
        location(file, line)
    }
}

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
    /// Most functions have one `access` rule and no more, which needs no list.
    lone_rule: Option<Stated>,
    rules: &'static [Stated],
}

#[derive(Debug)]
pub struct Stated {
    pub stage: Stage,
    pub origin: &'static Origin,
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
    #[allow(
        clippy::too_many_arguments,
        reason = "they compile faster than a struct's fields"
    )]
    pub const fn new(
        module: &'static str,
        name: &'static str,
        parameters: usize,
        has_receiver: bool,
        visibility: Visibility,
        marker: fn() -> &'static str,
        file: &'static str,
        line: u32,
    ) -> Self {
        Self {
            module,
            owner: Owner::Around { has_receiver },
            marker,
            name,
            parameters,
            visibility,
            at: At(file, line),
            lone_rule: None,
            rules: &[],
        }
    }

    pub const fn in_block(
        mut self,
        type_name: Option<&'static str>,
        trait_name: Option<&'static str>,
    ) -> Self {
        self.owner = Owner::Known(type_name, trait_name);
        self
    }

    /// The rule is the function's own, or else its block's.
    pub const fn with_access(
        mut self,
        text: &'static str,
        is_own: bool,
        file: &'static str,
        line: u32,
    ) -> Self {
        let origin = if is_own {
            &Origin::Function
        } else {
            &Origin::Block
        };
        self.lone_rule = Some(Stated {
            stage: Stage::Access,
            origin,
            text,
            reason: None,
            code: None,
            at: At(file, line),
        });
        self
    }

    pub const fn with_rules(mut self, rules: &'static [Stated]) -> Self {
        self.rules = rules;
        self
    }

    pub(crate) fn rules(&self) -> impl Iterator<Item = &Stated> {
        self.lone_rule.iter().chain(self.rules)
    }

    pub(super) fn declaration(&self, codes: &mut Codes) -> Declaration {
        let rules = self.rules().map(|rule| {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_that_another_macro_renamed_is_denied_unless_it_has_its_own_rule() {
        let marker = || "app::Orders::renamed::marker";
        let find = || {
            Function::new(
                "app",
                "find",
                0,
                true,
                Visibility::Public,
                marker,
                "a.rs",
                1,
            )
        };
        for (function, expected) in [
            (find(), "denyAll"),
            (find().with_access("ROLE_A", true, "a.rs", 1), "ROLE_A"),
        ] {
            let rules = function.declaration(&mut Codes::default()).rules;
            assert_eq!(
                Vec::from_iter(rules.iter().map(AppliedRule::text)),
                [expected]
            );
        }
    }
}
