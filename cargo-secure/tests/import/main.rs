//! `import`. What it makes of the XML is tested in `secure-import`.
//!
//! This program holds the imported pointcuts, so it stands alone.

mod ledger;
#[path = "../cli/run.rs"]
mod run;

use secure_runtime::{Authentication, SecurityContext};
use secure_testkit::TempDir;

use run::{Run, secure_in};

const XML: &str = include_str!("../../../secure-import/tests/import/spring/security.xml");
const METHODS: &str = "<s:global-method-security>
    <s:protect-pointcut expression='within(org.shop.books..*)' access='ROLE_A'/></s:global-method-security>";

/// The manual's block in this language.
fn block(language: &str) -> String {
    let page = include_str!("../../../docs/import.md").replace('\r', "");
    let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0.to_owned()
}

fn import(xml: &str, args: &str) -> Run {
    let folder = TempDir::new();
    folder.write("security.xml", xml);
    secure_in(folder.path(), &format!("import security.xml {args}"))
}

#[test]
fn the_manuals_example_gives_what_it_shows() {
    let run = import(&block("xml"), "--base-path /shop --only toml");
    assert_eq!(
        (run.code, run.out, run.err),
        (0, block("toml"), block("text"))
    );
}

#[test]
fn it_prints_both_parts_or_says_which_it_left_out() {
    let xml = block("xml").replace("<s:http>", &format!("{METHODS}<s:http>"));
    let [both, rust, toml] = ["", " --only rust", " --only toml"]
        .map(|only| import(&xml, &format!("--base-package org.shop{only}")));
    assert!(rust.out.contains("within(crate::books..*)"), "{rust:?}");
    assert!(both.out.contains(&rust.out) && both.out.ends_with(&toml.out));
    assert!(
        toml.code == 0 && toml.err.contains("--only rust"),
        "{toml:?}"
    );
}

#[test]
fn it_exits_with_1_on_a_finding_and_with_2_if_it_could_not_run() {
    let xml = block("xml");
    for (xml, args, code, said) in [
        (&*xml, "--spring-version 3.2", 1, "security.xml:5: "),
        (&xml, "--spring-version 9", 2, "from 2.0 to 7"),
        (&xml, "--base-path shop", 2, "--base-path: "),
        (&xml, "other.xml", 2, "other.xml: cannot be read"),
        ("<beans>", "--only toml", 2, "not well-formed"),
    ] {
        let run = import(xml, args);
        assert!(run.code == code && run.err.contains(said), "{run:?}");
    }
}

include!("pointcuts.rs");

#[test]
fn the_imported_pointcuts_compile_and_guard() {
    let run = import(XML, "--base-package org.shop.app --only rust");
    assert!(
        run.out.lines().eq(include_str!("pointcuts.rs").lines()),
        "{}",
        run.out
    );
    let lines: Vec<_> = run
        .err
        .lines()
        .filter(|line| !line.contains(": note: "))
        .map(|line| line.split(": ").next().unwrap())
        .collect();
    assert_eq!(
        (run.code, lines),
        (
            1,
            vec!["security.xml:7", "security.xml:13", "security.xml:30"]
        )
    );

    for (role, expected) in [
        ("DIRECCIÓN", vec!["close_year"]),
        ("READER", vec!["find"]),
        ("OTHER", vec![]),
    ] {
        let mut books = crate::ledger::Books(Vec::new());
        let context = SecurityContext::new(Authentication::builder("u").roles([role]).build());
        let _ =
            context.sync_scope(|| [books.close_year(), books.find_by_nif_code(1), books.find()]);
        assert_eq!(books.0, expected);
    }
}
