//! Writes the conformance tables out as attributes and pointcuts, a program of many roles, and
//! seeded rules of typed terms.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "typed/tree.rs"]
mod tree;

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

use tree::{Fits, Tree};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let out = env::var("OUT_DIR")?;
    for (name, code) in [
        ("rules.rs", rules()?),
        ("methods.rs", methods()?),
        ("many.rs", many()?),
        ("models.rs", models()?),
        ("typed.rs", typed()?),
    ] {
        fs::write(Path::new(&out).join(name), code)?;
    }
    Ok(())
}

fn table(name: &str) -> Outcome<Vec<Vec<String>>> {
    let path = format!("{name}.tsv");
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
    guarded(
        table("conformance/rules")?
            .into_iter()
            .map(|row| row[1].clone()),
    )
}

fn many() -> Outcome<String> {
    let all: Vec<_> = (0..1100).map(|n| format!("'R{n}'")).collect();
    let single = all.iter().map(|role| format!("hasRole({role})"));
    guarded(single.chain([format!("hasAnyRole({})", all.join(", "))]))
}

/// What each term of `terms.tsv` means, in plain Rust.
fn models() -> Outcome<String> {
    let names = "doc, user, name, roles, is_remembered, address, factor, nif";
    let each = table("typed/terms")?.into_iter().map(|row| {
        format!(
            "|Facts {{ {names} }}| {{ let _ = ({names}); {} }},\n",
            row[2]
        )
    });
    Ok(format!("[{}]", String::from_iter(each)))
}

/// Each seeded rule in every form that it fits: an attribute, a named rule, a pointcut and a query.
fn typed() -> Outcome<String> {
    let mut code = String::from("[");
    for (n, tree) in Tree::compiled().into_iter().enumerate() {
        let (text, function) = (
            tree.text(),
            "(doc: &Doc) -> Outcome { let _ = doc; ran(()) }",
        );
        let negated = format!("!({text})");
        let (mut items, mut pointcut, mut conditions) = (String::new(), "None", "None");
        if tree.fits() <= Fits::Pointcut {
            pointcut = "Some(by_pointcut)";
            write!(
                items,
                "use self::cut{n} as by_pointcut;
                #[secured] fn cut{n}() -> Outcome {{ ran(()) }}
                protect_pointcut! {{ \"execution(* cut{n}())\" => {text:?} }}"
            )?;
        }
        let query = if tree.fits() <= Fits::Query {
            ", query"
        } else {
            ""
        };
        if tree.fits() <= Fits::Query {
            conditions = "Some([named::condition, opposite::condition])";
            write!(
                items,
                "#[rule(\"!@named{n}(#doc)\", query)] fn opposite(doc: &Doc);"
            )?;
        }
        writeln!(
            code,
            "{{ mod case{n} {{ use super::*; use self::named{n} as named; {items}
            #[rule({text:?}{query})] fn named{n}(doc: &Doc);
            #[secured(access = {text:?})] fn direct{function}
            #[secured(access = {negated:?})] fn negated{function}
            #[secured(access = \"@named{n}(#doc)\")] fn through{function}
            #[secured(access = \"!@named{n}(#doc)\")] fn negated_through{function}
            pub const CASE: Case = Case {{ named: named::allows, may_call: || may_call!(through) && may_call!(direct),
                holds: [direct, through], fails: [negated, negated_through], pointcut: {pointcut}, conditions: {conditions} }};
            }} case{n}::CASE }},"
        )?;
    }
    Ok(code + "]")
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
    for row in table("conformance/methods")? {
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
    for row in table("conformance/pointcuts")? {
        writeln!(
            code,
            "secure_runtime::protect_pointcut! {{ {:?} => \"denyAll\" }}",
            row[1]
        )?;
    }
    Ok(code)
}
