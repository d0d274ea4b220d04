//! The check follows a name to any depth.

use crate::Project;
use crate::marked::{assert_marked, findings};

const DEPTH: usize = 40;

/// What `link` gives for each step, from the last to the first.
fn chain(link: impl Fn(usize, usize) -> String) -> String {
    (0..DEPTH).rev().map(|at| link(at, at + 1)).collect()
}

#[test]
fn a_handler_is_found_through_any_number_of_globs_and_aliases() {
    let globs = "mod inner { use super::*; ".repeat(DEPTH) + "const A: H = by_globs;";
    let aliases = chain(|from, to| format!("use f{from} as f{to}; "));
    let types = chain(|from, to| format!("type T{to} = T{from}; "));
    assert_marked(&format!(
        r#"secure_runtime::protect_pointcut! {{ "execution(public * crate::admin..*(..))" => "ROLE_ADMIN" }}
        mod admin {{
            #[secure_runtime::secured] pub fn list() {{ helper() }}
            fn by_globs() {{}} //~ unguarded
            fn f0() {{}} //~ unguarded
            impl T0 {{ fn method() {{}} }} //~ unguarded
            fn helper() {{}}
            {globs} {} {aliases} {types}
            const B: [H; 2] = [f{DEPTH}, T{DEPTH}::method];
        }}"#,
        "}".repeat(DEPTH)
    ));
}

#[test]
fn the_attribute_is_known_under_any_number_of_aliases() {
    let aliases = chain(|from, to| format!("use a{from} as a{to}; "));
    assert_marked(&format!(
        r#"use secure_runtime::secured as a0; {aliases}
        #[a{DEPTH}(access = "!hasRole('BANNED')")] pub fn read() {{}} //~ anonymous-by-negation"#
    ));
}

#[test]
fn imports_that_go_in_a_circle_end() {
    assert_marked(
        r#"use b as a; use a as b; use x::*; mod x { pub use super::*; pub use y::z as y; }
        #[secure_runtime::secured] pub fn read() { route(a); route(x::y::z); } //~ no-rule"#,
    );
}

#[test]
fn the_attribute_is_known_through_any_number_of_crates() {
    let names = Vec::from_iter((0..12).map(|number| format!("c{number}")));
    let names = Vec::from_iter(names.iter().map(String::as_str).chain(["app"]));
    let packages = names.windows(2).map(|pair| (pair[1], &pair[..1]));
    let project = Project::new(&Vec::from_iter(packages.chain([("c0", &[][..])])));
    project.write("c0/src/lib.rs", "pub use secure_runtime::secured as guard;");
    for pair in names[..12].windows(2) {
        let file = format!("{}/src/lib.rs", pair[1]);
        project.write(&file, format!("pub use {}::*;", pair[0]));
    }
    for import in ["use c11::guard;", "#[macro_use] extern crate c11;"] {
        project.write(
            "app/src/main.rs",
            format!("{import} #[guard] fn read() {{}}"),
        );
        assert_eq!(findings(&project, ""), ["app/src/main.rs:1 no-rule"]);
    }
}

#[test]
fn the_names_in_a_blocks_rule_are_those_of_the_block_also_for_its_inner_modules() {
    let project = Project::app(
        r#"#[secure_runtime::secured(access = "hasRole(self::NEEDED)")]
        mod admin {
            const NEEDED: &str = "ADMIN";
            pub fn top() {}
            pub mod plain { pub mod deep { pub fn purge() {} } }
            #[secure_runtime::secured]
            pub mod namesake { const NEEDED: &str = "READER"; pub fn purge() {} }
            #[secure_runtime::secured(access = "hasRole(self::NEEDED)")]
            pub mod own { const NEEDED: &str = "OWN"; pub fn purge() {} }
        }"#,
    );
    let report = project.secure("report").out;
    let count = |role| {
        report
            .matches(&format!("that is hasRole('{role}')"))
            .count()
    };
    assert_eq!(["ADMIN", "READER", "OWN"].map(count), [3, 0, 1], "{report}");
}
