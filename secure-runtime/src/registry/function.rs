//! A guarded function or a named rule, as its attribute states it.

use std::any::type_name;
use std::sync::{Mutex, MutexGuard, PoisonError};

use secure_core::__private::{Declaration, FunctionPath, Visibility, applied_rule};
use secure_core::{AppliedRule, Origin, Stage};

use super::owner::{Names, from_marker, relation, segments};
use super::site::Site;
use super::stated::{At, Callee, Stated, Text};

/// Those that the registry has yet to take.
static REGISTERED: Mutex<Vec<Function>> = Mutex::new(Vec::new());

fn registered() -> MutexGuard<'static, Vec<Function>> {
    REGISTERED.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(super) site: &'static Site,
    pub(super) module: &'static str,
    pub(super) name: &'static str,
    /// The type name of a function inside its body, which has the whole path.
    pub(super) marker: &'static str,
    /// Its type and its trait, if a `#[secured]` block has told.
    owner: Option<Names<'static>>,
    inherits: bool,
    takes_mut: bool,
    parameters: usize,
    has_receiver: bool,
    visibility: Visibility,
    at: At,
    pub(crate) rules: Vec<Stated>,
    /// Those of its blocks that it goes without.
    pub(super) replaced: Vec<Stated>,
    /// The names of its parameters, if it is a named rule.
    pub(super) rule_parameters: Option<&'static [&'static str]>,
}

impl Site {
    /// Generated code calls this before `main`, from the `marker`.
    #[allow(clippy::too_many_arguments, reason = "quick to compile")]
    pub fn register<Marker>(
        &'static self,
        _marker: Marker,
        module: &'static str,
        name: &'static str,
        parameters: usize,
        has_receiver: bool,
        visibility: Visibility,
        file: &'static str,
        line: u32,
    ) -> Registration {
        let mut all = registered();
        all.push(Function {
            site: self,
            module,
            name,
            marker: type_name::<Marker>(),
            owner: None,
            inherits: false,
            takes_mut: false,
            parameters,
            has_receiver,
            visibility,
            at: At(file, line),
            rules: Vec::new(),
            replaced: Vec::new(),
            rule_parameters: None,
        });
        Registration(all)
    }

    /// Its name, if it came with a library that was loaded after the registry was gathered.
    pub(crate) fn late_name(&self) -> &'static str {
        let all = registered();
        let own = all.iter().find(|it| std::ptr::eq(it.site, self));
        own.map_or("", |function| function.name)
    }
}

/// Adds to the last function. Nobody can take that meanwhile.
#[derive(Debug)]
pub struct Registration(MutexGuard<'static, Vec<Function>>);

impl Registration {
    fn function(&mut self) -> &mut Function {
        let last = self.0.len() - 1;
        &mut self.0[last]
    }

    pub fn in_block(&mut self, type_name: Option<&'static str>, trait_name: Option<&'static str>) {
        self.function().owner = Some((type_name, trait_name));
    }

    pub fn inherits(&mut self) {
        self.function().inherits = true;
    }

    pub fn takes_mut(&mut self) {
        self.function().takes_mut = true;
    }

    pub fn replaced(
        &mut self,
        stage: Stage,
        origin: Origin,
        text: Text,
        file: Text,
        line: u32,
    ) -> &mut Stated {
        (self.function().replaced).push_mut(Stated::new(stage, origin, text, file, line))
    }

    pub fn as_rule(&mut self, parameters: &'static [&'static str], callees: &[Callee]) {
        for rule in &self.function().rules {
            rule.callees(callees);
        }
        self.function().rule_parameters = Some(parameters);
        self.in_block(None, None);
    }

    pub fn rule(
        &mut self,
        stage: Stage,
        origin: Origin,
        text: Text,
        file: Text,
        line: u32,
    ) -> &mut Stated {
        (self.function().rules).push_mut(Stated::new(stage, origin, text, file, line))
    }
}

impl Function {
    /// In the same order in every build, since the first sets to be numbered are the quickest to test.
    /// Each comes once, though some platforms may register it again.
    pub(super) fn take_all() -> Vec<Self> {
        let mut all = std::mem::take(&mut *registered());
        all.sort_by_key(|it| (it.module, it.name, std::ptr::from_ref(it.site)));
        all.dedup_by_key(|it| std::ptr::from_ref(it.site));
        all
    }

    /// `rules` are its own, as they are applied.
    pub(super) fn declaration(&self, rules: Vec<AppliedRule>) -> Declaration {
        let module: Vec<_> = segments(self.module).map(str::to_owned).collect();
        let names = (self.owner)
            .or_else(|| from_marker(self.marker, module.len(), self.name, self.has_receiver));
        let (type_name, trait_name) = names.unwrap_or_default();
        let path = FunctionPath {
            visibility: (self.visibility).given(type_name.is_some(), trait_name.is_some()),
            module,
            type_name: type_name.map(str::to_owned),
            trait_name: trait_name.map(str::to_owned),
            name: self.name.to_owned(),
            parameters: self.parameters,
        };
        let mut declaration = Declaration::new(path, self.at.into(), rules);
        declaration.takes_mut = self.takes_mut;
        declaration.relation = relation(self.marker, self.name, self.inherits);
        if names.is_none() && declaration.takes_pointcuts() {
            // A pointcut on the unknown type might be stricter than any that matches without it.
            let closed = applied_rule(Stage::Access, "denyAll", Origin::Function, self.at.into());
            declaration.rules.push(closed);
        }
        declaration
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_that_another_macro_renamed_is_denied_unless_it_has_its_own_rule() {
        static SITE: Site = Site::NEW;
        let registered = SITE.register((), "app", "find", 0, true, Visibility::Public, "", 1);
        let find = registered.0.last().unwrap();
        let own = Stated::new(Stage::Access, Origin::Function, "ROLE_A", "", 1);
        for (rules, expected) in [(vec![], "denyAll"), (vec![own.applied()], "ROLE_A")] {
            let rules = find.declaration(rules).rules;
            assert!(rules.iter().map(AppliedRule::text).eq([expected]));
        }
    }
}
