//! Asks cargo which crates there are, and who depends on whom.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use cargo_metadata::{
    DependencyKind, Metadata, MetadataCommand, Node, NodeDep, Package, PackageId, Target,
};

use crate::CheckError;
use crate::framework::Framework;

const RUNTIME: &str = "secure-runtime";

/// This project's own crates guard nothing, so they are not read.
const OURS: &str =
    "core syntax text macros query runtime web actix mock xlnets sql jwt oidc ldap proxy";

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub manifest_path: Option<PathBuf>,
    pub packages: Vec<String>,
    pub workspace: bool,
    /// More arguments for `cargo metadata`.
    pub cargo_options: Vec<String>,
}

impl Selection {
    pub fn package_in(folder: &Path) -> Self {
        Self {
            manifest_path: Some(folder.join("Cargo.toml")),
            ..Self::default()
        }
    }
}

/// A library or a binary.
#[derive(Debug)]
pub(crate) struct Crate {
    pub package: String,
    pub name: String,
    pub root_file: PathBuf,
    pub is_member: bool,
    pub is_selected: bool,
    /// Whether its source is the user's to change, unlike a registry's.
    pub is_local: bool,
    /// What its code calls each dependency.
    pub dependencies: HashMap<String, Dependency>,
    pub runtime: Runtime,
    pub frameworks: Vec<Framework>,
}

/// How a crate has `secure-runtime`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Runtime {
    /// `None` if it does not depend on it.
    pub name: Option<String>,
    pub features: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dependency {
    Runtime,
    /// By its index among the crates.
    Read(usize),
    Other,
}

#[derive(Debug)]
pub(crate) struct Workspace {
    pub root: PathBuf,
    /// Every crate that can hold rules or functions that should have them.
    pub crates: Vec<Crate>,
    /// The path dependencies that a feature or the platform leaves out.
    pub unread: HashSet<String>,
}

impl Workspace {
    pub fn load(selection: &Selection) -> Result<Self, CheckError> {
        let mut command = MetadataCommand::new();
        if let Some(path) = &selection.manifest_path {
            command.manifest_path(path);
        }
        let host = ["--filter-platform", "host-tuple"].map(str::to_owned);
        let metadata = command
            .other_options([&host[..], &selection.cargo_options].concat())
            .exec();
        let metadata = metadata.map_err(|cause| CheckError::new(cause.to_string().trim_end()))?;
        let declared = metadata.packages.iter().flat_map(|it| &it.dependencies);
        let mut unread = HashSet::from_iter(
            declared
                .filter(|it| it.path.is_some())
                .map(|it| it.name.clone()),
        );
        unread.retain(|name: &String| metadata.packages.iter().all(|it| it.name.as_str() != name));
        Ok(Self {
            unread,
            crates: crates(&metadata, &selected(&metadata, selection)?),
            root: metadata.workspace_root.into(),
        })
    }
}

fn selected<'a>(
    metadata: &'a Metadata,
    selection: &Selection,
) -> Result<HashSet<&'a PackageId>, CheckError> {
    if selection.workspace {
        return Ok(metadata.workspace_members.iter().collect());
    }
    if selection.packages.is_empty() {
        return Ok(metadata.workspace_default_members.iter().collect());
    }
    let members = metadata.workspace_packages();
    let find = |name: &String| {
        let member = members.iter().find(|member| member.name.as_str() == name);
        member
            .map(|member| &member.id)
            .ok_or_else(|| CheckError::new(format!("the workspace has no package `{name}`")))
    };
    selection.packages.iter().map(find).collect()
}

fn normal_dependencies(node: &Node) -> impl Iterator<Item = &NodeDep> {
    let is_normal = |dependency: &&NodeDep| {
        dependency
            .dep_kinds
            .iter()
            .any(|info| info.kind == DependencyKind::Normal)
    };
    node.deps.iter().filter(is_normal)
}

fn is_library(target: &Target) -> bool {
    target.is_lib()
        || target.is_rlib()
        || target.is_dylib()
        || target.is_cdylib()
        || target.is_staticlib()
}

fn crates(metadata: &Metadata, selected: &HashSet<&PackageId>) -> Vec<Crate> {
    let nodes: HashMap<_, _> = metadata
        .resolve
        .iter()
        .flat_map(|graph| &graph.nodes)
        .map(|node| (&node.id, node))
        .collect();
    let runtimes: HashSet<_> = metadata
        .packages
        .iter()
        .filter(|package| package.name == RUNTIME)
        .map(|package| &package.id)
        .collect();
    let mut users = runtimes.clone();
    while let Some(node) = nodes.values().find(|node| {
        !users.contains(&node.id) && normal_dependencies(node).any(|dep| users.contains(&dep.pkg))
    }) {
        users.insert(&node.id);
    }
    let is_read = |package: &&Package| {
        let is_ours = package
            .name
            .strip_prefix("secure-")
            .is_some_and(|rest| secure_syntax::is_among(rest, OURS));
        !is_ours && (package.source.is_none() || users.contains(&package.id))
    };
    let is_member = |package: &Package| metadata.workspace_members.contains(&package.id);
    let targets: Vec<(&Package, &Target)> = (metadata.packages.iter().filter(is_read))
        .flat_map(|package| package.targets.iter().map(move |target| (package, target)))
        .filter(|(package, target)| is_library(target) || (target.is_bin() && is_member(package)))
        .collect();
    let library_of = |id: &PackageId| {
        targets
            .iter()
            .position(|(package, target)| package.id == *id && !target.is_bin())
    };
    let crate_name = |target: &Target| target.name.replace('-', "_");

    let describe = |(package, target): &(&Package, &Target)| {
        let external = nodes
            .get(&package.id)
            .into_iter()
            .flat_map(|node| normal_dependencies(node))
            .map(|dependency| {
                let other = if runtimes.contains(&dependency.pkg) {
                    Dependency::Runtime
                } else {
                    Dependency::Other
                };
                (
                    dependency.name.clone(),
                    library_of(&dependency.pkg).map_or(other, Dependency::Read),
                )
            });
        let own = library_of(&package.id).filter(|_| target.is_bin());
        let direct = nodes.get(&package.id).and_then(|node| {
            normal_dependencies(node).find(|dependency| runtimes.contains(&dependency.pkg))
        });
        let features = direct
            .and_then(|runtime| nodes.get(&runtime.pkg))
            .into_iter()
            .flat_map(|node| &node.features);
        Crate {
            runtime: Runtime {
                name: direct.map(|runtime| runtime.name.clone()),
                features: features.map(ToString::to_string).collect(),
            },
            package: package.name.to_string(),
            name: crate_name(target),
            root_file: target.src_path.clone().into(),
            frameworks: Vec::from_iter(package.dependencies.iter().filter_map(Framework::of)),
            is_member: is_member(package),
            is_selected: selected.contains(&package.id),
            is_local: package.source.is_none(),
            dependencies: external
                .chain(own.map(|index| (crate_name(targets[index].1), Dependency::Read(index))))
                .collect(),
        }
    };
    targets.iter().map(describe).collect()
}
