//! A finding is about the item that a name means where it is written, and no other of that name.

use crate::Project;
use crate::marked::assert_marked;

const PAY: &str = r##"
    mod pay {
        use secure_runtime::*;
        pub struct Store;
        #[secured(access = "ROLE_ADMIN")] pub fn load() {}
        #[secured(access = "ROLE_ADMIN")] impl Store { pub fn count() {} pub fn all(&self) {} }
        #[rule("hasRole('ADMIN')")] pub fn is_open();
    }"##;

#[test]
fn work_that_is_handed_on_is_blamed_only_for_what_it_calls() {
    assert_marked(&format!(
        r#"mod themes {{
            struct Store; struct Page {{ themes: Arc<Store> }}
            mod is_open {{ pub fn allows() {{}} }}
            fn load() {{}}
            impl Store {{ fn count() {{}} fn all(&self) {{ CELL.get_or_init(Self::count); }} }}
            fn own(store: &Store, page: Page, client: reqwest::Client) {{
                CELL.get_or_init(|| (load(), self::load(), Store::count(), is_open::allows()));
                CELL.get_or_init(|| (store.all(), page.themes.all(), client.all()));
                rayon::spawn(load);
                ws.on_upgrade(|_| select! {{ _ = tick => load() }});
            }}
            fn theirs(other: &crate::pay::Store) {{
                CELL.get_or_init(crate::pay::load); //~ shared-result
                CELL.get_or_init(|| other.all()); //~ shared-result
                CELL.get_or_init(|| unknown().all()); //~ shared-result
                CELL.get_or_init(|| super::pay::is_open::allows()); //~ shared-result
                ws.on_upgrade(|_| select! {{ _ = tick => crate::pay::load() }}); //~ lost-context
            }}
        }}
        mod near {{ use crate::pay::*; fn f() {{ CELL.get_or_init(load); }} }} //~ shared-result
        {PAY}"#
    ));
}

#[test]
fn what_a_name_alone_would_hide_is_a_warning_of_strictness_2() {
    for (source, code) in [
        (
            "use pay::load as fetch; fn f() { CELL.get_or_init(fetch); }",
            "shared-result",
        ),
        (
            r#"fn load() {} impl Api { pub async fn open(&self) { load() }
            #[secure_runtime::secured(access = "ROLE_A")] pub fn closed(&self) {} }"#,
            "unguarded-sibling",
        ),
    ] {
        for (level, exit) in [(1, 0), (2, 1)] {
            let source = format!("secure_runtime::declare_strictness!({level}); {source} {PAY}");
            let run = Project::app(&source).secure("check --strict");
            assert!(run.code == exit && run.out.contains(code), "{run:?}");
        }
    }
}

#[test]
fn a_handler_relies_on_the_method_of_its_own_type() {
    assert_marked(&format!(
        r#"struct Store; impl Store {{ fn all(&self) {{}} }}
        #[get("/")] fn guarded(store: Data<pay::Store>) {{ store.all() }}
        #[get("/")] fn open(rows: Store) {{ rows.all() }} //~ unguarded-handler
        {PAY}"#
    ));
}

#[test]
fn a_trait_a_type_or_an_alias_is_not_taken_for_another_modules() {
    assert_marked(
        r#"use secure_runtime::*;
        protect_crud! { within = "crate::pay", read = "ROLE_R", write = "ROLE_W" }
        mod pay {
            pub struct Client; pub type Ledger = Client;
            #[secure_runtime::secured] pub fn find() {}
            pub trait Store { #[secure_runtime::secured(access = "ROLE_A")] fn clear(&self) {} }
        }
        mod files { pub trait Store { fn clear(&self) {} fn name(&self) {} } }
        mod other { pub trait Store { fn size(&self) {} } }
        struct Ledger;
        impl Ledger { #[secured] pub fn add(&self) {} }
        protect_pointcut! { "execution(* add(..))" => "ROLE_W" }
        impl files::Store for Disk { fn clear(&self) {} }
        #[secured(access = "ROLE_A")] impl other::Store for Disk { fn size(&self) {} }
        impl pay::Store for Tape { fn clear(&self) {} } //~ unguarded-override
        impl pay::Ledger { #[secured] pub fn add(&self) {} } //~ aliased-owner"#,
    );
}

#[test]
fn a_rank_is_that_of_the_declared_enum() {
    assert_marked(
        r##"mod a { #[derive(PartialOrd)] pub enum Rank { Admin, Guest } }
        mod b { #[derive(PartialOrd)] pub enum Rank { Guest, Admin } }
        #[secure_runtime::rule("#own >= #least")] fn up(own: b::Rank, least: b::Rank);
        #[secure_runtime::rule("#mine >= #floor")] fn down(mine: a::Rank, floor: a::Rank); //~ rank-order"##,
    );
}
