//! axum's handlers, as people write them.

use axum::Json;
use axum::extract::{Extension, Path, Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use secure_runtime::{AccessDenied, Authentication, SecurityContext, rule, secured};
use secure_tests::{allows, anonymous, now, ran, runs};

#[derive(Clone, Copy, Debug, PartialEq)]
struct Id(u8);

pub struct User {
    id: Id,
}

#[derive(Debug, PartialEq)]
struct Doc {
    owner: Id,
}

fn doc(owner: u8) -> Doc {
    Doc { owner: Id(owner) }
}

fn ana() -> SecurityContext {
    SecurityContext::new(
        Authentication::builder("ana")
            .principal(User { id: Id(1) })
            .build(),
    )
}

#[rule("#doc.owner == principal.id")]
fn owns(doc: &Doc);

#[test]
fn values_compare_through_extractors_and_patterns() {
    macro_rules! cases {
        ($($rule:literal, $pattern:pat_param => $ty:ty = $passes:expr $(, $fails:expr)+;)+) => {$({
            #[secured(access = $rule)]
            async fn handler($pattern: $ty) -> Result<(), AccessDenied> {
                ran(())
            }
            assert!(allows(&ana(), || now(handler($passes))), $rule);
            $(assert!(!allows(&ana(), || now(handler($fails))), $rule);)+
        })+};
    }
    cases! {
        "#v == principal.id", v => Path<Id> = Path(Id(1)), Path(Id(2));
        "#v == principal.id", Path(v) => Path<Id> = Path(Id(1)), Path(Id(2));
        "#v == principal.id and #n < 5", Path((v, n)) => Path<(Id, u8)> = Path((Id(1), 4)), Path((Id(1), 5));
        "#owner == principal.id", Json(Doc { owner }) => Json<Doc> = Json(doc(1)), Json(doc(2));
        "#v != principal.id", v => Option<Path<Id>> = Some(Path(Id(2))), Some(Path(Id(1))), None;
        "#v.0.0 == principal.id", v => Path<(Id, u8)> = Path((Id(1), 0)), Path((Id(2), 0));
        "#v == principal", v => Path<String> = Path("ana".into()), Path("bob".into());
        "#v > 5", v => State<u64> = State(6), State(5);
        "#v.owner == principal.id", v => Query<Doc> = Query(doc(1)), Query(doc(2));
        "#v.owner != principal.id", v => Extension<Option<Doc>> = Extension(Some(doc(2))), Extension(Some(doc(1))), Extension(None);
        "#v.0.owner == principal.id", v => Extension<Option<Doc>> = Extension(Some(doc(1))), Extension(None);
        "principal.id in #v", v => Json<Vec<Id>> = Json(vec![Id(1)]), Json(vec![Id(2)]);
        "@owns(#v)", v => Json<Doc> = Json(doc(1)), Json(doc(2));
    }
}

#[test]
fn post_and_the_filters_look_through_json() {
    #[secured(post = "returnObject == null or returnObject.owner == principal.id")]
    async fn find(doc: Option<Doc>) -> Result<Json<Option<Doc>>, StatusCode> {
        Ok(Json(doc))
    }
    #[secured(post_filter = "@owns(filterObject)")]
    async fn list() -> Result<Json<Vec<Doc>>, (StatusCode, String)> {
        Ok(Json(vec![doc(2), doc(1)]))
    }
    #[secured(pre_filter = "@owns(filterObject)")]
    async fn import(Json(docs): Json<Vec<Doc>>) -> Result<usize, Response> {
        Ok(docs.len())
    }
    #[secured(pre_filter = "@owns(filterObject)")]
    async fn import_whole(docs: Json<Vec<Doc>>) -> Result<usize, (StatusCode, &'static str)> {
        Ok(docs.len())
    }
    ana().sync_scope(|| {
        assert_eq!(
            [Some(doc(1)), Some(doc(2)), None].map(|doc| now(find(doc)).is_ok()),
            [true, false, true]
        );
        assert_eq!(now(list()).unwrap().0, [doc(1)]);
        assert_eq!(now(import(Json(vec![doc(2), doc(1)]))).ok(), Some(1));
        assert_eq!(now(import_whole(Json(vec![doc(2)]))), Ok(0));
    });
}

#[test]
fn a_handler_needs_no_error_type_of_its_own() {
    fn lookup(_: &Authentication, id: &u8) -> Result<bool, StatusCode> {
        (*id > 0).then_some(*id == 1).ok_or(StatusCode::BAD_GATEWAY)
    }
    #[secured(access = "isAuthenticated() and #id == 1")]
    async fn pair(id: u8) -> Result<(), (StatusCode, String)> {
        Ok(ran(())?)
    }
    #[secured(access = "isAuthenticated() and @lookup(#id)")]
    async fn plain(id: u8) -> Response {
        ran(()).into_response()
    }
    #[secured(access = "isAuthenticated() and #id == 1")]
    async fn opaque(id: u8) -> impl IntoResponse {
        ran(())
    }
    #[secured(access = "isAuthenticated() and #id == 1")]
    async fn opaque_in_result(id: u8) -> Result<impl IntoResponse, AccessDenied> {
        ran("done")
    }
    for (context, id, status, ran) in [
        (anonymous(), 1, 401, 0),
        (ana(), 2, 403, 0),
        (ana(), 1, 200, 4),
    ] {
        let responses = context.sync_scope(|| {
            [
                now(pair(id)).into_response(),
                now(plain(id)),
                now(opaque(id)).into_response(),
                now(opaque_in_result(id)).into_response(),
            ]
        });
        assert_eq!(
            (responses.map(|response| response.status().as_u16()), runs()),
            ([status; 4], ran)
        );
    }
    assert_eq!(
        (now(ana().scope(plain(0))).status().as_u16(), runs()),
        (502, 4)
    );
}

#[test]
fn one_fallback_serves_handlers_whose_error_type_is_another_crates() {
    type Answer<T> = Result<T, (StatusCode, Json<&'static str>)>;

    fn refuse<T>(denied: AccessDenied) -> Answer<T> {
        Err((denied.into(), Json("denied")))
    }

    #[secured(access = "#id == principal.id", on_denied = refuse)]
    async fn show(Path(id): Path<Id>) -> Answer<u8> {
        Ok(ran(id.0).unwrap())
    }

    let status = |id| {
        ana()
            .sync_scope(|| now(show(Path(Id(id)))))
            .map_err(|(status, _)| status)
    };
    let before = runs();
    assert_eq!((status(2), runs()), (Err(StatusCode::FORBIDDEN), before));
    assert_eq!(status(1), Ok(1));
}
