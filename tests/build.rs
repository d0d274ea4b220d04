//! Writes the conformance tables out as attributes and pointcuts, a program of many roles, and
//! seeded rules of typed terms.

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

/// Each term alone, then seeded mixtures: as an attribute, as a named rule, and as the model.
fn typed() -> Outcome<String> {
    let (terms, mut seed) = (table("typed/terms")?, 38);
    let mut rules = Vec::from_iter(terms.iter().map(|row| term(row)));
    rules.extend((0..40).map(|_| mixture(&terms, 3, &mut seed)));
    let mut code = String::from("[");
    for (n, (text, model)) in rules.into_iter().enumerate() {
        let negated = format!("!({text})");
        let function = "(doc: &Doc) -> Outcome { let _ = doc; ran(()) }";
        writeln!(
            code,
            "{{ #[rule({text:?})] fn named{n}(doc: &Doc);
            #[secured(access = {text:?})] fn direct{n}{function}
            #[secured(access = {negated:?})] fn negated{function}
            #[secured(access = \"@named{n}(#doc)\")] fn through{n}{function}
            #[secured(access = \"!@named{n}(#doc)\")] fn negated_through{function}
            Case {{ text: {text:?}, model: |facts| {model}, named: named{n}::allows, may_call: || may_call!(through{n}) && may_call!(direct{n}),
                holds: [direct{n}, through{n}], fails: [negated, negated_through] }} }},"
        )?;
    }
    Ok(code + "]")
}

fn term(row: &[String]) -> (String, String) {
    let facts = "Facts { doc, user, name, roles }";
    (
        row[0].clone(),
        format!(
            "facts.ask(|{facts}| {{ let _ = (doc, user, name, roles); {} }})",
            row[1]
        ),
    )
}

fn mixture(terms: &[Vec<String>], depth: u8, seed: &mut u64) -> (String, String) {
    *seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
    let choice = (*seed >> 33) as usize;
    if depth == 0 {
        return term(&terms[choice % terms.len()]);
    }
    let (a, first) = mixture(terms, depth - 1, seed);
    let Some(join) = ["and", "or"].get(choice % 3) else {
        return (format!("!({a})"), format!("not({first})"));
    };
    let (b, second) = mixture(terms, depth - 1, seed);
    (
        format!("({a}) {join} ({b})"),
        format!("{join}({first}, {second})"),
    )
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
