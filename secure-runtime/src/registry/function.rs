//! A guarded function or a named rule, as its attribute states it.

use secure_core::__private::{Declaration, FunctionPath, Visibility, applied_rule};
use secure_core::{AppliedRule, Origin, Stage};

use super::owner::{Names, from_marker, segments};
use super::stated::{At, Stated};

#[derive(Debug)]
pub struct Function {
    pub(super) module: &'static str,
    pub(crate) name: &'static str,
    /// The type name of a function inside its body, which has the whole path.
    pub(super) marker: &'static str,
    /// Its type and its trait, if a `#[secured]` block has told.
    owner: Option<Names<'static>>,
    parameters: usize,
    has_receiver: bool,
    visibility: Visibility,
    at: At,
    pub(crate) rules: Vec<Stated>,
    /// The names of its parameters, if it is a named rule.
    pub(super) rule_parameters: Option<&'static [&'static str]>,
}

impl Function {
    #[allow(
        clippy::too_many_arguments,
        reason = "they compile faster than a struct's fields"
    )]
    pub fn new(
        marker: &'static str,
        module: &'static str,
        name: &'static str,
        parameters: usize,
        has_receiver: bool,
        visibility: Visibility,
        file: &'static str,
        line: u32,
    ) -> Self {
        let (owner, at, rules, rule_parameters) = (None, At(file, line), Vec::new(), None);
        Self {
            module,
            name,
            marker,
            owner,
            parameters,
            has_receiver,
            visibility,
            at,
            rules,
            rule_parameters,
        }
    }

    pub fn in_block(
        mut self,
        type_name: Option<&'static str>,
        trait_name: Option<&'static str>,
    ) -> Self {
        self.owner = Some((type_name, trait_name));
        self
    }

    pub fn as_rule(mut self, parameters: &'static [&'static str]) -> Self {
        self.rule_parameters = Some(parameters);
        self.in_block(None, None)
    }

    pub fn rule(mut self, rule: Stated) -> Self {
        self.rules.push(rule);
        self
    }

    /// `rules` are its own, as they are applied.
    pub(super) fn declaration(&self, mut rules: Vec<AppliedRule>) -> Declaration {
        let module: Vec<_> = segments(self.module).map(str::to_owned).collect();
        let names = (self.owner)
            .or_else(|| from_marker(self.marker, module.len(), self.name, self.has_receiver));
        if names.is_none() && rules.iter().all(|rule| rule.stage() != Stage::Access) {
            // A pointcut on the unknown type might be stricter than any that matches without it.
            let at = self.at.into();
            rules.push(applied_rule(Stage::Access, "denyAll", Origin::Function, at));
        }
        let (type_name, trait_name) = names.unwrap_or_default();
        let path = FunctionPath {
            visibility: (self.visibility).given(type_name.is_some(), trait_name.is_some()),
            module,
            type_name: type_name.map(str::to_owned),
            trait_name: trait_name.map(str::to_owned),
            name: self.name.to_owned(),
            parameters: self.parameters,
        };
        let location = self.at.into();
        Declaration {
            path,
            location,
            rules,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_that_another_macro_renamed_is_denied_unless_it_has_its_own_rule() {
        let marker = "app::Orders::renamed::marker";
        let find = Function::new(marker, "app", "find", 0, true, Visibility::Public, "", 1);
        let own = Stated::new(Stage::Access, Origin::Function, "ROLE_A", "", 1);
        for (rules, expected) in [(vec![], "denyAll"), (vec![own.applied()], "ROLE_A")] {
            let rules = find.declaration(rules).rules;
            assert!(rules.iter().map(AppliedRule::text).eq([expected]));
        }
    }
}
