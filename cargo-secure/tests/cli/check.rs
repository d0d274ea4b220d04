use fixture_shop as _;
use serde_json::Value;

use crate::Project;
use crate::marked::{assert_marked, findings};

#[test]
fn its_list_of_guarded_functions_equals_the_running_programs() {
    let read = cargo_secure::__private::guarded_functions("tests/shop".as_ref()).unwrap();
    let mut running = secure_runtime::guarded_functions();
    running.retain(|function| function.path().starts_with("fixture_shop"));
    assert_eq!((read.len(), read), (10, running));
    cargo_secure::check("tests/shop").unwrap();
}

#[test]
fn it_finds_what_lacks_an_attribute_or_a_rule() {
    assert_marked(
        r#"use secure_runtime::*;
        protect_crud! { within = "crate::service", read = "ROLE_R", write = "ROLE_W" }
        declare_roles! { "R", "W" }
        protect_pointcut! {
            "within(crate::admin..*)" => "ROLE_R",
            "within(crate::sevrice..*)" => "ROLE_R", //~ unmatched-pointcut
            "execution(* close(..))" => "ROLE_R",
            "execution(* close())" => "ROLE_R", //~ hidden-pointcut
        }
        mod admin { pub(crate) fn reset() {} } //~ unguarded
        mod service {
            struct Orders;
            impl Orders {
                pub fn new() -> Self {}
                pub async fn find_all(&self) {} //~ unguarded
                fn find_privately(&self) {}
                pub fn delete_all(&self) {} //~ uncovered
                #[cfg(all(test, unix))] pub fn find_fake(&self) {}
                #[cfg(any(test, feature = "x"))] pub fn remove(&self) {} //~ unguarded
            }
            impl Display for Orders { fn fmt(&self) {} }
            impl Store for Orders { fn update(&self) {} } //~ unguarded
            #[secured] impl Orders {
                pub fn purge(&self) { //~ no-rule
                    impl Orders { pub fn add(&self) {} pub fn burn(&self) {} } //~ no-rule
                }
            }
        }
        trait Closing { #[secured] fn close(&self) {} #[secured(access = "ROLE_X")] fn open(&self) {} } //~ unknown-role
        impl Closing for u8 { fn open(&self) {} } //~ unguarded-override
        trait Repository { fn list(&self) {}
            fn clear(&self) {} } //~ unguarded-default
        #[secured(access = "ROLE_R")] impl Repository for u8 { fn list(&self) {} }
        impl service::Orders { pub fn wipe(&self) {} } //~ uncovered
        type Alias = u8;
        impl Alias { #[secured] pub fn close(&self) {} } //~ aliased-owner
        pub fn elsewhere() {}"#,
    );
}

#[test]
fn what_it_cannot_see_is_listed() {
    let source = r#"use secure_runtime::secured;
        #[cfg(unix)] secure_runtime::protect_pointcut! { "execution(* find())" => "ROLE_R" } //~ unseen
        secure_runtime::protect_pointcut! { "execution(* made())" => "ROLE_R" } //~ unseen
        include!(concat!(env!("OUT_DIR"), "/made.rs")); //~ unseen
        impl S { methods!(); } //~ unseen
        #[cfg(windows)] mod absent; //~ unseen
        thread_local!(static N: u8 = 1);
        #[secured] pub fn find() { println!("fn"); local! { fn f() {} } } //~ unseen
        #[cfg_attr(feature = "x", secured)] //~ unseen
        pub fn other() {}"#;
    assert_marked(source);
    assert_eq!(Project::app(source).secure("check --deny-unseen").code, 1);
}

#[test]
fn another_crates_attribute_of_the_same_name_is_no_guard() {
    let project = Project::new(&[
        ("app", &["secure-web", "facade"]),
        ("secure-web", &[]),
        ("facade", &[]),
    ]);
    project.write("secure-web/src/lib.rs", "");
    project.write(
        "facade/src/lib.rs",
        "pub use secure_runtime::secured as checked;",
    );
    let source = r#"secure_runtime::protect_pointcut! { "execution(* find())" => "ROLE_R" }
        mod a { use secure_web::secured; #[secured] pub fn find() {} }
        mod b { #[secure_web::secured] pub fn find() {} }
        mod c { use secure_runtime::secured; #[secured] pub fn find() {} }
        mod d { use facade::*; #[checked] pub fn find() {} }"#;
    project.write("app/src/main.rs", source);
    assert_eq!(
        findings(&project, ""),
        ["app/src/main.rs:2 unguarded", "app/src/main.rs:3 unguarded"]
    );
}

#[test]
fn a_crate_of_pointcuts_must_be_named_and_a_library_is_judged_in_its_binaries() {
    let project = Project::new(&[
        ("app", &["policy", "service"]),
        ("policy", &[]),
        ("service", &[]),
    ]);
    project.write(
        "policy/src/lib.rs",
        r#"secure_runtime::protect_pointcut! { "within(service..*)" => "ROLE_R" }"#,
    );
    project.write(
        "service/src/lib.rs",
        "\u{feff}#[secure_runtime::secured]\r\npub fn find() {}\r\npub fn forgotten() {}\r\n",
    );
    let (unlinked, forgotten) = (
        "policy/src/lib.rs:1 unlinked-policy",
        "service/src/lib.rs:3 unguarded",
    );
    for (main, expected) in [
        (
            "fn main() { let policy = service::find(); }",
            &[unlinked, forgotten][..],
        ),
        (
            "#[cfg(test)] use policy as _; fn main() { println!(\"{:?}\", service::find()); }",
            &[unlinked, forgotten],
        ),
        (
            "mod policy { pub fn f() {} } fn main() { policy::f(); service::find(); }",
            &[unlinked, forgotten],
        ),
        (
            "#[cfg(feature = \"strict\")] use policy as _; use service::find;",
            &[unlinked, forgotten],
        ),
        ("use policy as _; use service::find;", &[forgotten]),
        (
            "#!/usr/bin/env run\nextern crate policy; use ::{service::*};",
            &[forgotten],
        ),
    ] {
        project.write("app/src/main.rs", main);
        assert_eq!(findings(&project, "-p app"), expected, "{main}");
        assert_eq!(
            project.secure("report -p app").code == 2,
            expected.contains(&unlinked)
        );
        assert_eq!(
            findings(&project, "--manifest-path service/Cargo.toml"),
            [forgotten]
        );
    }
    let error = cargo_secure::check(project.0.path().join("app"))
        .unwrap_err()
        .to_string();
    let expected = "error[unguarded]: `service::forgotten` is not guarded, though the pointcut within(service..*) \
        (policy/src/lib.rs:1) matches it\n --> service/src/lib.rs:3:1\n  |\n3 | pub fn forgotten() {}\n  |\n  \
        = help: put #[secured] on it or on its block\n\n";
    assert_eq!(
        (&*error, &*project.secure("check --workspace").out),
        (expected, expected)
    );

    let sarif: Value = serde_json::from_str(&project.secure("check --format sarif").out).unwrap();
    let place = &sarif["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(
        (
            &place["artifactLocation"]["uri"],
            &place["region"]["startLine"]
        ),
        (&"service/src/lib.rs".into(), &3.into())
    );
}

#[test]
fn when_it_cannot_run_it_says_why_and_exits_with_2() {
    for (source, args, expected) in [
        ("\n\nfn broken( -> {})", "check", "app/src/main.rs:3: "),
        ("\nfn open() {", "check", "app/src/main.rs:2: a bracket"),
        (
            "\nmod absent;",
            "check",
            "app/src/main.rs:2: there is no file",
        ),
        (
            "#[path = \"main.rs\"] mod again;",
            "check",
            "includes itself",
        ),
        (
            "\n#[secure_runtime::secured(access = \"hasRol('A')\")] fn f() {}",
            "report",
            "main.rs:2: unknown function",
        ),
        (
            &format!(
                "const N: u8 = {}1{};",
                "(".repeat(100_000),
                ")".repeat(100_000)
            ),
            "check",
            "nested more than",
        ),
        ("", "check -p other", "no package `other`"),
        (
            "",
            "check --manifest-path none/Cargo.toml",
            "does not exist",
        ),
        ("", "check --format yaml", "possible values"),
    ] {
        let run = Project::app(source).secure(args);
        assert!(
            run.code == 2 && run.err.contains(expected),
            "{expected}: {run:?}"
        );
    }
}

#[test]
fn under_a_net_that_denies_all_the_help_asks_for_a_rule() {
    let project = Project::app(
        r#"secure_runtime::protect_pointcut! { "within(crate::web..*)" => "denyAll" }
        mod web { pub fn router() {} }"#,
    );
    let run = project.secure("check");
    assert_eq!(run.code, 1);
    assert!(run.out.contains("the rule is `permitAll`"), "{run:?}");
}
