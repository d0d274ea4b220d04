//! Rules that name roles, constants, ranks and other rules.

use serde_json::{Value, json};

use crate::Project;
use crate::marked::{assert_marked, findings};
use crate::report::change;

const APP: &str = r##"
use secure_runtime::secured;
use rules::may_edit as can;

#[derive(secure_runtime::Role)]
enum Role { #[role(includes(Editor))] Admin, #[role(grants("write"))] Editor, Reader }

#[derive(PartialEq, PartialOrd)]
enum Rank { Guest, Member, Admin }

const MOST: u32 = 500;

mod rules {
    use secure_runtime::rule;

    #[rule("#item.owner == principal.id", reason = "not_yours")]
    pub fn owns(item: &Doc);

    #[rule("@owns(#doc) or hasRole(crate::Role::Admin)")]
    pub fn may_edit(doc: &Doc);
}

#[secured(access = "@can(#page.doc)")]
pub fn edit(page: Page) {}

#[secured(access = "hasAuthority('write') and #sum <= self::MOST")]
pub fn pay(sum: u32) {}

#[secured(access = "principal.rank >= Rank::Member")]
pub fn read() {}
"##;

pub fn row(project: &Project, name: &str) -> Value {
    let run = project.secure("report --format json");
    let report: Value = serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{run:?}"));
    let mut rows = report["programs"][0]["functions"]
        .as_array()
        .unwrap()
        .iter();
    rows.find(|row| row["name"] == name).unwrap().clone()
}

#[test]
fn the_report_writes_out_what_a_rule_names() {
    let project = Project::app(APP);
    assert_eq!(findings(&project, "--strict"), [""; 0]);
    // The columns: a visitor, any user, ADMIN, EDITOR, READER and `write`.
    for (name, means, access) in [
        (
            "app::edit",
            "#page.doc.owner == principal.id or hasRole('ADMIN')",
            "denied depends allowed depends depends depends",
        ),
        (
            "app::pay",
            "hasAuthority('write') and #sum <= 500",
            "denied denied depends depends denied depends",
        ),
        (
            "app::read",
            "principal.rank == Rank::Member or principal.rank == Rank::Admin",
            "denied depends depends depends depends depends",
        ),
    ] {
        let row = row(&project, name);
        assert_eq!(row["rules"][0]["means"], means);
        assert_eq!(
            row["access"],
            json!(Vec::from_iter(access.split(' '))),
            "{name}"
        );
    }
    assert_eq!(
        row(&project, "app::rules::owns")["rules"][0]["reason"],
        "not_yours"
    );
    assert!(
        project
            .secure("report")
            .out
            .contains("@can(#page.doc), that is #page.doc.owner ==")
    );
}

#[test]
fn against_sees_a_change_in_what_a_rule_names() {
    let project = Project::app("");
    for (old, new, expected) in [
        ("fn read() {}", "fn read() { }", ""),
        (
            "== principal.id\"",
            "== principal.id or #item.public\"",
            "wider",
        ),
        (
            "== principal.id\"",
            "== principal.id and #item.open\"",
            "narrower",
        ),
        (
            "@can(#page.doc)",
            "hasRole('ADMIN') or #page.doc.owner == principal.id",
            "changed",
        ),
        ("@can(#page.doc)", "@can(#page.draft)", "wider"),
        ("may_edit as can", "owns as can", "narrower"),
        (
            "Editor, Reader",
            "Editor, #[role(includes(Admin))] Reader",
            "wider",
        ),
        (
            "Editor, Reader",
            "Editor, #[role(grants(\"write\"))] Reader",
            "wider",
        ),
        (
            "includes(Editor)",
            "includes(Editor), name = \"BOSS\"",
            "wider",
        ),
        ("= 500", "= 5000", "wider"),
        ("Guest, Member", "Member, Guest", "wider"),
        (">= Rank::Member", ">= Rank::Admin", "narrower"),
        ("not_yours", "hidden", "changed"),
    ] {
        let changed = APP.replacen(old, new, 1);
        assert_eq!(
            change(&project, "app/src/main.rs", [APP, &changed], ""),
            expected,
            "{new}"
        );
    }
}

#[test]
fn against_sees_a_change_in_a_value_that_cannot_be_written_out() {
    const VALUES: &str = r##"
        use secure_runtime::secured;
        use limits::{EARLY as DAY, Limits};
        #[derive(PartialEq, PartialOrd)] enum Rank { Guest, Member, Admin }
        #[derive(PartialEq, PartialOrd)] enum Colour { Red, Green }
        const LEAST: Rank = Rank::Admin;
        const STAFF: &[u64] = &[1, 2];
        const UNUSED: u8 = 0 + 0;
        static SEATS: u8 = 30;
        mod limits {
            pub struct Limits;
            pub const EARLY: u8 = 1 + 1;
            pub const LATE: u8 = 9 + 9;
            const BASE: u32 = 10;
            pub const MOST: u32 = BASE * 100;
        }
        trait Cap { const CAP: u8 = 60; const OWN: u8 = 0; }
        const VIP: u8 = 70;
        static GUESTS: LazyLock<Vec<u8>> = LazyLock::new(|| vec![VIP]);
        #[derive(PartialEq, PartialOrd)] enum Tier { Free, Paid }
        type Plan = Tier;
        #[secured(access = "#n < Limits::CAP and #n in self::GUESTS and principal.plan >= #plan")]
        pub fn d(n: u8, plan: Plan) {}
        impl Limits { const TOP: u8 = 40; }
        impl Desk {
            const OWN: u8 = 50;
            #[secured(access = "#n < Self::OWN")] pub fn own(n: u8) {}
        }
        #[secured(access = "principal.rank >= self::LEAST or principal.id in self::STAFF")] pub fn a() {}
        #[secured(access = "#n < self::SEATS and #n < Limits::TOP and @ok(self::DAY)")] pub fn b(n: u8) {}
        #[secured(access = "#n <= limits::MOST")] pub fn c(n: u32) {}
    "##;
    let project = Project::app("");
    for (old, new, expected) in [
        ("= Rank::Admin", "= Rank::Guest", "wider"),
        ("Guest, Member, Admin", "Guest, Admin, Member", "wider"),
        ("&[1, 2]", "&[1, 2, 3]", "wider"),
        ("= 30", "= 99", "wider"),
        ("= 40", "= 99", "wider"),
        ("= 50", "= 99", "wider"),
        ("= 10;", "= 90;", "wider"),
        ("= 60", "= 99", "wider"),
        ("= 70", "= 99", "wider"),
        ("Free, Paid", "Paid, Free", "wider"),
        ("EARLY as", "LATE as", "wider"),
        ("&[1, 2]", "&[1,\n 2,]", ""),
        ("0 + 0", "1", ""),
        ("Red, Green", "Green, Red", ""),
    ] {
        let changed = VALUES.replacen(old, new, 1);
        let found = change(&project, "app/src/main.rs", [VALUES, &changed], "");
        assert_eq!(found, expected, "{old}");
    }
}

#[test]
fn names_are_followed_into_other_crates_and_the_packages_own_library() {
    let project = Project::new(&[("policy", &[]), ("app", &["policy"])]);
    project.write(
        "policy/src/lib.rs",
        r#"pub use inner::*;
        mod inner {
            #[derive(secure_runtime::Role)] pub enum Role { HeadClerk }
            #[secure_runtime::rule("hasRole(Role::HeadClerk)")] pub fn is_head();
        }
        pub mod other { pub fn is_head(_: &Authentication) -> bool { true } }"#,
    );
    project.write(
        "app/src/lib.rs",
        r#"pub use policy::is_head as leads; pub const AUDIT: &str = "audit";"#,
    );
    project.write(
        "app/src/main.rs",
        r#"#[secure_runtime::secured(access = "@app::leads() or hasAuthority(app::AUDIT) or @policy::other::is_head()")] pub fn f() {}"#,
    );
    assert_eq!(
        row(&project, "app::f")["rules"][0]["means"],
        "hasRole('HEAD_CLERK') or hasAuthority('audit') or @policy::other::is_head()"
    );
}

#[test]
fn warnings_see_through_named_rules_and_know_the_principal() {
    assert_marked(
        r##"
use secure_runtime::{Role, rule, secured};
#[derive(Role)] enum Staff { Banned, Admin }
#[derive(Role)] enum Team { Admin } //~ shared-role
#[derive(PartialOrd)] enum Down { Owner, Member }
#[derive(PartialOrd)] enum Up { Member, Owner }
#[derive(PartialOrd)] enum Numbered { Owner = 9, Member = 1 }
#[rule("hasRole(Staff::Banned)")] fn is_banned();
#[rule("#doc.owner == principal.id")] fn owns(doc: &Doc);
#[rule("hasRole('ADMNI')")] fn slip(); //~ unknown-role
#[rule("!@is_banned()", acknowledge("anonymous-by-negation", "used after a login"))] fn is_fine();
#[rule("@b()")] fn a();
#[rule("@a()")] fn b();
#[cfg(test)] #[rule("hasRole('TESTER')")] fn in_tests();
#[secured(access = "@slip() and @a()")] pub fn f0() {}
#[secured(access = "!@owns(#doc)")] pub fn f1(doc: Doc) {}
#[secured(access = "@is_fine()")] pub fn f2() {} //~ anonymous-by-negation
#[secured(access = "principal.banned_at == null")] pub fn f3() {} //~ anonymous-by-negation
#[secured(access = "principal.id != null and principal.banned_at == null")] pub fn f4() {}
#[secured(access = "principal.rank >= Down::Owner")] pub fn f5() {} //~ rank-order
#[secured(access = "principal.rank <= Down::Owner or principal.up >= Up::Member")] pub fn f6() {}
#[secured(access = "principal.rank >= Numbered::Owner")] pub fn f7() {}
#[secured(access = "principal.rank >= #wanted")] pub fn g1(wanted: Option<Down>) {} //~ rank-order
#[secured(access = "#wanted < principal.rank")] pub fn g2(wanted: Down) {} //~ rank-order
#[secured(access = "principal.rank <= #wanted")] pub fn g3(wanted: Down) {}
#[secured(access = "principal.limit >= #sum")] pub fn g4(sum: u32) {}
#[rule("principal.rank >= #least")] fn at_least(least: Down); //~ rank-order
use self::Down as Level;
struct Held(Level);
#[secured(access = "principal.held >= #held")] pub fn h1(held: Held) {} //~ rank-order
#[secured(access = "principal.top >= #page.item")] pub fn h2(page: Page<Down>) {} //~ rank-order
#[secured(access = "principal.top >= #page.len()")] pub fn h3(page: Page<Down>) {}
#[secured(access = "!(principal.rank < Down::Owner)")] pub fn h4() {} //~ rank-order
#[secured(access = "!(#wanted >= Down::Member)")] pub fn h5(wanted: Down) {}
#[derive(PartialOrd)] enum Perm { Write, Read }
struct Grant { perm: Perm }
#[secured(access = "#a.perm >= #b.perm")] pub fn g5(a: Grant, b: Grant) {} //~ rank-order
#[secured(access = "hasRole('ADMIN') and principal.banned_at == null")] pub fn g6() {} //~ missing-principal
#[secured(access = "hasRole(names::MADE)")] pub fn f8() {} //~ unseen
#[secured(access = "hasRole('ADMIN')")] impl Desk {
    #[secured(access = "#team in principal.teams")] pub fn f9(team: u8) {} //~ wider-than-block
    pub fn f10() {}
}
"##,
    );
}
