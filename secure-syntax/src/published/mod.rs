//! The functions that can be reached although they are not `pub` items of a block.
//!
//! A function is *published* if it is handed on as a value, as a handler is to a router, or if an
//! attribute exposes it. `table` lists the functions, `lookup` tells which a path means, `uses`
//! follows each mention, and `tokens` does so inside macro calls. There are no types to go by, so
//! whatever is not known to be only called counts as handed on.

mod lookup;
mod table;
mod tokens;
mod uses;

use std::collections::HashSet;

use syn::visit::Visit;
use syn::{File, Item, Signature};

use table::{Exposure, Function, Nesting, Table, address};
use uses::{Use, Uses};

use crate::resolver::Resolver;

/// A set of functions of a syntax tree, which holds for as long as that tree is not moved.
#[derive(Default)]
pub struct Published(HashSet<usize>);

impl Published {
    /// What `#[secured]` on `block` guards besides its items that are not private: the published
    /// ones, and those nested in constants and bodies. `expanded` names the attributes above it,
    /// which the macro does not get to see.
    pub fn in_block(block: &Item, expanded: &[String]) -> Self {
        let resolver = Resolver::of_block(block);
        let mut table = Table::of_block(expanded);
        table.visit_item(block);
        let mut uses = Uses::new(&table, &resolver);
        uses.visit_item(block);
        Self::of(&table, uses, |it, is_published| match it.nesting {
            Nesting::Top => it.is_private && is_published,
            _ if it.is_exempt_when_nested => false,
            Nesting::Body if table.is_local(it) => is_published || it.is_async_in_trait,
            Nesting::Constant | Nesting::Body => is_published || !it.is_private,
        })
    }

    /// Every published function of a crate, from each file and its module.
    pub fn in_files<'a>(
        files: impl Iterator<Item = (&'a [String], &'a File)> + Clone,
        resolver: &Resolver,
    ) -> Self {
        let mut table = Table::default();
        for (module, file) in files.clone() {
            table.enter(module).visit_file(file);
        }
        let mut uses = Uses::new(&table, resolver);
        for (module, file) in files {
            uses.enter(module).visit_file(file);
        }
        Self::of(&table, uses, |_, is_published| is_published)
    }

    fn of(table: &Table, uses: Uses<'_>, keeps: impl Fn(&Function, bool) -> bool) -> Self {
        let functions = table.functions.iter().zip(uses.finish());
        let kept = functions.filter(|(function, used)| {
            let is_published = match function.exposure {
                Exposure::Certain => true,
                Exposure::UnlessCalled => *used != Use::Called,
                Exposure::None => matches!(used, Use::HandedOn | Use::PerhapsHandedOn),
            };
            !function.is_constructor && keeps(function, is_published)
        });
        Self(kept.map(|(function, _)| function.address).collect())
    }

    /// Whether it has the function with this very signature.
    pub fn contains(&self, signature: &Signature) -> bool {
        self.0.contains(&address(signature))
    }
}
