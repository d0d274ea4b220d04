//! The functions that requests reach, with no pointcut to point at them.

use crate::Project;
use crate::marked::{assert_marked, findings};
use crate::report::change;

#[track_caller]
fn assert_counted(source: &str, expected: &str) {
    assert_marked(source);
    let run = Project::app(source).secure("check");
    assert_eq!((run.code, run.err.lines().last()), (0, Some(expected)));
}

#[test]
fn axums_handlers_are_found_however_they_are_given_to_the_router() {
    assert_counted(
        r#"use axum::routing::{self, get};
        use orders::{show as show_order, *};
        fn app() -> axum::Router {
            let (later, shared) = (1, 2);
            let handler = by_variable;
            let both = get(first).put(second);
            Router::new()
                .route("/", get(list).post(orders::add::<Db>))
                .route("/a", routing::on(MethodFilter::PUT, show_order))
                .route("/b", get(handler).delete(layered.layer(limit)))
                .route("/c", get(Api::method))
                .route("/d", get(move |id| forwarded(id, shared)))
                .route("/e", get(|| async { db.clear().await })) //~ unguarded-handler
                .route("/health", get(|| async { "ok" }))
                .api_route_with("/f", post_with(described, docs), tag)
                .typed_get(typed)
                .routes(routes!(listed))
                .fallback(missing);
            mount(router, "/g", by_helper);
        }
        mod orders {
            pub async fn list() {} //~ unguarded-handler
            pub(crate) async fn add<D>() {} //~ unguarded-handler
            pub async fn show() {} //~ unguarded-handler
            pub async fn helper() {}
        }
        mod other { pub async fn list() {} }
        impl Api { async fn method() {} } //~ unguarded-handler
        async fn by_variable() {} //~ unguarded-handler
        async fn first() {} //~ unguarded-handler
        async fn second() {} //~ unguarded-handler
        async fn layered() {} //~ unguarded-handler
        async fn forwarded() {} //~ unguarded-handler
        async fn described() {} //~ unguarded-handler
        async fn typed() {} //~ unguarded-handler
        async fn listed() {} //~ unguarded-handler
        async fn by_helper(State(db): State<Db>) {} //~ unguarded-handler
        #[secure_runtime::secured(access = "permitAll")] async fn missing() {}
        fn docs() {}"#,
        "ways in: 15, guarded: 0, open on purpose: 1, unguarded: 14",
    );
}

#[test]
fn a_rule_with_too_many_cases_to_search_is_not_counted_as_a_guard() {
    let pairs = (0..20).map(|n| format!("hasAllRoles('A{n}', 'B{n}') or "));
    let everybody = String::from_iter(pairs) + "hasRole('Z') or !hasRole('Z')";
    let project = Project::app(&format!(
        r#"#[get("/")] #[secure_runtime::secured(access = {everybody:?})] async fn home() {{}}"#
    ));
    let run = project.secure("check");
    assert!(run.err.contains("ways in: 1, guarded: 0"), "{run:?}");
}

#[test]
fn what_only_looks_like_a_route_is_none() {
    assert_counted(
        r#"fn key() {} async fn url() {} async fn is_late() {}
        async fn log_in(request: Request, next: Next) -> Response {}
        async fn stamp(response: Response) -> Response {}
        async fn timed_out(error: BoxError) -> StatusCode {}
        async fn talk(socket: WebSocket) {}
        #[trace(name = "work")] fn traced() {}
        #[catch(404)] fn not_found() {}
        impl Store for Db { async fn send(&self, request: Request<Body>) -> Reply {} }
        fn main(url: &str) {
            cache.get(key); client.post(url); reqwest::get(url); reqwest::get(address(1));
            rows.any(is_late); names.get(|name| name.len()); upgrade.on_upgrade(talk);
            router.layer(from_fn(log_in)).layer(map_response(stamp)).layer(HandleErrorLayer::new(timed_out));
        }
        fn address(id: u8) {}"#,
        "ways in: 0, guarded: 0, open on purpose: 0, unguarded: 0",
    );
}

