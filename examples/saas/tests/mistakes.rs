//! Each handler has a mistake that real services have had. It opens a door on a plain pool, and none on that of the policies.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};

use axum::body::{Body, to_bytes};
use axum::http::Request;
use example_saas::{LocalPostgres, app, sweep};
use secure_postgres::Policies;
use serde_json::{Value, json};
use sqlx::postgres::PgPoolOptions;
use sqlx::{PgPool, query_scalar};
use tower::ServiceExt;

struct Service {
    protected: PgPool,
    /// The owner's, which no policy holds.
    plain: PgPool,
    _server: LocalPostgres,
}

impl Service {
    async fn start() -> Self {
        let server = LocalPostgres::start().await.unwrap();
        Self {
            protected: Policies::declared()
                .connect(PgPoolOptions::new(), server.url("app"))
                .await
                .unwrap(),
            plain: PgPool::connect(&server.url("owner")).await.unwrap(),
            _server: server,
        }
    }

    /// `call` has the user's name, the method and the path.
    async fn send(&self, db: &PgPool, call: &str, body: &Value) -> (u16, String) {
        let [user, method, path] = Vec::from_iter(call.split(' '))[..] else {
            panic!("{call}")
        };
        let token = query_scalar("SELECT token FROM account WHERE name = $1").bind(user);
        let token: String = token
            .fetch_optional(&self.plain)
            .await
            .unwrap()
            .unwrap_or_default();
        let request = Request::builder()
            .method(method)
            .uri(path)
            .header("authorization", format!("Bearer {token}"));
        let request = request
            .header("content-type", "application/json")
            .body(Body::from(body.to_string()));
        let (head, body) = app(db.clone())
            .oneshot(request.unwrap())
            .await
            .unwrap()
            .into_parts();
        (
            head.status.as_u16(),
            String::from_utf8(to_bytes(body, usize::MAX).await.unwrap().into()).unwrap(),
        )
    }

    async fn get(&self, call: &str) -> Value {
        serde_json::from_str(&self.send(&self.protected, call, &json!(null)).await.1).unwrap()
    }

    async fn contents(&self) -> Vec<String> {
        let all = "SELECT d::text FROM document d UNION SELECT s::text FROM share s UNION SELECT c::text FROM comment c ORDER BY 1";
        query_scalar(all).fetch_all(&self.plain).await.unwrap()
    }

    async fn ids(&self) -> Vec<i64> {
        query_scalar("SELECT id FROM document ORDER BY id")
            .fetch_all(&self.plain)
            .await
            .unwrap()
    }
}

