//! Writes a query rule for each term of `terms.txt`, for its opposite, and for seeded mixtures.

use std::error::Error;
use std::fmt::Write;
use std::{env, fs};

use fastrand::Rng;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=terms.txt");
    let terms = fs::read_to_string("terms.txt")?;
    let (terms, mut random) = (Vec::from_iter(terms.lines()), Rng::with_seed(13));
    let alone = terms.iter().map(|term| term.to_string());
    let mixtures = (0..40).map(|_| mixture(&terms, 3, &mut random));
    let mut code = String::from("[");
    for (n, text) in alone.chain(mixtures).enumerate() {
        let opposite = format!("!@rule{n}(#doc)");
        writeln!(
            code,
            "{{ #[rule({text:?}, query)] fn rule{n}(doc: &Doc);
            #[rule({opposite:?}, query)] fn opposite{n}(doc: &Doc);
            [Case {{ text: {text:?}, allows: rule{n}::allows, condition: rule{n}::condition }},
             Case {{ text: concat!(\"!: \", {text:?}), allows: opposite{n}::allows, condition: opposite{n}::condition }}] }},"
        )?;
    }
    Ok(fs::write(env::var("OUT_DIR")? + "/rules.rs", code + "]")?)
}

fn mixture(terms: &[&str], depth: u8, random: &mut Rng) -> String {
    if depth == 0 {
        return terms[random.usize(..terms.len())].to_owned();
    }
    let first = mixture(terms, depth - 1, random);
    match ["and", "or"].get(random.usize(..3)) {
        Some(join) => format!("({first}) {join} ({})", mixture(terms, depth - 1, random)),
        None => format!("!({first})"),
    }
}
