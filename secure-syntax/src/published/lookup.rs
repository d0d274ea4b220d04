//! Which of the functions a path means. Where the resolver gives up, that is each that it may mean.

use super::table::{Function, Nesting, Table};
use crate::block::Owner;
use crate::resolver::{Namespace, Resolution, Resolver};

/// A function that a path means, by its index in the table.
#[derive(Clone, Copy)]
pub(super) enum Meant {
    Surely(usize),
    /// The path leads out of sight, where it most likely ends at another function of this name.
    Perhaps(usize),
}

pub(super) fn lookup(
    table: &Table,
    resolver: &Resolver,
    path: &[String],
    module: &[String],
) -> Vec<Meant> {
    let Some((name, qualifiers)) = path
        .split_last()
        .filter(|(name, _)| !table.named(name).is_empty() || resolver.is_alias(name))
    else {
        return Vec::new();
    };
    let select = |name: &str, fits: &dyn Fn(&Function) -> bool| {
        let is_visible = |it: &Function| !it.is_private || module.starts_with(&it.module);
        let named = table
            .named(name)
            .iter()
            .map(|index| (*index, &table.functions[*index]));
        Vec::from_iter(
            named.filter_map(|(index, it)| (is_visible(it) && fits(it)).then_some(index)),
        )
    };
    // Types go by their last names, since an `impl` can stand anywhere.
    let type_names = |path: &[String], module: &[String]| {
        let found = resolver.resolve(path, module, Namespace::Type).into_iter();
        Vec::from_iter(
            found
                .filter_map(|it| it.path().last().cloned())
                .chain(path.last().cloned()),
        )
    };
    let mut surely = Vec::new();
    if !qualifiers.is_empty() {
        let written = type_names(qualifiers, module);
        surely = select(name, &|it| {
            let mut owners = it
                .owner
                .type_name
                .iter()
                .flat_map(|owner| type_names(std::slice::from_ref(owner), &it.module));
            owners.any(|owner| written.contains(&owner))
        });
    }
    let found = resolver.resolve(path, module, Namespace::Value);
    let is_known = !surely.is_empty() || found.iter().any(|it| matches!(it, Resolution::Found(..)));
    let mut perhaps = Vec::new();
    for resolution in &found {
        let Some((name, home)) = resolution.path().split_last() else {
            continue;
        };
        let is_free = |it: &Function| it.owner == Owner::default();
        match resolution {
            Resolution::Found(..) => {
                let at_top = select(name, &|it| {
                    is_free(it) && it.module == home && it.nesting == Nesting::Top
                });
                surely.extend(if at_top.is_empty() {
                    select(name, &|it| is_free(it) && it.module == home)
                } else {
                    at_top
                });
            }
            Resolution::Foreign(_) => {}
            Resolution::GaveUp(_) if is_known => {}
            Resolution::GaveUp(_) if resolver.is_module(home) => {
                surely.extend(select(name, &|it| {
                    it.is_private && is_free(it) && it.nesting == Nesting::Top
                }));
            }
            // Only inside a module that is seen whole is each use of a private function seen.
            Resolution::GaveUp(_) => perhaps.extend(select(name, &|it| {
                it.is_private && resolver.is_module(&it.module)
            })),
        }
    }
    Vec::from_iter(
        surely
            .into_iter()
            .map(Meant::Surely)
            .chain(perhaps.into_iter().map(Meant::Perhaps)),
    )
}
