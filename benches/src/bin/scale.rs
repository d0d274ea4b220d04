//! What the project costs to build, to start and to check, on generated crates.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use secure_benches::{median, target};
use secure_testkit::{TempDir, run};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// A binary with `functions` methods, a hundred to a file, and these attributes.
fn generate(functions: usize, on_block: &str, on_method: &str) -> TempDir {
    let folder = TempDir::new();
    std::fs::create_dir_all(folder.path().join("src/service")).unwrap();
    let runtime = Path::new(ROOT).join("secure-runtime");
    let peer = if on_method.contains("tracing") {
        "tracing = '0.1'"
    } else {
        ""
    };
    folder.write("Cargo.toml", format!("[package]\nname = 'made'\nedition = '2024'\n[dependencies]\nsecure-runtime.path = {runtime:?}\n{peer}"));
    let method = |n| {
        format!(
            "{on_method}\npub async fn find_{n}(&self, id: u64) -> Result<String, AccessDenied> {{\nOk(format!(\"{{}}\", id + {n}))\n}}\n"
        )
    };
    let methods = String::from_iter((0..100).map(method));
    let mut modules = String::new();
    for n in 0..functions / 100 {
        folder.write(
            &format!("src/service/m{n}.rs"),
            format!("use secure_runtime::*;\npub struct S;\n{on_block}\nimpl S {{\n{methods}}}"),
        );
        modules += &format!("mod m{n};");
    }
    let crud = r#"secure_runtime::protect_crud! { within = "crate::service", read = "ROLE_R", write = "ROLE_W" }"#;
    let main = "let start = std::time::Instant::now(); let _ = secure_runtime::verify(); print!(\"{}\", start.elapsed().as_secs_f64());";
    folder.write(
        "src/main.rs",
        format!(
            "#![allow(dead_code)]\nmod service {{ {modules} }}\n{crud}\nfn main() {{ {main} }}"
        ),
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

/// `cargo check` of the crate alone, with its dependencies built.
fn recheck(folder: &TempDir) -> f64 {
    run(&mut cargo(folder, "check"));
    run(&mut cargo(folder, "clean -p made"));
    seconds(&mut cargo(folder, "check"))
}

/// What 1,000 attributes add to `cargo check`. The crates take turns.
fn compare_attributes(guarded_by_block: &TempDir) {
    let on_each = [
        "",
        "#[secured(access = \"hasRole('R')\")]",
        "#[tracing::instrument(skip(self))]",
    ];
    let [plain, guarded, traced] = on_each.map(|attribute| generate(1000, "", attribute));
    let rounds: [_; 5] =
        std::array::from_fn(|_| [&plain, &guarded, guarded_by_block, &traced].map(recheck));
    let [plain, guarded, by_block, traced] =
        [0, 1, 2, 3].map(|case| median(rounds.map(|round| round[case]).into()));
    println!(
        "cargo check of 1,000 functions: {plain:.2} s plain, {guarded:.2} s guarded, {by_block:.2} s guarded by block, {traced:.2} s instrumented"
    );
    target(
        "added by #[secured] / added by #[instrument]",
        (guarded - plain) / (traced - plain),
        ..=0.2,
    );
}

fn main() {
    let empty = generate(0, "", "");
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

    let thousand = generate(1000, "#[secured]", "");
    compare_attributes(&thousand);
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
    let large = generate(10_000, "#[secured]", "");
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
