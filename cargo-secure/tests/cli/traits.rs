//! A `#[secured]` trait, in the check and the report.

use crate::Project;
use crate::marked::{assert_marked, findings};

const PORTS: &str = r#"#[secure_runtime::secured(access = "ROLE_USER")]
    pub trait Store {
        #[secure_runtime::secured(access = "ROLE_USER", post = "returnObject.public")] fn find(&self);
        fn remove(&self);
    }"#;

#[test]
fn an_impl_has_the_rules_of_a_trait_in_another_crate_under_another_name() {
    let project = Project::new(&[("app", &["ports"]), ("ports", &[])]);
    project.write("ports/src/lib.rs", PORTS);
    project.write(
        "app/src/main.rs",
        r#"use ports::Store as Rows; use secure_runtime::*;
        protect_pointcut! { "within(crate..*)" => "denyAll" }
        #[secured(inherit)] impl Rows for Db {
            #[secured(access = "permitAll")] fn find(&self) {}
            #[secured(access = "ROLE_ADMIN")] fn remove(&self) {}
        }
        #[secured(inherit)] impl ports::Store for Cache { fn find(&self) {} fn remove(&self) {} }"#,
    );
    assert_eq!(findings(&project, "--strict"), [""; 0]);
    let table = project.secure("report --format table").out;
    let cells = |name: &str| {
        let row = table.lines().find_map(|line| line.strip_prefix(name));
        Vec::from_iter(row.unwrap().split_whitespace()).join(" ")
    };
    assert_eq!(cells("<Db as Rows>::find"), "denied denied denied depends");
    assert_eq!(
        cells("<Db as Rows>::remove"),
        "denied denied depends depends"
    );
    assert_eq!(
        cells("<Cache as Store>::remove"),
        "denied denied denied allowed"
    );

    project.write("old.json", project.secure("report --format json").out);
    project.write(
        "ports/src/lib.rs",
        PORTS.replacen("ROLE_USER", "permitAll", 1),
    );
    let changes = project.secure("report --against old.json").out;
    assert!(
        changes.contains("wider: app::<Cache as Store>::remove"),
        "{changes}"
    );
}

#[test]
fn what_a_trait_leaves_out_is_found() {
    assert_marked(
        r#"use secure_runtime::*;
        protect_pointcut! { "within(crate::Vault)" => "ROLE_ADMIN" } //~ replaced-pointcut
        #[secured] trait Store {
            fn forgotten(&self); //~ no-rule
            #[secured(access = "ROLE_USER")] fn find(&self);
            #[secured(access = "ROLE_USER")] fn all(&self) {}
        }
        #[secured(inherit)] impl Store for Vault { fn forgotten(&self) {} fn find(&self) {} }
        #[secured(inherit, access = "ROLE_ADMIN")] impl Store for Safe { fn forgotten(&self) {} fn find(&self) {} } //~ wider-default
        use self::Store as Rows;
        #[secured(inherit, access = "ROLE_ADMIN")] impl Rows for Till { fn forgotten(&self) {} fn find(&self) {} } //~ wider-default
        mod other { #[secure_runtime::secured(access = "ROLE_USER")] pub trait Store { fn count(&self); } }
        #[secured(inherit, access = "ROLE_ADMIN")] impl other::Store for Till { fn count(&self) {} }
        #[secured(inherit)] impl Written for Safe { fn by_a_macro(&self) {} } //~ unseen"#,
    );
}
