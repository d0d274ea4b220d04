//! What the project costs to build, to start and to check, on generated crates.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use secure_benches::{median, ratio, target};
use secure_testkit::{TempDir, run};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

const TYPES: &str = "pub struct User { id: u64, teams: Vec<u64> }
pub struct Doc { owner: u64, team: u64, level: u32 }
secure_runtime::declare_principal!(User);";

/// What stands on the methods.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Guard {
    Plain,
    Instrument,
    Role,
    /// A plain `#[secured]` on each `impl`, and a pointcut.
    Block,
    Typed,
    /// The typed rule as a named rule, which is used once.
    Named,
}

/// A binary with `functions` methods, a hundred to a file.
fn generate(functions: usize, guard: Guard) -> TempDir {
    let folder = TempDir::new();
    std::fs::create_dir_all(folder.path().join("src/service")).unwrap();
    let runtime = Path::new(ROOT).join("secure-runtime");
    let peer = if guard == Guard::Instrument {
        "tracing = '0.1'"
    } else {
        ""
    };
    folder.write("Cargo.toml", format!("[package]\nname = 'made'\nedition = '2024'\n[dependencies]\nsecure-runtime.path = {runtime:?}\n{peer}"));
    let typed = |n| {
        format!(
            "#doc.owner == principal.id or (#doc.team in principal.teams and #doc.level <= {n}) or hasRole('R{n}')"
        )
    };
    let method = |n| {
        let attribute = match guard {
            Guard::Plain | Guard::Block => String::new(),
            Guard::Instrument => "#[tracing::instrument(skip(self, doc))]".to_owned(),
            Guard::Role => "#[secured(access = \"hasRole('R')\")]".to_owned(),
            Guard::Typed => format!("#[secured(access = {:?})]", typed(n)),
            Guard::Named => format!("#[secured(access = \"@may_{n}(#doc)\")]"),
        };
        format!(
            "{attribute}\npub async fn find_{n}(&self, doc: &Doc, id: u64) -> Result<String, AccessDenied> {{\nOk(format!(\"{{}}\", id + doc.team))\n}}\n"
        )
    };
    let named = |n| {
        (guard == Guard::Named)
            .then(|| format!("#[rule({:?})]\nfn may_{n}(doc: &Doc);\n", typed(n)))
    };
    let on_block = if guard == Guard::Block {
        "#[secured]"
    } else {
        ""
    };
    let mut modules = String::new();
    for file in 0..functions / 100 {
        let numbers = file * 100..(file + 1) * 100;
        let (rules, methods) = (
            String::from_iter(numbers.clone().filter_map(named)),
            String::from_iter(numbers.map(method)),
        );
        folder.write(
            &format!("src/service/m{file}.rs"),
            format!("use secure_runtime::*;\nuse crate::Doc;\n{rules}pub struct S;\n{on_block}\nimpl S {{\n{methods}}}"),
        );
        modules += &format!("mod m{file};");
    }
    let crud = r#"secure_runtime::protect_crud! { within = "crate::service", read = "ROLE_R", write = "ROLE_W" }"#;
    let main = "let start = std::time::Instant::now(); let _ = secure_runtime::verify(); print!(\"{}\", start.elapsed().as_secs_f64());";
    folder.write(
        "src/main.rs",
        format!("#![allow(dead_code)]\nmod service {{ {modules} }}\n{TYPES}\n{crud}\nfn main() {{ {main} }}"),
    );
    folder
}

fn cargo(folder: &TempDir, args: &str) -> Command {
    let mut cargo = Command::new("cargo");
    cargo
        .current_dir(folder.path())
        .env_remove("CARGO_TARGET_DIR")
        .env("CARGO_INCREMENTAL", "0")
        .args(args.split(' '));
    cargo
}

fn seconds(command: &mut Command) -> f64 {
    let start = Instant::now();
    run(command);
    start.elapsed().as_secs_f64()
}

