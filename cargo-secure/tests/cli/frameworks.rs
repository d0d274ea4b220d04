//! The ways in of poem, salvo and utoipa, what each is said to serve, and frameworks where none is found.

use crate::Project;
use crate::marked::findings;

/// The ways in of `source` that have no rule, each as `name serves address`.
#[track_caller]
fn assert_served(source: &str, expected: &[&str]) {
    let run = Project::app(source).secure("check --strict");
    let warnings = run.out.lines().filter(|it| it.starts_with("warning"));
    let served = warnings.map(|line| {
        let line = line.trim_start_matches("warning[unguarded-handler]: ");
        line.replace(['`', '"'], "")
            .replace("app::", "")
            .replace(", and has no rule", "")
    });
    assert_eq!(
        (run.code, Vec::from_iter(served)),
        (1, Vec::from_iter(expected.iter().map(|it| it.to_string())))
    );
}

#[test]
fn poems_handlers_are_ways_in_however_they_are_mounted() {
    assert_served(
        r#"use poem::{Endpoint, Route, endpoint::make_sync, get, handler as route_to};
        #[route_to] fn direct() {}
        #[poem::handler] async fn listed() {}
        #[route_to] async fn mounted_elsewhere() {}
        impl Endpoint for Files { async fn call(&self, request: Request) { self.client.call(request) } }
        impl<E: Endpoint> Endpoint for Timed<E> { async fn call(&self, request: Request) { self.0.call(request) } }
        async fn log(next: E, request: Request) {}
        fn app() -> impl Endpoint {
            let inner = Route::new().nest("/v1", Route::new().at("/a", direct).at("/b", get(listed.with(Cors))).at("/f", Files));
            inner.at("/c", make_sync(|_| wipe())).at("/up", make_sync(|_| "ok")).around(log)
        }"#,
        &[
            "direct serves /v1/a",
            "listed serves GET /v1/b",
            "mounted_elsewhere serves a route",
            "<Files as Endpoint>::call serves /v1/f",
            "a closure serves /c in app",
        ],
    );
}

#[test]
fn each_operation_of_poem_openapi_is_a_way_in() {
    assert_served(
        r#"#[OpenApi(prefix_path = "/v2", tag = "Tags::Desks")] impl Desks {
            #[oai(path = "/desks", method = "get", method = "head")] async fn list(&self) {}
            #[oai(method = "put", operation_id = "delete", path = "/desks/:id")] async fn save(&self) {}
            fn helper(&self) {}
        }"#,
        &[
            "Desks::list serves GET or HEAD /v2/desks",
            "Desks::save serves PUT /v2/desks/:id",
        ],
    );
}

#[test]
fn salvos_handlers_are_ways_in_unless_they_are_only_hoops() {
    assert_served(
        r#"use salvo::prelude::*;
        #[handler] fn home() {}
        #[endpoint(tags("desks"))] async fn list() {}
        #[handler] async fn any_method() {}
        #[handler] async fn log_in(ctrl: &mut FlowCtrl) {}
        #[handler] impl Files { async fn handle(&self) {} fn helper(&self) {} }
        #[craft] impl Desks { #[craft(handler)] fn count(&self) {} }
        impl Handler for Proxy { async fn handle(&self) {} }
        struct Limit; impl Handler for Limit { async fn handle(&self) {} }
        fn app() -> Router {
            let desks = Router::with_path("desks").get(list).push(Router::new().path("/{id}").goal(any_method));
            Router::with_hoop(log_in).hoop_when(Limit, is_busy).get(home).push(desks)
        }"#,
        &[
            "home serves GET /",
            "list serves GET /desks",
            "any_method serves /desks/{id}",
            "Files::handle serves a route",
            "Desks::count serves a route",
            "<Proxy as Handler>::handle serves a route",
        ],
    );
}

#[test]
fn another_librarys_handler_attribute_makes_no_way_in() {
    let run = Project::app("#[handler] async fn on_message() {}").secure("check --strict");
    assert!(run.code == 0 && run.err.contains("ways in: 0"), "{run:?}");
}

#[test]
fn a_route_of_utoipa_has_the_address_of_its_attribute() {
    assert_served(
        r#"#[utoipa::path(post, path = "/desks", responses((status = 200)))] async fn add() {}
        #[utoipa::path(method(get, head), context_path = "/desks", path = "/{id}", tag = "put")] async fn show() {}
        #[utoipa::path(get, path = "/documented")] async fn moved() {}
        #[utoipa::path(get, path = "/unused")] async fn unused() {}
        fn app() { router.nest("/v1", Api::new().routes(routes!(add, show))).route("/real", put(moved)) }"#,
        &[
            "add serves POST /v1/desks",
            "show serves GET or HEAD /v1/desks/{id}",
            "moved serves PUT /real",
        ],
    );
}

#[test]
fn a_framework_with_no_way_in_is_unseen_at_strictness_2() {
    for (framework, serves) in [
        ("warp", "warp::serve(filters())"),
        ("axum", "axum::serve(routes!())"),
    ] {
        let source = format!("mod db {{}}\nfn main() {{ {serves} }}");
        let run = Project::app(&source).secure("check --strict --deny-unseen");
        let said = format!("warning[unseen]: this crate depends on `{framework}`");
        assert!(
            run.code == 0 && run.out.starts_with(&said) && run.out.contains("main.rs:2"),
            "{run:?}"
        );
        assert!(run.err.contains("ways in: unknown"), "{run:?}");

        let strict = format!("secure_runtime::declare_strictness!(2); {source}");
        assert_eq!(Project::app(&strict).secure("check --strict").code, 1);
        let acknowledged = strict.replace(
            "fn main",
            r#"secure_runtime::acknowledge!("unseen", "read"); fn main"#,
        );
        assert_eq!(Project::app(&acknowledged).secure("check --strict").code, 0);
    }
}

#[test]
fn another_crates_way_in_answers_only_for_a_framework_that_is_read() {
    for (framework, expected) in [("axum", &[][..]), ("warp", &["admin/src/lib.rs:1 unseen"])] {
        let project = Project::new(&[
            ("app", &["admin"]),
            ("admin", &[framework]),
            (framework, &[]),
        ]);
        project.write(&format!("{framework}/src/lib.rs"), "");
        project.write("admin/src/lib.rs", format!("use {framework}::Reply;"));
        project.write("app/src/main.rs", r#"use admin::*; #[get("/")] #[secure_runtime::secured(access = "ROLE_A")] fn home() {}"#);
        assert_eq!(findings(&project, ""), expected);
    }
}
