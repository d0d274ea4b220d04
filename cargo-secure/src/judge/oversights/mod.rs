//! Where the rules around a function suggest that its own was overlooked. Each warning has a file.

mod open_route;
mod replaced_rule;
mod unguarded_sibling;

use std::collections::HashMap;

use secure_core::__private::{FunctionPath, Policy};
use secure_core::Location;

pub(super) use open_route::SERVE_GUARDED;

use super::Calls;
use crate::source::{Body, Placed, Standing, Unguarded, Work};

pub(crate) struct Oversights<'a> {
    policy: &'a Policy,
    calls: &'a Calls<'a>,
    /// For each module and type, its methods with a rule that can refuse.
    guarded: HashMap<(&'a [String], &'a String), Vec<&'a Body>>,
    unguarded: HashMap<(&'a Location, &'a str), &'a Unguarded>,
}

impl<'a> Oversights<'a> {
    pub fn new(policy: &'a Policy, calls: &'a Calls<'a>, unguarded: &[&'a Unguarded]) -> Self {
        let stated = policy
            .functions
            .iter()
            .filter(|function| !function.takes_pointcuts() && calls.can_refuse(function));
        let mut guarded = HashMap::<_, Vec<_>>::new();
        for Placed { body, .. } in
            stated.filter_map(|it| calls.callees.defined(&it.path, &it.location))
        {
            if let Some(owner) = owner(&body.path) {
                guarded.entry(owner).or_default().push(body);
            }
        }
        let unguarded = unguarded
            .iter()
            .map(|function| ((&function.location, &*function.path.name), *function));
        Self {
            policy,
            calls,
            guarded,
            unguarded: unguarded.collect(),
        }
    }

    /// The functions that `work` names, which have no guard and lead to none.
    fn open_callees(&self, work: Work<'a>) -> impl Iterator<Item = &'a Unguarded> {
        let callees = self.calls.callees.mentioned(work).into_iter();
        callees.filter_map(|callee| {
            let function = self.unguarded.get(&callee.body.key()).copied()?;
            (self.calls.guarded_callee(callee.work()).is_none()).then_some(function)
        })
    }

    /// An async helper of a block with a rule, which `work` calls.
    fn blocks_helper(&self, work: Work<'a>) -> Option<&'a FunctionPath> {
        let module = &work.within.body.path.module;
        let mut helpers = self
            .open_callees(work)
            .filter(|callee| callee.standing == Standing::Helper);
        let found = helpers.find(|helper| {
            helper.is_async && helper.is_under_rule && module.starts_with(&helper.path.module)
        });
        found.map(|helper| &helper.path)
    }
}

fn owner(path: &FunctionPath) -> Option<(&[String], &String)> {
    Some((&path.module, path.type_name.as_ref()?))
}