/// The seconds and the MiB of a `cargo check` of the crate alone, with its dependencies built.
fn recheck(folder: &TempDir) -> [f64; 2] {
    run(&mut cargo(folder, "check"));
    run(&mut cargo(folder, "clean -p made"));
    let peak = folder.path().join("peak");
    let mut timed = Command::new("time");
    timed
        .current_dir(folder.path())
        .env_remove("CARGO_TARGET_DIR")
        .env("CARGO_INCREMENTAL", "0");
    let seconds = seconds(
        timed
            .args(["-f", "%M", "-o"])
            .arg(&peak)
            .args(["cargo", "check"]),
    );
    let kibibytes: f64 = std::fs::read_to_string(peak)
        .unwrap()
        .trim()
        .parse()
        .unwrap();
    [seconds, kibibytes / 1024.0]
}

/// What 1,000 attributes add to `cargo check`. The crates take turns.
fn compare_attributes() {
    let guards = [
        Guard::Plain,
        Guard::Instrument,
        Guard::Role,
        Guard::Block,
        Guard::Typed,
        Guard::Named,
    ];
    let crates = guards.map(|guard| generate(1000, guard));
    let rounds: [_; 11] =
        std::array::from_fn(|_| crates.each_ref().map(|folder| recheck(folder)[0]));
    for (case, guard) in guards.iter().enumerate() {
        let seconds = median(rounds.map(|round| round[case]).into());
        println!("cargo check of 1,000 functions, {guard:?}: {seconds:.2} s");
    }
    let added = |case: usize| rounds.map(|round| round[case] - round[0]);
    for (case, at_most) in [(2, 0.2), (3, 0.2), (4, 1.0), (5, 1.5)] {
        let what = format!("added by {:?} / added by Instrument", guards[case]);
        target(&what, ratio(&added(case), &added(1)), ..=at_most);
    }
}

/// Whether ten times the typed rules take ten times the time and the memory.
fn compare_sizes() {
    let crates = [200, 2000].map(|functions| generate(functions, Guard::Typed));
    let rounds: [_; 3] = std::array::from_fn(|_| crates.each_ref().map(recheck));
    for (index, unit) in ["s", "MiB"].into_iter().enumerate() {
        let [few, many] = [0, 1].map(|size| median(rounds.map(|round| round[size][index]).into()));
        target(
            &format!("2,000 typed rules ({many:.1} {unit}) / 200 ({few:.1} {unit})"),
            many / few,
            ..=12.0,
        );
    }
}

fn main() {
    let empty = generate(0, Guard::Plain);
    let tree = run(&mut cargo(&empty, "tree -e normal --prefix none"));
    let crates: std::collections::BTreeSet<_> = tree
        .lines()
        .skip(1)
        .filter_map(|line| line.split(' ').next())
        .collect();
    println!(
        "{} crates, built from clean in {:.1} s: {crates:?}",
        crates.len(),
        seconds(&mut cargo(&empty, "build"))
    );

    compare_attributes();
    compare_sizes();
    let thousand = generate(1000, Guard::Block);
    let start_up = (0..5).map(|_| run(&mut cargo(&thousand, "run --release")).parse().unwrap());
    println!(
        "registry and verify() for 1,000 functions: {:.1} ms",
        median(start_up.collect()) * 1e3
    );

    run(Command::new("cargo").current_dir(ROOT).args([
        "build",
        "--release",
        "-p",
        "cargo-secure",
        "--target-dir",
        "target",
    ]));
    let check = |folder: &TempDir| {
        let once = |_| {
            seconds(
                Command::new(Path::new(ROOT).join("target/release/cargo-secure"))
                    .current_dir(folder.path())
                    .arg("check"),
            )
        };
        median((0..5).map(once).collect())
    };
    let large = generate(10_000, Guard::Block);
    let (small_check, large_check) = (check(&thousand), check(&large));
    let compile = seconds(&mut cargo(&large, "check"));
    println!(
        "cargo secure check: {small_check:.2} s for 1,000 functions, {large_check:.2} s for 10,000; a clean cargo check of those: {compile:.1} s"
    );
    target("check / clean cargo check", large_check / compile, ..=0.05);
    target(
        "10,000 functions / 1,000",
        large_check / small_check,
        ..=12.0,
    );
}
