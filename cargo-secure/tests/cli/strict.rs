//! Warnings: when they fail, and how they are acknowledged.

use crate::Project;
use crate::marked::assert_marked;

const SUSPICIOUS: &str =
    r#"#[secure_runtime::secured(access = "!hasRole('BANNED')")] pub fn read() {}"#;

const ACKNOWLEDGED: &str = r#"use secure_runtime::*;
    #[secured(access = "!hasRole('BANNED')", acknowledge("anonymous-by-negation", "=open <b>to|all"))]
    pub fn read() {}
    #[secured(access = "ROLE_A")] impl Orders {
        pub fn list(&self) {}
        #[secured(access = "permitAll", acknowledge("unseen", "getters"))] getters!();
    }"#;

#[test]
fn a_warning_fails_only_a_strict_check() {
    let project = Project::app(SUSPICIOUS);
    let codes =
        ["check", "check --deny-unseen", "check --strict"].map(|args| project.secure(args).code);
    assert_eq!(codes, [0, 0, 1]);
    assert!(
        project
            .secure("check")
            .out
            .starts_with("warning[anonymous-by-negation]")
    );
    let app = project.0.path().join("app");
    cargo_secure::check(&app).unwrap();
    let error = cargo_secure::check_strict(&app).unwrap_err().to_string();
    assert!(error.contains("anonymous-by-negation"), "{error}");
}

#[test]
fn an_acknowledgement_holds_for_its_own_code_and_place_only() {
    assert_marked(
        r#"use secure_runtime::*;
        protect_pointcut! {
            "within(crate::admin)" => "ROLE_A", acknowledge("near-miss", "the rest is data"),
            "execution(* a*(..))" => "hasRole('A,B')", acknowledge("comma-in-role", "a group"),
            "execution(* b*(..))" => "hasRole('A,B')", acknowledge("text-order", "another code"), //~ comma-in-role
        }
        #[secured] fn a() {} #[secured] fn b() {}
        mod admin { #[secured] pub fn reset() {} impl Row { pub fn len(&self) {} } }
        acknowledge!("unseen", "conversions");
        first!();
        second!(); //~ unseen
        #[secured(access = "ROLE_A", acknowledge("shared-thread", "a pool of its own"))]
        fn whole() {
            ids.par_iter().map(|_| a());
        }
        fn one_statement() {
            acknowledge!("shared-thread", "a pool of its own");
            ids.par_iter()
                .map(|_| a());
            ids.par_iter().map(|_| a()); //~ shared-thread
            acknowledge!("unseen", "nothing follows");
        }
        third!(); //~ unseen
        "#,
    );
}

#[test]
fn each_format_of_the_report_shows_the_reasons_as_text_and_the_open_macro_calls() {
    let project = Project::app(ACKNOWLEDGED);
    assert_eq!(project.secure("check --strict --deny-unseen").code, 0);
    let settings = "[[url]]\nant = '/**'\naccess = \"!hasRole('B')\"\nacknowledge.anonymous-by-negation = 'a public site'";
    project.write("app/security.toml", settings);
    for (format, reason) in [
        ("table", "because: =open <b>to|all"),
        ("markdown", r"=open \<b\>to\|all |"),
        ("json", r#""reason": "=open <b>to|all""#),
        ("csv", "acknowledged anonymous-by-negation: =open"),
        ("html", "<td>=open &lt;b&gt;to|all</td>"),
    ] {
        let out = project
            .secure(&format!(
                "report --settings app/security.toml --format {format}"
            ))
            .out;
        let expected = [reason, "Orders::getters!", "a public site"];
        assert!(expected.iter().all(|text| out.contains(text)), "{out}");
    }
}

#[test]
fn a_new_open_macro_call_is_a_wider_report() {
    let project = Project::app(&ACKNOWLEDGED.replace("#[secured(access = \"permitAll\"", "// "));
    project.write("app/old.json", project.secure("report --format json").out);
    assert_eq!(project.secure("report --against app/old.json").code, 0);
    project.write("app/src/main.rs", ACKNOWLEDGED);
    let run = project.secure("report --against app/old.json");
    assert!(
        run.code == 1 && run.out.starts_with("wider: app::Orders::getters!"),
        "{run:?}"
    );
}
