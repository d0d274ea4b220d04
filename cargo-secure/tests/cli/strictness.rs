//! The warnings of strictness 2, and when they fail.

use crate::Project;
use crate::marked::{assert_marked, findings};

const LOOSE: &str = r#"#[secure_runtime::secured(access = "hasRole('A') or hasRole('B') and hasRole('C')")] pub fn read() {}"#;

#[test]
fn they_are_printed_and_fail_once_a_crate_of_the_program_declares_it() {
    let project = Project::new(&[("app", &["rules"]), ("rules", &[])]);
    project.write("rules/src/lib.rs", LOOSE);
    project.write("app/src/main.rs", "use rules as _;");
    let (run, app) = (
        project.secure("check --strict"),
        project.0.path().join("app"),
    );
    assert_eq!(run.code, 0);
    assert!(
        run.out.contains("warning[mixed-and-or]") && run.out.contains("declare_strictness!(2)")
    );
    cargo_secure::check_strict(&app).unwrap();
    project.secure("check --write-baseline app/baseline.json");
    cargo_secure::check_strict_with_baseline(&app, "baseline.json").unwrap();

    project.write(
        "app/src/main.rs",
        "use rules as _; use secure_runtime::declare_strictness as level; level!(2);",
    );
    assert_eq!(
        ["check", "check --strict"].map(|args| project.secure(args).code),
        [0, 1]
    );
    assert!(cargo_secure::check_strict(&app).is_err());
    assert!(cargo_secure::check_strict_with_baseline(&app, "baseline.json").is_err());
}

#[test]
fn the_check_finds_what_the_running_program_does() {
    let source = include_str!("../../../tests/programs/strictness.rs");
    let marked = source.lines().zip(1..).filter_map(|(text, line)| {
        Some(format!(
            "app/src/main.rs:{line} {}",
            text.split_once(" // ")?.1
        ))
    });
    assert_eq!(findings(&Project::app(source), ""), Vec::from_iter(marked));
}

#[test]
fn an_override_with_no_guard_is_found_under_any_name_of_its_trait() {
    assert_marked(
        r#"use secure_runtime::*; use ports::Store as Rows;
        mod ports { pub trait Store {
            #[secure_runtime::secured(access = "ROLE_ADMIN")] fn clear(&self) {}
            #[secure_runtime::secured(access = "permitAll")] fn name(&self) {}
        } }
        impl Rows for Vault {
            fn clear(&self) {} //~ wider-override
            fn name(&self) {}
        }
        impl ports::Store for Safe { fn clear(&self) {} } //~ unguarded-override"#,
    );
}

