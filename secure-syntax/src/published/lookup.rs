//! Which of the functions a path means. Where the resolver gives up, that is each that it may mean.

use super::table::{Function, Nesting, Table};
use crate::block::Owner;
use crate::resolver::{Namespace, Resolution, Resolver};

/// A function that a path means, by its index in the table.
#[derive(Clone, Copy)]
pub(super) enum Meant {
    Surely(usize),
    /// The path most likely means something else of this name, which is out of sight or under a `cfg`.
    Perhaps(usize),
}

pub(super) fn lookup(
    table: &Table,
    names: &Resolver,
    path: &[String],
    at: &[String],
) -> Vec<Meant> {
    let may_be_one = |name: &str| table.has(name) || names.is_alias(name);
    let Some((name, qualifiers)) = path.split_last().filter(|(name, _)| may_be_one(name)) else {
        return Vec::new();
    };
    let select = |name: &str, fits: &dyn Fn(&Function) -> bool| {
        let is_meant = |it: &Function| (!it.is_private || at.starts_with(&it.module)) && fits(it);
        Vec::from_iter(table.named(name, is_meant))
    };
    // Types go by their last names, since an `impl` can stand anywhere.
    let type_names = |path: &[String], module: &[String]| {
        let found = names.resolve(path, module, Namespace::Type).into_iter();
        let real = found.filter_map(|it| it.path().last().cloned());
        Vec::from_iter(real.chain(path.last().cloned()))
    };
    let (mut surely, mut perhaps) = (Vec::new(), Vec::new());
    if !qualifiers.is_empty() {
        let written = type_names(qualifiers, at);
        let owners = |it: &Function| type_names(it.owner.type_name.as_slice(), &it.module);
        let is_its = |it: &Function| owners(it).iter().any(|owner| written.contains(owner));
        surely = select(name, &|it| it.owner.type_name.is_some() && is_its(it));
    }
    let found = names.resolve(path, at, Namespace::Value);
    let is_known = !surely.is_empty() || found.iter().any(|it| matches!(it, Resolution::Found(..)));
    let is_free = |it: &Function| it.owner == Owner::default();
    let is_item = |it: &Function| is_free(it) && it.nesting == Nesting::Top;
    for resolution in &found {
        let Some((name, home)) = resolution.path().split_last() else {
            continue;
        };
        match resolution {
            Resolution::Found(..) => match select(name, &|it| is_item(it) && it.module == home) {
                items if !items.is_empty() => surely.extend(items),
                _ => surely.extend(select(name, &|it| is_free(it) && it.module == home)),
            },
            Resolution::Foreign(_) => {}
            Resolution::GaveUp(_) if is_known => {}
            Resolution::GaveUp(_) if names.is_module(home) => {
                surely.extend(select(name, &|it| it.is_private && is_item(it)));
            }
            Resolution::GaveUp(_) => perhaps.extend(namesakes(table, names, name, at)),
        }
    }
    Vec::from_iter(surely.into_iter().map(Meant::Surely).chain(perhaps))
}

/// The private functions that `name` could mean `at` a module, if it is not what it seems.
pub(super) fn namesakes(table: &Table, names: &Resolver, name: &str, at: &[String]) -> Vec<Meant> {
    // Only inside a module that is seen whole is each use of a private function seen.
    let fits =
        |it: &Function| it.is_private && at.starts_with(&it.module) && names.is_module(&it.module);
    Vec::from_iter(table.named(name, fits).map(Meant::Perhaps))
}
