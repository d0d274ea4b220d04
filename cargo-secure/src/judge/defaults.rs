//! Guarded default methods.

use std::collections::HashMap;

use secure_core::__private::{Declaration, FunctionPath, Policy};

/// By the trait's name and their own.
pub(crate) struct Defaults<'a>(HashMap<(&'a str, &'a str), Vec<&'a Declaration>>);

impl<'a> Defaults<'a> {
    pub fn new(policy: &'a Policy) -> Self {
        let mut all = HashMap::<_, Vec<_>>::new();
        for function in &policy.functions {
            let path = &function.path;
            if let (None, Some(owner)) = (&path.type_name, &path.trait_name) {
                all.entry((&**owner, &*path.name))
                    .or_default()
                    .push(function);
            }
        }
        Self(all)
    }

    /// Those of the same trait and name as the method at `path`.
    pub fn of(&self, path: &'a FunctionPath) -> &[&'a Declaration] {
        let owner = path.trait_name.as_deref();
        let found = owner.and_then(|owner| self.0.get(&(owner, &*path.name)));
        found.map_or(&[], Vec::as_slice)
    }
}
