//! `check` and `report`, run as a user runs them.

mod alarms;
mod always;
mod baseline;
mod bound;
mod check;
mod checks;
mod circles;
mod fix;
mod formats;
mod frameworks;
mod handed_on;
mod handoffs;
mod manual;
mod marked;
mod misses;
mod names;
mod namesakes;
mod oversights;
mod page;
mod policies;
mod published;
mod queries;
mod report;
mod run;
mod strict;
mod strictness;
mod tables;
mod traits;
mod typed;
mod ways_in;

use run::{Run, secure_in};
use secure_testkit::TempDir;

const LIBRARIES: [&str; 12] = [
    "reqwest",
    "actix_web",
    "anyhow",
    "async_graphql",
    "axum",
    "diesel",
    "poem",
    "rocket",
    "salvo",
    "sqlx",
    "tonic",
    "warp",
];

/// A workspace that is only read, so an empty crate stands for `secure-runtime`.
struct Project(TempDir);

impl Project {
    /// Each package's name and its dependencies, besides `secure-runtime`.
    fn new(packages: &[(&str, &[&str])]) -> Self {
        let project = Self(TempDir::new());
        project.write(
            "Cargo.toml",
            "[workspace]\nresolver = '3'\nmembers = ['*']\nexclude = ['.git']",
        );
        project.write(
            "secure-runtime/Cargo.toml",
            "[package]\nname = 'secure-runtime'\nedition = '2024'\n[features]\ndefault = ['actix', 'axum', 'tonic']\nactix = []\naxum = []\ntonic = []",
        );
        project.write("secure-runtime/src/lib.rs", "");
        for (name, dependencies) in packages {
            let dependencies = dependencies
                .iter()
                .chain(&["secure-runtime"])
                .map(|name| format!("{name}.path = '../{name}'\n"));
            let manifest = format!(
                "[package]\nname = '{name}'\nedition = '2024'\n[dependencies]\n{}",
                String::from_iter(dependencies)
            );
            project.write(&format!("{name}/Cargo.toml"), manifest);
        }
        project
    }

    /// One binary, `app`. It depends on an empty crate for each library that `source` names.
    fn app(source: &str) -> Self {
        let mut named = Vec::from(LIBRARIES);
        named.retain(|name| source.contains(&format!("{name}::")));
        let libraries = named.iter().map(|name| (*name, &[][..]));
        let project = Self::new(&Vec::from_iter(libraries.chain([("app", &*named)])));
        for name in &named {
            project.write(&format!("{name}/src/lib.rs"), "");
        }
        project.write("app/src/main.rs", source);
        project
    }

    fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.0.path().join(path).parent().unwrap()).unwrap();
        self.0.write(path, content);
    }

    fn read(&self, path: &str) -> String {
        std::fs::read_to_string(self.0.path().join(path)).unwrap()
    }

    fn secure(&self, args: &str) -> Run {
        secure_in(self.0.path(), args)
    }
}