#[test]
fn a_check_whose_result_is_thrown_away_is_a_warning() {
    assert_marked(
        r##"use secure_runtime::*; use rules::owns as is_mine;
        mod rules { #[secure_runtime::rule("#doc.owner == principal")] pub fn owns(doc: &Doc); }
        fn dropped() {
            is_mine::require(&doc); //~ dropped-check
            let _ = rules::owns::require(&doc); //~ dropped-check
            let _proof = is_mine::permit(&doc); //~ dropped-check
            _ = is_mine::permit(&doc); //~ dropped-check
            is_mine::require(&doc).map_err(log).ok(); //~ dropped-check
            drop(is_mine::require(&doc)); //~ dropped-check
            let _ = is_mine::require_in(&pool, &doc).await; //~ dropped-check
            is_mine::permit_in(&pool, &doc).await.ok(); //~ dropped-check
            docs.iter().for_each(|doc| { is_mine::require(doc).unwrap_or_default(); }); //~ dropped-check
            found.map(|doc| { log(doc); is_mine::require(doc) }); //~ dropped-check
            let _ = docs.iter().try_for_each(is_mine::require); //~ dropped-check
            let _ = docs.iter().map(is_mine::permit).collect::<Result<Vec<_>, _>>(); //~ dropped-check
        }
        fn heeded() {
            docs.iter().try_for_each(is_mine::require)?;
            let _ = docs.iter().try_for_each(|doc| { is_mine::require(doc)?; save(doc) });
            let _ = docs.iter().map(is_mine::permit).flatten().map(save).collect::<Vec<_>>();
            is_mine::require(&doc)?;
            let _proof = is_mine::permit(&doc)?;
            is_mine::require_in(&pool, &doc).await?;
            let _later = is_mine::require(&doc); _later?;
            is_mine::require(&doc).expect("it is ours");
            let _ = is_mine::permit(doc).map(save);
            spawn(async { is_mine::require(&doc)?; work() });
            let _ = Config::require(&key);
            is_mine::require(&doc)
        }"##,
    );
}

#[test]
fn a_scope_that_returns_guarded_work_is_a_warning() {
    assert_marked(
        r##"use secure_runtime::*;
        #[secured(access = "ROLE_ADMIN")] fn salary(id: u8) {}
        #[secured(access = "ROLE_ADMIN")] async fn purge() {}
        #[secured(access = "ROLE_ADMIN")] fn rows() -> Result<impl Iterator<Item = u8>> { Ok(0..9) }
        #[rule("#doc.owner == principal")] fn owns(doc: &Doc);
        struct Staff;
        impl Staff { #[secured(access = "ROLE_ADMIN")] async fn get(&self, id: u8) {} }
        async fn indirectly() { purge().await }
        async fn idle() {}
        fn salaries(ids: &[u8]) -> impl Iterator<Item = u8> { ids.iter().map(salary) }
        fn carried() -> impl Future<Output = ()> { propagate(purge()) }
        fn later(staff: &Staff, numbers: impl Iterator<Item = u8>) {
            guest.sync_scope(|| purge()); //~ lazy-scope
            guest.sync_scope(indirectly); //~ lazy-scope
            guest.sync_scope(|| staff.get(1)); //~ lazy-scope
            guest.sync_scope(|| Box::pin(async move { salary(1) })); //~ lazy-scope
            guest.sync_scope(|| { let job = purge(); if fast { job.boxed() } else { idle().boxed() } }); //~ lazy-scope
            guest.sync_scope(|| ids.iter().copied().map(|id| salary(id)).take(3)); //~ lazy-scope
            guest.sync_scope(|| (0..9).map(salary)); //~ lazy-scope
            guest.sync_scope(|| numbers.map(salary)); //~ lazy-scope
            guest.sync_scope(|| docs.into_iter().filter(|doc| owns::allows(doc))); //~ lazy-scope
            guest.sync_scope(|| salaries(&ids)); //~ lazy-scope
            guest.sync_scope(|| ids.iter().map(|id| staff.get(*id)).collect::<Vec<_>>()); //~ lazy-scope
            guest.sync_scope(|| move || salary(1)); //~ lazy-scope
            guest.scope(async { purge() }); //~ lazy-scope
            guest.scope(async { load().await; ids.iter().map(salary) }); //~ lazy-scope
        }
        fn in_time(names: &HashMap<u8, String>) {
            guest.scope(purge());
            guest.scope(async { purge().await });
            guest.scope(async { salary(1) });
            guest.sync_scope(|| salary(1));
            guest.sync_scope(|| idle());
            guest.sync_scope(|| names.get(1));
            guest.sync_scope(|| ids.iter().map(|id| salary(*id)).collect::<Vec<_>>());
            guest.sync_scope(|| ids.iter().map(salary).collect::<Vec<_>>().into_iter());
            guest.sync_scope(|| ids.iter().map(salary).sum::<u8>());
            guest.sync_scope(|| ids.iter().next().map(salary));
            guest.sync_scope(|| load(1).map(salary));
            guest.sync_scope(|| rows()?.map(|id| id + 1));
            guest.sync_scope(|| ids.iter().map(propagate_fn(salary)));
            guest.sync_scope(|| propagate(purge()));
            guest.sync_scope(|| other.scope(purge()));
            guest.sync_scope(|| spawn(purge()));
            guest.sync_scope(carried);
            guest.sync_scope(|| { let pay = salary(1); async move { pay } });
        }"##,
    );
}

#[test]
fn a_macro_in_a_body_is_unseen_if_it_may_hide_a_module_or_a_route() {
    for (statement, level) in [
        ("cfg_select! { unix => { mod admin; admin::serve() } }", 1),
        (
            "let port = cfg_if! { if #[cfg(unix)] { mod admin; admin::port() } };",
            1,
        ),
        (
            r#"cfg_select! { unix => { app = app.route("/wipe", wiping) } }"#,
            2,
        ),
        (
            "let wiping = cfg_select! { unix => routing::post(wipe), _ => idle };",
            2,
        ),
        (r#"serve(router! { POST "/wipe" => wipe });"#, 2),
        (
            "macro_rules! mount { ($name:ident) => { mounted(get($name)) } }",
            2,
        ),
        (r#"let app = include!("routes.rs");"#, 2),
    ] {
        for declared in [1, 2] {
            let source = format!(
                "secure_runtime::declare_strictness!({declared}); fn main() {{ {statement} }}"
            );
            let run = Project::app(&source).secure("check --strict");
            assert!(
                run.out.starts_with("warning[unseen]") && run.code == i32::from(level <= declared),
                "{run:?}"
            );
        }
    }
    assert_marked(
        r#"fn main() {
            select! { page = client.get(url) => show(page), _ = http::get(url) => {} }
            let tokens = (quote! { mod #name { fn f() {} } }, Token![mod]);
            bitflags! { struct Rights: u8 { const DELETE = 1; } }
            cfg_if! { if #[cfg(unix)] { Socket::<Unix>::connect(path) } }
            info!(method = %Method::GET, "{}", names.get(1));
            let is_read = matches!(method, Method::GET | Method::HEAD if rows.any(late));
        }"#,
    );
}
