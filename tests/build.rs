//! Writes the conformance tables out as attributes and pointcuts, and a program of many roles.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let out = env::var("OUT_DIR")?;
    for (name, code) in [
        ("rules.rs", rules()?),
        ("methods.rs", methods()?),
        ("many.rs", many()?),
    ] {
        fs::write(Path::new(&out).join(name), code)?;
    }
    Ok(())
}

fn table(name: &str) -> Outcome<Vec<Vec<String>>> {
    let path = format!("conformance/{name}.tsv");
    println!("cargo::rerun-if-changed={path}");
    let text = fs::read_to_string(path)?;
    let rows = text.lines().skip(1);
    Ok(rows
        .map(|row| row.split('\t').map(str::to_owned).collect())
        .collect())
}

/// An array of functions, one for each rule.
fn guarded(rules: impl IntoIterator<Item = String>) -> Outcome<String> {
    let mut code = String::from("[");
    for rule in rules {
        let function = "fn rule() -> Result<(), AccessDenied> { ran(()) } rule as fn() -> _";
        writeln!(code, "{{ #[secured(access = {rule:?})] {function} }},")?;
    }
    Ok(code + "]")
}

fn rules() -> Outcome<String> {
    guarded(table("rules")?.into_iter().map(|row| row[1].clone()))
}

fn many() -> Outcome<String> {
    let all: Vec<_> = (0..1100).map(|n| format!("'R{n}'")).collect();
    let single = all.iter().map(|role| format!("hasRole({role})"));
    guarded(single.chain([format!("hasAnyRole({})", all.join(", "))]))
}

#[derive(Default)]
struct Module {
    types: BTreeMap<String, String>,
    children: BTreeMap<String, Module>,
}

impl Module {
    fn write(&self, code: &mut String) -> std::fmt::Result {
        for (name, methods) in &self.types {
            writeln!(
                code,
                "pub struct {name}; #[secure_runtime::secured] impl {name} {{ {methods} }}"
            )?;
        }
        for (name, child) in &self.children {
            writeln!(code, "pub mod {name} {{")?;
            child.write(code)?;
            writeln!(code, "}}")?;
        }
        Ok(())
    }
}

fn methods() -> Outcome<String> {
    let mut root = Module::default();
    for row in table("methods")? {
        let path = row[0].split("::").skip(1);
        let module = path.fold(&mut root, |parent, name| {
            parent.children.entry(name.into()).or_default()
        });
        let (name, visibility, parameters) = (&row[2], &row[3], ", _: u8".repeat(row[4].parse()?));
        writeln!(
            module.types.entry(row[1].clone()).or_default(),
            "{visibility} fn {name}(&self{parameters}) -> Result<(), secure_runtime::AccessDenied> {{ Ok(()) }}"
        )?;
    }
    let mut code = String::new();
    root.write(&mut code)?;
    for row in table("pointcuts")? {
        writeln!(
            code,
            "secure_runtime::protect_pointcut! {{ {:?} => \"denyAll\" }}",
            row[1]
        )?;
    }
    Ok(code)
}
