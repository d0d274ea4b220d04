//! Reads one crate: `files` follows its module tree, `cfg` leaves its tests out, `names` tells
//! which paths are our macros, and `scan` lists its functions and rules.

mod cfg;
mod files;
mod names;
mod scan;

use std::collections::HashSet;
use std::path::Path;

use secure_core::__private::{FunctionPath, Policy};
use secure_core::Location;

pub(crate) use names::{Exports, Linkage};

use crate::CheckError;
use crate::finding::Finding;
use crate::workspace::Crate;

/// A function with no `#[secured]` on it or around it.
#[derive(Clone, Debug)]
pub(crate) struct Unguarded {
    pub path: FunctionPath,
    pub location: Location,
    /// Whether `#[secured]` on its block would guard it.
    pub is_guardable: bool,
}

/// A trait `impl` in a `#[secured]` block. The default methods that it leaves out are not in it.
#[derive(Debug)]
pub(crate) struct GuardedImpl {
    pub trait_name: String,
    pub methods: Vec<String>,
    pub location: Location,
}

#[derive(Debug, Default)]
pub(crate) struct Source {
    pub policy: Policy,
    pub unguarded: Vec<Unguarded>,
    pub guarded_impls: Vec<GuardedImpl>,
    /// What is wrong, or unseen, whatever program it is in.
    pub findings: Vec<Finding>,
    /// Each type and trait that it defines, with the module.
    pub definitions: Vec<(String, Vec<String>)>,
    /// The `filter_target` of the function at each place.
    pub filter_targets: Vec<(Location, String)>,
    /// Whether what is unseen may well hold guarded functions or pointcuts.
    pub hides_rules: bool,
    /// The dependencies that it names, and so links.
    pub named: HashSet<(String, Linkage)>,
    /// Its files, as locations spell them.
    pub files: HashSet<String>,
    pub exports: Exports,
}

impl Source {
    /// `imported` is what its dependencies export.
    pub fn read(krate: &Crate, root: &Path, imported: Exports) -> Result<Self, CheckError> {
        let mut source = Self::default();
        let files = files::load(krate, root, &mut source.findings)?;
        let names = names::Names::gather(krate, &files, imported);
        for file in &files {
            scan::scan(file, &names, &mut source)?;
            source.files.insert(file.name.clone());
        }
        source.hides_rules |= names.macros_mention_ours;
        (source.named, source.exports) = names.finish();
        Ok(source)
    }
}
