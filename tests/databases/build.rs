//! Writes a query rule for each term of a `terms.txt`, for its opposite, and for seeded mixtures.

use std::error::Error;
use std::fmt::Write;
use std::{env, fs};

use fastrand::Rng;

/// A rule's text, and the same in Rust if its line has that after a `=>`.
type Rule = (String, String);

fn main() -> Result<(), Box<dyn Error>> {
    write("terms.txt", 40, "rules.rs")?;
    write("across/terms.txt", 12, "across.rs")
}

fn write(source: &str, mixtures: usize, target: &str) -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={source}");
    let (terms, mut random) = (fs::read_to_string(source)?, Rng::with_seed(13));
    let terms = Vec::from_iter(terms.lines().map(|line| {
        let (text, rust) = line.split_once(" => ").unwrap_or((line, "None"));
        (text.to_owned(), format!("truth(|| {rust})"))
    }));
    let mixtures = (0..mixtures).map(|_| mixture(&terms, 3, &mut random));
    let mut code = String::from("[");
    for (n, (text, rust)) in terms.iter().cloned().chain(mixtures).enumerate() {
        let opposite = format!("!@rule{n}(#doc)");
        writeln!(
            code,
            "{{ #[rule({text:?}, query)] fn rule{n}(doc: &Doc);
            #[rule({opposite:?}, query)] fn opposite{n}(doc: &Doc);
            [case!(rule{n}, {text:?}, \"@rule{n}(#doc)\", |doc, me, all| {rust}),
             case!(opposite{n}, concat!(\"!(\", {text:?}, \")\"), {opposite:?}, |doc, me, all| not({rust}))] }},"
        )?;
    }
    Ok(fs::write(
        format!("{}/{target}", env::var("OUT_DIR")?),
        code + "]",
    )?)
}

fn mixture(terms: &[Rule], depth: u8, random: &mut Rng) -> Rule {
    if depth == 0 {
        return terms[random.usize(..terms.len())].clone();
    }
    let (text, rust) = mixture(terms, depth - 1, random);
    match ["and", "or"].get(random.usize(..3)) {
        Some(join) => {
            let second = mixture(terms, depth - 1, random);
            (
                format!("({text}) {join} ({})", second.0),
                format!("{join}({rust}, {})", second.1),
            )
        }
        None => (format!("!({text})"), format!("not({rust})")),
    }
}
