//! Reads one crate: `files` follows its module tree, `cfg` leaves its tests out, `origins` asks the
//! resolver what a path means, and `names` which are our macros. `scan` walks its items, `function`
//! and `tables` list its functions and rules, and `bodies` what each function does. `meanings` looks
//! the paths in rules up among the `items`, with `lookup`, `ranks`, `values`, `asked` and `policies`.
//! `routes` and `exposure` find the ways in, and `callees` what their `invocations` run. For a fix,
//! `placing` says where an attribute goes, and `denials` whether the `written` result holds one.

mod acknowledged;
mod asked;
mod asks;
mod bodies;
mod callees;
mod cfg;
mod declarations;
mod denials;
mod discarded;
mod exposure;
mod files;
mod function;
mod guarding;
mod idle_block;
mod invocations;
mod items;
mod known;
mod lookup;
mod meanings;
mod mentions;
mod names;
mod origins;
mod paths;
mod placed;
mod placing;
mod policies;
mod ranks;
mod routes;
mod scaffolding;
mod scan;
mod scope;
mod shadowed_predicate;
mod tables;
mod unfinished;
mod values;
mod variables;
mod written;

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use quote::ToTokens;
use secure_core::__private::{FunctionPath, GuardedImpl, Policy};
use secure_core::Location;
use secure_syntax::{Published, mentions};
use syn::Item;
use syn::spanned::Spanned;

pub(crate) use asked::AskedRules;
pub(crate) use bodies::{Body, HandoffKind, Key};
pub(crate) use callees::{Callees, REFUSING};
pub(crate) use denials::{Denials, Lack};
pub(crate) use discarded::ASKING;
pub(crate) use exposure::Exposure;
pub(crate) use guarding::{Guarded, Guarding, Standing, Unguarded};
pub(crate) use invocations::{Invocation, Target};
pub(crate) use mentions::Mention;
pub(crate) use names::Linkage;
pub(crate) use placed::{Placed, Work};
pub(crate) use placing::{CannotGuard, Spot};
pub(crate) use policies::{Access, TableAccess};
pub(crate) use routes::{Address, Handler, Route, Taker};
pub(crate) use scaffolding::is_scaffolding;
pub(crate) use scope::Owners;
pub(crate) use unfinished::Unfinished;
#[cfg(feature = "cli")]
pub(crate) use {asks::Stops, asks::Way, paths::Segments};

use crate::CheckError;
use crate::finding::Finding;
use crate::framework::Framework;
use crate::workspace::{Crate, Runtime};

#[derive(Debug, Default)]
pub(crate) struct Source {
    pub policy: Policy,
    /// Whether it is the user's to change, unlike a registry's.
    pub is_local: bool,
    pub bodies: Vec<Body>,
    /// What is wrong, or unseen, whatever program it is in.
    pub findings: Vec<Finding>,
    /// Those of each trait `impl` that has `#[secured]`.
    pub impls: Vec<(GuardedImpl, Owners)>,
    /// The `filter_target` of the function at each place.
    pub filter_targets: Vec<(Location, String)>,
    /// Each macro call that `permitAll` lets stand in a block.
    pub open_macros: Vec<(FunctionPath, Location)>,
    /// Whether what is unseen may well hold guarded functions or pointcuts.
    pub hides_rules: bool,
    /// The dependencies that it names, and so links.
    pub named: HashSet<(String, Linkage)>,
    /// Its files, as locations spell them.
    pub files: HashSet<String>,
    /// The definitions that its rules depend on, by path.
    pub values: BTreeMap<String, String>,
    pub asked: AskedRules,
    pub tables: Vec<TableAccess>,
    pub runtime: Runtime,
    /// Each that it depends on and names, with the first item that does.
    pub frameworks: Vec<(Framework, Location)>,
    items: items::Items,
    types: written::Types,
    origins: origins::Origins,
}

impl Source {
    /// `others` has every crate that it depends on, each by a `number` such as its own.
    pub fn read(
        number: usize,
        krate: &Crate,
        root: &Path,
        others: &BTreeMap<usize, Source>,
    ) -> Result<Self, CheckError> {
        let mut source = Self {
            is_local: krate.is_local,
            runtime: krate.runtime.clone(),
            ..Self::default()
        };
        let files = files::load(krate, root, &mut source.findings)?;
        let origins = origins::Origins::gather(number, krate, &files, others);
        let syntax = files.iter().map(|file| (&*file.module, &file.syntax));
        let known = known::Known {
            names: names::Names::gather(krate, &files, origins.resolver.clone()),
            published: Published::in_files(syntax, &origins.resolver),
            origins,
        };
        for file in &files {
            scan::scan(file, &known, &mut source)?;
            source.files.insert(file.name.clone());
        }
        let frameworks = krate.frameworks.iter().filter_map(|framework| {
            let names_it = |item: &&Item| mentions(item.to_token_stream(), &framework.name);
            let at = (files.iter())
                .find_map(|it| Some(it.at(it.syntax.items.iter().find(names_it)?.span())))?;
            Some((framework.clone(), at))
        });
        source.frameworks = frameworks.collect();
        source.hides_rules |= known.names.macros_mention_ours;
        source.named = known.names.finish();
        source.origins = known.origins;
        source.resolve_names(others);
        source.resolve_tables(others);
        Ok(source)
    }

    /// `inside` goes from after the crate's name on.
    fn path_of(&self, inside: &[String]) -> String {
        [self.origins.root(), inside].concat().join("::")
    }
}
