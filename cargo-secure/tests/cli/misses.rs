//! Pointcuts that miss the functions which they were written for.

use crate::Project;
use crate::marked::{assert_marked, findings};

const MODULE: &str = r#"use secure_runtime::*;
    protect_pointcut! {
        "within(crate::admin)" => "ROLE_ADMIN",
        "within(crate::admin::Health)" => "permitAll",
        "within(crate..*)" => "isAuthenticated()",
    }
    #[secured] mod admin {
        pub fn reset() {}
        impl Users { pub fn delete(&self) {} } //~ missed-function
        impl Health { pub fn ping(&self) {} }
        #[secured(access = "ROLE_STAFF")] impl Notes { pub fn list(&self) {} }
        mod audit { pub fn erase() {} } //~ near-miss
    }
    #[secured] pub fn home() {}"#;

#[test]
fn a_modules_pointcut_misses_the_methods_of_its_types() {
    assert_marked(MODULE);
    let whole = MODULE.replace(
        "(crate::admin)",
        "(crate::admin..*) && !within(crate::admin::Health)",
    );
    assert_eq!(findings(&Project::app(&whole), ""), [""; 0]);
}

#[test]
fn the_help_as_written_closes_the_gap() {
    let out = Project::app(MODULE).secure("check").out;
    let entries = out
        .lines()
        .filter_map(|line| line.split_once("add a protect_pointcut! with "));
    let added = entries.map(|(_, entry)| format!("\nprotect_pointcut! {{ {entry} }}"));
    let project = Project::app(&(MODULE.to_owned() + &String::from_iter(added)));
    assert_eq!(findings(&project, ""), [""; 0]);
    let report = project.secure("report --format csv").out;
    assert!(
        report.contains("Users::delete,ROLE_ADMIN; isAuthenticated()"),
        "{report}"
    );
}

#[test]
fn a_types_pointcut_misses_an_impl_elsewhere_or_for_a_pointer() {
    assert_marked(
        r#"use secure_runtime::*;
        protect_pointcut! {
            "within(crate::bank::Vault)" => "ROLE_ADMIN",
            "within(crate..*)" => "isAuthenticated()",
        }
        #[secured] mod bank {
            pub struct Vault;
            impl Vault { pub fn open(&self) {} }
            impl Drain for Arc<Vault> { fn drain(&self) {} } //~ missed-function
            impl Drain for Vec<Vault> { fn drain(&self) {} }
        }
        #[secured] mod reports {
            use crate::bank::Vault;
            type Shared = Arc<Mutex<Vault>>;
            impl Vault { pub fn export(&self) {} } //~ missed-function
            impl Drain for Shared { fn drain(&self) {} } //~ missed-function
        }
        #[secured] mod globbed { use super::bank::*; impl Vault { pub fn dump(&self) {} } } //~ missed-function
        #[secured] mod toys { pub struct Vault; impl Vault { pub fn shake(&self) {} } }"#,
    );
}

#[test]
fn a_missed_function_with_no_guard_at_all_is_found_too() {
    assert_marked(
        r#"use secure_runtime::*;
        protect_pointcut! {
            "within(crate::bank::Vault)" => "ROLE_ADMIN",
            "within(crate::admin)" => "ROLE_ADMIN",
        }
        mod bank {
            pub struct Vault;
            #[secured] impl Vault { pub fn open(&self) {} }
            impl Drain for Box<Vault> { fn drain(&self) {} } //~ missed-function
            impl Display for Box<Vault> { fn fmt(&self) {} }
        }
        mod admin {
            #[secured] pub fn reset() {}
            impl Users { pub fn delete(&self) {} } //~ near-miss
        }"#,
    );
}

#[test]
fn a_miss_is_no_finding_where_the_other_rule_is_as_narrow_or_comes_first() {
    assert_marked(
        r#"use secure_runtime::*;
        declare_roles! { "ADMIN" > "USER" }
        protect_pointcut! {
            "execution(* find*(..))" => "isAuthenticated()",
            "within(crate::shop)" => "ROLE_USER",
            "within(crate..*)" => "ROLE_ADMIN",
        }
        #[secured] mod shop {
            pub fn buy() {}
            impl Stock { pub fn refill(&self) {} pub fn find_all(&self) {} }
        }"#,
    );
}

#[test]
fn a_dead_part_of_a_live_pointcut_is_named() {
    assert_marked(
        r#"use secure_runtime::*;
        protect_pointcut! {
            "execution(* delete*(..)) || execution(* prge*(..))" => "ROLE_ADMIN", //~ misspelt-pointcut
            "execution(* add*(..)) || execution(* update*(..))" => "ROLE_EDITOR", //~ idle-pointcut-part
            "execution(public * wipe*(..))" => "ROLE_ADMIN",
            "within(crate..*)" => "isAuthenticated()",
        }
        #[secured] mod service {
            pub fn delete_one() {} pub fn purge_all() {} pub fn add_one() {} pub fn wipe_one() {}
            pub(crate) fn wipe_all() {} //~ near-miss
            pub fn bulk_delete() {} //~ near-miss
            pub fn count_deleted() {}
        }"#,
    );
}

#[test]
fn a_wider_pointcut_that_takes_part_of_a_narrower_ones_functions_is_a_warning() {
    assert_marked(
        r#"use secure_runtime::*;
        protect_crud! { within = "crate::shop", read = "ROLE_READER", write = "ROLE_EDITOR" }
        protect_pointcut! {
            "execution(* find*(..))" => "isAuthenticated()",
            "execution(* crate::staff::ping(..))" => "permitAll",
            "within(crate::admin..*)" => "ROLE_ADMIN", //~ replaced-pointcut
            "within(crate::staff..*)" => "ROLE_STAFF",
            "execution(* purge(*))" => "ROLE_ADMIN",
            "within(crate::shop..*) || within(crate::files..*)" => "isAuthenticated()",
        }
        #[secured] mod admin { pub fn find_hashes() {} pub fn reset() {} }
        #[secured] mod staff { pub fn ping() {} pub fn rota() {} }
        #[secured] mod shop { pub fn find_all() {}
            pub fn delete() {} } //~ no-crud-verb
        #[secured] mod files { pub fn purge(id: u8) {}
            impl Bin { pub fn purge(&self, id: u8, force: bool) {} } } //~ near-miss
        "#,
    );
}