fn document(org: i64, folder: Option<i64>, owner: i64) -> Value {
    json!({ "org": org, "folder": folder, "owner": owner, "title": "New", "body": "" })
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_read_that_forgets_the_caller_leaks_nothing() {
    let service = Service::start().await;
    for (mistake, call, status, leak) in [
        (
            "a search with no condition",
            "ana GET /documents?text=plan",
            200,
            "secret",
        ),
        (
            "a count with no condition",
            "ana GET /documents/count",
            200,
            "6",
        ),
        (
            "an OR around the condition",
            "ana GET /orgs/1/documents?text=plan",
            200,
            "buy Acme",
        ),
        (
            "a child whose parent alone is checked",
            "ana GET /documents/1/comments/2",
            404,
            "secret",
        ),
        ("lists of whole tables", "ana GET /", 200, "Globex"),
    ] {
        let (got, body) = service.send(&service.protected, call, &json!(null)).await;
        assert!(
            got == status && !body.contains(leak),
            "{mistake}: {got} {body}"
        );
        assert!(
            service
                .send(&service.plain, call, &json!(null))
                .await
                .1
                .contains(leak),
            "{mistake}"
        );
    }
    for (user, ids) in [
        ("ana", &[1, 2][..]),
        ("ben", &[1, 2, 3]),
        ("cleo", &[1, 5]),
        ("gus", &[4, 6]),
    ] {
        let found = service.get(&format!("{user} GET /documents")).await;
        assert_eq!(
            Vec::from_iter(found.as_array().unwrap().iter().map(|it| &it["id"])),
            Vec::from_iter(ids)
        );
    }
    assert_eq!(
        service.get("ana GET /documents/1/comments/1").await["text"],
        "Looks good"
    );
    assert_eq!(
        service
            .send(&service.protected, "visitor GET /documents", &json!(null))
            .await
            .0,
        401
    );
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_write_that_believes_the_client_changes_nothing() {
    let service = Service::start().await;
    let mistakes = [
        (
            "a row of another tenant",
            "ana PUT /documents/4",
            document(1, None, 1),
            404,
        ),
        (
            "a row that is only shared for reading",
            "ben PUT /documents/1",
            document(1, None, 2),
            404,
        ),
        (
            "a move to another tenant",
            "ana PUT /documents/1",
            document(2, None, 1),
            403,
        ),
        (
            "a move between the caller's own tenants",
            "cleo PUT /documents/5",
            document(2, None, 3),
            403,
        ),
        (
            "an editor who takes a row over",
            "cleo PUT /documents/1",
            document(1, None, 3),
            403,
        ),
        (
            "a link to a foreign folder",
            "ana PUT /documents/1",
            document(1, Some(3), 1),
            403,
        ),
        (
            "a new row in a foreign folder",
            "ana POST /documents",
            document(1, Some(3), 1),
            403,
        ),
        (
            "a new row in another tenant",
            "ana POST /documents",
            document(2, None, 1),
            403,
        ),
        (
            "a share of a foreign row",
            "ana POST /shares",
            json!({ "document": 4, "account": 1, "can_edit": true }),
            403,
        ),
        (
            "a share with an outsider",
            "ana POST /shares",
            json!({ "document": 1, "account": 4, "can_edit": true }),
            403,
        ),
        (
            "a comment on a foreign row",
            "ana POST /comments",
            json!({ "document": 4, "author": 1, "text": "" }),
            403,
        ),
        (
            "a comment in another's name",
            "ana POST /comments",
            json!({ "document": 1, "author": 2, "text": "" }),
            403,
        ),
    ];
    let before = service.contents().await;
    for (mistake, call, body, status) in &mistakes {
        assert_eq!(
            service.send(&service.protected, call, body).await.0,
            *status,
            "{mistake}"
        );
        assert_eq!(service.contents().await, before, "{mistake}");
    }
    for (mistake, call, body, _) in &mistakes {
        assert_eq!(
            service.send(&service.plain, call, body).await.0,
            200,
            "{mistake}"
        );
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_bulk_call_and_a_job_touch_only_their_own_rows() {
    let service = Service::start().await;
    service
        .send(
            &service.protected,
            "ana DELETE /documents",
            &json!([1, 2, 3, 4]),
        )
        .await;
    assert_eq!(service.ids().await, [2, 3, 4, 5, 6]);
    sweep(&service.protected).await.unwrap();
    assert_eq!(service.ids().await, [2, 3, 4, 5]);
    service
        .send(&service.plain, "ana DELETE /documents", &json!([2, 4]))
        .await;
    assert_eq!(service.ids().await, [3, 5]);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn what_the_rules_allow_goes_through() {
    let service = Service::start().await;
    let share = json!({ "document": 100, "account": 2, "can_edit": true });
    for (call, body, status) in [
        ("ana POST /documents", document(1, Some(1), 1), 200),
        ("ana POST /shares", share.clone(), 200),
        ("ana POST /shares", share, 409),
        ("ben PUT /documents/100", document(1, Some(2), 1), 200),
        (
            "ben POST /comments",
            json!({ "document": 100, "author": 2, "text": "" }),
            200,
        ),
    ] {
        assert_eq!(
            service.send(&service.protected, call, &body).await.0,
            status,
            "{call}"
        );
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn one_command_starts_it() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_example-saas"))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let curl = lines.nth(2).unwrap().unwrap();
    let (header, address) = (
        curl.split('\'').nth(1).unwrap(),
        curl.split('/').nth(2).unwrap(),
    );
    let (mut connection, mut reply) = (
        std::net::TcpStream::connect(address).unwrap(),
        String::new(),
    );
    write!(connection, "GET /documents HTTP/1.0\r\n{header}\r\n\r\n").unwrap();
    connection.read_to_string(&mut reply).unwrap();
    Command::new("sh")
        .arg("-c")
        .arg(format!("kill {}", child.id()))
        .status()
        .unwrap();
    assert!(
        child.wait().unwrap().success() && reply.contains("Roadmap"),
        "{reply}"
    );
}