#[test]
fn a_handler_that_surely_calls_a_guard_counts_as_guarded() {
    assert_counted(
        r#"use secure_runtime::*;
        struct Orders; struct App { orders: Arc<Orders>, names: Vec<String>, store: Box<dyn Store> }
        #[secured(access = "ROLE_A")] impl Orders { pub fn find(&self, id: u8) {} }
        #[secured(access = "ROLE_A")] impl Store for Disk { fn load(&self) {} fn save(&self) {} }
        impl Store for Memory { #[secured(access = "ROLE_A")] fn load(&self) {} fn save(&self) {} }
        mod service { #[secure_runtime::secured(access = "ROLE_A")] pub fn purge() {} }
        #[rule("hasRole('A')")] fn may_edit();
        fn through() { service::purge() }

        #[get("/")] async fn by_argument(State(orders): State<Arc<Orders>>) { orders.find(1) }
        #[get("/")] async fn by_field(app: Data<App>) { let own = app.orders.clone(); own.find(1) }
        #[get("/")] async fn by_type(context: &Context) { context.data::<Orders>()?.find(1) }
        #[get("/")] async fn by_trait(app: Data<App>) { app.store.load() }
        #[get("/")] async fn by_helper() { format!("{}", through()) }
        #[get("/")] async fn by_rule() { may_edit::require()? }

        #[get("/")] async fn same_name(app: Data<App>) { app.names.iter().find(|_| true) } //~ unguarded-handler
        #[get("/")] async fn one_impl_is_open(app: Data<App>) { app.store.save() } //~ unguarded-handler
        #[get("/")] async fn button() { may_call!(service::purge); may_edit::allows() } //~ unguarded-handler
        #[get("/")] async fn as_another() { system.sync_scope(|| service::purge()) } //~ unguarded-handler
        #[get("/")] async fn endless() { endless() } //~ unguarded-handler"#,
        "ways in: 11, guarded: 6 (6 by what they call), open on purpose: 0, unguarded: 5",
    );
}

#[test]
fn an_acknowledgement_at_the_handler_or_its_router_says_that_it_is_open_on_purpose() {
    assert_counted(
        r#"use secure_runtime::*;
        acknowledge!("unguarded-handler", "a URL rule covers /admin");
        fn admin() { router.route("/admin", get(users)) }
        async fn users() {}
        acknowledge!("unguarded-handler", "it checks the signature");
        #[post("/hook")] async fn hook() {}
        #[post("/next")] async fn next() {} //~ unguarded-handler"#,
        "ways in: 3, guarded: 0, open on purpose: 2, unguarded: 1",
    );
}

#[test]
fn a_handler_of_another_crate_is_found_and_only_a_strict_check_fails() {
    let project = Project::new(&[("app", &["api"]), ("api", &[])]);
    project.write(
        "api/src/lib.rs",
        "pub use inner::list;\nmod inner { pub async fn list() {} }",
    );
    project.write(
        "app/src/main.rs",
        r#"fn main() { router.route("/orders", get(api::list)) }"#,
    );
    assert_eq!(
        findings(&project, ""),
        ["api/src/lib.rs:2 unguarded-handler"]
    );
    let run = project.secure("check --strict");
    let message = r#"`api::inner::list` serves GET "/orders", and has no rule"#;
    assert!(run.code == 1 && run.out.contains(message), "{run:?}");
    let json: serde_json::Value = project.secure("check --format json").out.parse().unwrap();
    let expected = serde_json::json!({ "guarded": 0, "open": 0, "unguarded": 1 });
    assert_eq!(json["ways_in"], expected);
}

#[test]
fn a_handler_is_found_behind_a_trait_an_alias_or_another_name() {
    assert_counted(
        r#"use axum::routing::get as http_get;
        use async_graphql::Object as Resolvers;
        type Reply<T> = Result<axum::Json<T>, Error>;
        fn crud<T: Resource>() { router.route("/", get(T::list).delete(T::remove)) }
        trait Resource { async fn list() {} } //~ unguarded-handler
        impl Resource for Users { async fn remove() {} } //~ unguarded-handler
        fn app() {
            router.route("/a", http_get(renamed)).route_service("/b", service.into_service());
            router.route("/c", get(Handler::layer(layered, limit)));
            mount(router, aliased);
            retry(fetch);
        }
        async fn renamed() {} //~ unguarded-handler
        async fn service() {} //~ unguarded-handler
        async fn layered() {} //~ unguarded-handler
        async fn aliased() -> Reply<u8> {} //~ unguarded-handler
        #[Resolvers] impl Query { async fn users(&self) {} } //~ unguarded-handler
        struct State;
        async fn fetch(state: State, file: &std::path::Path) -> reqwest::Response {}"#,
        "ways in: 7, guarded: 0, open on purpose: 0, unguarded: 7",
    );
}

#[test]
fn a_closure_is_left_out_only_if_the_source_spells_its_answer_out() {
    assert_counted(
        r#"const PAGE: &str = ""; static CONFIG: Config = load();
        fn app() {
            get(|| async { Html(PAGE) });
            get(|| async { HttpResponse::Ok().json(json!({ "up": true })) });
            get(|| async { Redirect::permanent("/x") });
            get(move || async move { format!("{key}") }); //~ unguarded-handler
            get(|| async { format!("{:?}", *CONFIG) }); //~ unguarded-handler
            get(|| async { Json(&CONFIG) }); //~ unguarded-handler
            get(|| async { Database.wipe() }); //~ unguarded-handler
        }"#,
        "ways in: 4, guarded: 0, open on purpose: 0, unguarded: 4",
    );
}

#[test]
fn a_guard_that_cannot_stop_the_handler_is_none() {
    assert_counted(
        r#"use secure_runtime::secured;
        #[secured(access = "ROLE_A")] fn admin() {}
        #[get("/")] #[secured(access = "true")] fn anybody() {}
        #[get("/")] fn dropped() { let _ = admin(); admin(); admin().ok(); } //~ unguarded-handler
        #[get("/")] fn unread() { let _kept = admin(); let _: Done = admin(); _ = admin(); } //~ unguarded-handler
        #[get("/")] fn unread_value() { let _order = admin()?; work() }
        #[get("/")] fn in_tests() { #[cfg(test)] admin().unwrap(); } //~ unguarded-handler
        #[get("/")] fn shadowed() { let admin = || (); admin() } //~ unguarded-handler
        #[get("/")] fn refuses_nobody() { anybody() } //~ unguarded-handler
        #[get("/")] fn stopped() { admin()?; work() }"#,
        "ways in: 8, guarded: 2 (2 by what they call), open on purpose: 1, unguarded: 5",
    );
}

#[test]
fn a_guard_in_a_task_that_nobody_waits_for_is_none() {
    assert_counted(
        r#"#[secure_runtime::secured(access = "ROLE_A")] async fn admin() {}
        #[get("/")] fn detached() { tokio::spawn(admin()); work() } //~ unguarded-handler
        #[get("/")] fn in_block() { let _ = spawn(async { admin().await? }); work() } //~ unguarded-handler
        #[get("/")] fn on_pool() { pool.spawn_blocking(|| admin()); work() } //~ unguarded-handler
        #[get("/")] fn thrown_away() { drop(admin().await); work() } //~ unguarded-handler
        #[get("/")] fn awaited() { spawn(admin()).await??; work() }
        #[get("/")] fn afterwards() { spawn(work()); admin().await }"#,
        "ways in: 6, guarded: 2 (2 by what they call), open on purpose: 0, unguarded: 4",
    );
}

#[test]
fn a_variable_hides_a_handler_only_in_its_own_scope() {
    assert_counted(
        r#"fn app() {
            if let Ok(after_if) = seed() {}
            if let Ok(in_else) = seed() {} else { get(in_else); }
            if let Ok(in_test) = serve(get(in_test)) {}
            while let Some(after_while) = next() {}
            for after_for in all {}
            for in_list in [get(in_list)] {}
            match seed() { Ok(after_arm) => {} Err(_) => get(after_arm) }
            get(after_if).put(after_while).post(after_for);

            if let Ok(hidden) = seed() && serve(get(hidden)) { get(hidden); }
            while let Some(hidden) = next() { get(hidden); }
            for hidden in all { get(hidden); }
            match seed() { Ok(hidden) if serve(get(hidden)) => get(hidden) }
        }
        async fn after_if() {} //~ unguarded-handler
        async fn in_else() {} //~ unguarded-handler
        async fn in_test() {} //~ unguarded-handler
        async fn after_while() {} //~ unguarded-handler
        async fn after_for() {} //~ unguarded-handler
        async fn in_list() {} //~ unguarded-handler
        async fn after_arm() {} //~ unguarded-handler
        async fn hidden() {}"#,
        "ways in: 7, guarded: 0, open on purpose: 0, unguarded: 7",
    );
}

#[test]
fn a_variable_has_its_type_only_in_its_own_scope() {
    assert_counted(
        r#"struct Orders; struct Table;
        #[secure_runtime::secured(access = "ROLE_A")] impl Orders { pub fn all(&self) {} }
        impl Table { pub fn all(&self) {} }
        #[get("/")] fn open(rows: Table) { { let rows: Orders = other(); } rows.all() } //~ unguarded-handler
        #[get("/")] fn guarded(rows: Orders) { each(|rows: Table| ()); rows.all() }"#,
        "ways in: 2, guarded: 1 (1 by what they call), open on purpose: 0, unguarded: 1",
    );
}

#[test]
fn a_routers_acknowledgement_does_not_cover_the_handler_on_another() {
    let project = Project::app(
        r#"secure_runtime::acknowledge!("unguarded-handler", "a layer covers these");
        fn admin() { router.nest("/admin", Router::new().route("/export", get(export))) }
        fn public() { app.service(web::scope("/open").route("/all", web::post().to(export))) }
        async fn export() {}"#,
    );
    let run = project.secure("check --strict");
    let served = r#"serves GET "/admin/export" and POST "/open/all""#;
    assert!(run.code == 1 && run.out.contains(served), "{run:?}");
}

#[test]
fn against_sees_a_handler_come_or_lose_a_guard() {
    let project = Project::app("");
    let guards = r#"use secure_runtime::*;
        #[secured(access = "ROLE_A")] fn admin() {} #[secured(access = "ROLE_U")] fn user() {}
        #[get("/")] #[secured(access = "ROLE_A")] fn home() {}"#;
    let handler = |body| format!(r#"#[get("/a")] fn a() {{ {body} }}"#);
    let closures = |count| format!("fn app() {{\n{}}}", "get(|| wipe());\n".repeat(count));
    let acknowledged = format!(
        r#"acknowledge!("unguarded-handler", "public"); {}"#,
        handler("")
    );
    for (old, new, expected) in [
        (String::new(), handler("admin()"), "added"),
        (String::new(), handler(""), "wider"),
        (String::new(), acknowledged.clone(), "wider"),
        (
            String::new(),
            r#"#[cfg(unix)] #[get("/")] fn home() {}"#.to_owned(),
            "wider",
        ),
        (handler("admin()"), handler("user()"), "wider"),
        (handler("user()"), handler("user()?; admin()"), "narrower"),
        (handler(""), acknowledged, "changed"),
        (
            handler(""),
            format!(r#"#[secured(access = "ROLE_A")] {}"#, handler("")),
            "narrower",
        ),
        (closures(1), closures(2), "wider"),
        (closures(2), closures(2), ""),
    ] {
        let [old, new] = [old, new].map(|rest| format!("{guards}\n{rest}"));
        assert_eq!(
            change(&project, "app/src/main.rs", [&old, &new], ""),
            expected,
            "{new}"
        );
    }
}

#[test]
fn a_fallback_that_is_a_router_counts_as_its_handlers_alone() {
    assert_counted(
        r#"use axum::routing::{MethodRouter, any, get as read};
        fn app() {
            let later = any(page);
            router.fallback(read(page)).fallback(later).fallback(axum::routing::get(page).layer(limit));
            router.fallback(pages(state()));
            router.fallback(redirect_to(1)); //~ unguarded-handler
        }
        fn pages(state: State) -> MethodRouter { read(page) }
        fn state() {} fn redirect_to(page: u8) {}
        #[secure_runtime::secured(access = "ROLE_A")] async fn page() {}"#,
        "ways in: 2, guarded: 1, open on purpose: 0, unguarded: 1",
    );
}

#[test]
fn a_check_in_an_extractor_guards_the_handlers_that_it_can_refuse() {
    assert_counted(
        r#"#[secure_runtime::rule("hasRole('A')")] fn is_admin();
        struct Admin; struct Owner; struct Staff; struct Viewer; type Boss = Admin;
        impl FromRequestParts<()> for Admin { async fn from_request_parts() { is_admin::require()?; Ok(Self) } }
        impl OptionalFromRequestParts<()> for Admin { async fn from_request_parts() { Ok(None) } }
        impl FromRequest for Owner { fn from_request() { Box::pin(async { parts.extract::<Admin>().await?; Ok(Self) }) } }
        impl FromRequest for &Staff { async fn from_request() { if is_admin::require().is_ok() { Success(&Staff) } else { Forward(403) } } }
        impl FromRequest for Viewer { async fn from_request() { Ok(Self(is_admin::require().is_ok())) } }
        struct Guest; type Perhaps = Option<Admin>;
        impl FromRequest for Guest { async fn from_request() { match is_admin::require() { Ok(()) => Ok(Self), Err(_) => Ok(Self) } } }
        mod other { pub struct Admin; impl FromRequest for Admin { fn from_request() {} } }
        fn helper(proof: Admin) {}

        #[get("/")] fn plain(_: Admin) {}
        #[get("/")] fn aliased((who, id): (Boss, Id)) {}
        #[get("/")] fn nested(who: Owner) {}
        #[get("/")] fn lent(who: &Staff) {}
        fn app() { get(|_: Admin| async { wipe() }); }

        #[get("/")] fn optional(who: Option<Admin>) {} //~ unguarded-handler
        #[get("/")] fn caught(who: Result<Admin, Refusal>) {} //~ unguarded-handler
        #[get("/")] fn sent(who: Json<Admin>) {} //~ unguarded-handler
        #[get("/")] fn only_told(who: Viewer) {} //~ unguarded-handler
        #[get("/")] fn never_refused(who: Guest, or: Perhaps) {} //~ unguarded-handler
        #[get("/")] fn namesake(who: other::Admin) {} //~ unguarded-handler
        #[get("/")] fn made_up() { helper(Admin) } //~ unguarded-handler"#,
        "ways in: 12, guarded: 5 (5 by what they call), open on purpose: 0, unguarded: 7",
    );
}
