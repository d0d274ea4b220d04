//! Each route, through HTTP, as each kind of user.

use axum::body::{Body, Bytes, to_bytes};
use axum::http::{HeaderMap, Request};
use example_tracker::{ACME, Tokens};
use serde_json::{Value, json};
use tower::ServiceExt;

/// The order of every list of statuses below.
const USERS: [&str; 8] = [
    "owner", "admin", "author", "teammate", "guest", "outsider", "support", "visitor",
];

const TYPO: usize = 0;
const KEYS: usize = 1;
const ORPHAN: usize = 2;

#[derive(Debug, PartialEq)]
struct Reply {
    status: u16,
    headers: HeaderMap,
    body: Bytes,
}

impl Reply {
    fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}

struct Tracker(axum::Router, Tokens);

impl Tracker {
    async fn new() -> Self {
        let (router, tokens) = example_tracker::app().await.unwrap();
        Self(router, tokens)
    }

    async fn send(&self, user: &str, method: &str, path: &str, body: &Value) -> Reply {
        let token = self.1.get(user).copied().unwrap_or_default();
        let request = Request::builder()
            .method(method)
            .uri(path)
            .header("authorization", format!("Bearer {token}"))
            .header("content-type", "application/json")
            .body(Body::from(body.to_string()));
        let (head, body) = self
            .0
            .clone()
            .oneshot(request.unwrap())
            .await
            .unwrap()
            .into_parts();
        Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            body: to_bytes(body, usize::MAX).await.unwrap(),
        }
    }

    async fn get(&self, user: &str, path: &str) -> Reply {
        self.send(user, "GET", path, &Value::Null).await
    }

    async fn issues(&self) -> Value {
        self.get("owner", &format!("/orgs/{ACME}/issues"))
            .await
            .json()
    }

    async fn issue(&self, index: usize) -> String {
        format!(
            "/issues/{}",
            self.issues().await[index]["id"].as_str().unwrap()
        )
    }

    async fn id(&self, user: &str) -> String {
        self.get(user, "/me").await.json()["id"]
            .as_str()
            .unwrap()
            .to_owned()
    }
}

/// Each user's status for a change, on a fresh tracker. The issues must change exactly with a 200.
async fn statuses(request: impl AsyncFn(&Tracker) -> (&'static str, String, Value)) -> Vec<u16> {
    let mut all = Vec::new();
    for user in USERS {
        let tracker = Tracker::new().await;
        let ((method, path, body), before) = (request(&tracker).await, tracker.issues().await);
        let status = tracker.send(user, method, &path, &body).await.status;
        assert_eq!(
            tracker.issues().await != before,
            status == 200,
            "{user} {path}"
        );
        all.push(status);
    }
    all
}

#[tokio::test]
async fn a_list_has_only_what_the_user_may_see() {
    let tracker = Tracker::new().await;
    for (user, expected) in USERS.into_iter().zip([
        Ok(3),
        Ok(3),
        Ok(2),
        Ok(3),
        Ok(2),
        Err(404),
        Err(404),
        Err(404),
    ]) {
        let reply = tracker.get(user, &format!("/orgs/{ACME}/issues")).await;
        let count = (reply.status == 200).then(|| reply.json().as_array().unwrap().len());
        assert_eq!(count.ok_or(reply.status), expected, "{user}");
    }
}

#[tokio::test]
async fn a_page_is_full_and_the_total_counts_no_hidden_issue() {
    let tracker = Tracker::new().await;
    let all = tracker.issues().await;
    for (user, second, total) in [("teammate", KEYS, "3"), ("guest", ORPHAN, "2")] {
        let path = format!("/orgs/{ACME}/issues?skip=1&size=1");
        let reply = tracker.get(user, &path).await;
        assert_eq!(reply.json(), json!([all[second]]));
        assert_eq!(reply.headers["x-total-count"], total);
    }
}

#[tokio::test]
async fn a_hidden_issue_answers_as_a_missing_one_does() {
    let tracker = Tracker::new().await;
    let keys = tracker.issue(KEYS).await;
    for (user, status) in USERS
        .into_iter()
        .zip([200, 200, 404, 200, 404, 404, 404, 401])
    {
        let (hidden, missing) = (
            tracker.get(user, &keys).await,
            tracker.get(user, &format!("/issues/{ACME}")).await,
        );
        assert_eq!(hidden.status, status, "{user}");
        if status != 200 {
            assert_eq!(hidden, missing);
        }
    }
}

#[tokio::test]
async fn members_open_issues_for_all_or_for_a_team_of_their_own() {
    let path = || format!("/orgs/{ACME}/issues");
    let for_all = statuses(async |_| ("POST", path(), json!({ "title": "New" })));
    assert_eq!(for_all.await, [200, 200, 200, 200, 403, 404, 404, 404]);
    let for_team = statuses(async |tracker| ("POST", path(), tracker.issues().await[KEYS].clone()));
    assert_eq!(for_team.await, [403, 403, 403, 200, 403, 404, 404, 404]);
}

#[tokio::test]
async fn the_author_and_the_admins_rename_an_issue() {
    for (issue, expected) in [
        (TYPO, [200, 200, 200, 403, 403, 404, 404, 401]),
        (KEYS, [200, 200, 404, 200, 404, 404, 404, 401]),
        (ORPHAN, [200, 200, 403, 403, 403, 404, 404, 401]),
    ] {
        let renames =
            statuses(async |tracker| ("PATCH", tracker.issue(issue).await, json!("Renamed")));
        assert_eq!(renames.await, expected);
    }
    let tracker = Tracker::new().await;
    let typo = tracker.issue(TYPO).await;
    assert_eq!(
        tracker
            .send("guest", "PATCH", &typo, &json!("x"))
            .await
            .json()["reason"],
        "not_yours"
    );
    for (user, editable) in [("guest", false), ("author", true)] {
        assert_eq!(tracker.get(user, &typo).await.json()["editable"], editable);
    }
}

#[tokio::test]
async fn an_assignee_closes_an_issue_too_if_they_may_see_it() {
    for (issue, expected) in [
        (TYPO, [200, 200, 200, 200, 403, 404, 404, 401]),
        (KEYS, [200, 200, 404, 200, 404, 404, 404, 401]),
        (ORPHAN, [200, 200, 403, 403, 403, 404, 404, 401]),
    ] {
        let closes =
            statuses(async |tracker| ("POST", tracker.issue(issue).await + "/close", Value::Null));
        assert_eq!(closes.await, expected);
    }
}

#[tokio::test]
async fn an_admin_gives_ranks_up_to_their_own() {
    for (rank, expected) in [
        ("Admin", [200, 200, 403, 403, 403, 404, 404, 404]),
        ("Owner", [200, 403, 403, 403, 403, 404, 404, 404]),
    ] {
        for (user, status) in USERS.into_iter().zip(expected) {
            let tracker = Tracker::new().await;
            let path = format!("/orgs/{ACME}/members/{}", tracker.id("author").await);
            assert_eq!(
                tracker.send(user, "POST", &path, &json!(rank)).await.status,
                status,
                "{user}"
            );
            let sees_keys = tracker
                .get("author", &tracker.issue(KEYS).await)
                .await
                .status
                == 200;
            assert_eq!(sees_keys, status == 200);
        }
    }
}

#[tokio::test]
async fn only_support_acts_as_a_customer_and_sees_what_they_do() {
    let tracker = Tracker::new().await;
    let keys = tracker.issue(KEYS).await;
    let as_teammate = format!("/support/{}{keys}", tracker.id("teammate").await);
    for (user, status) in USERS
        .into_iter()
        .zip([403, 403, 403, 403, 403, 403, 200, 401])
    {
        assert_eq!(
            tracker.get(user, &as_teammate).await.status,
            status,
            "{user}"
        );
        assert_eq!(
            tracker.get(user, "/me").await.json()["support"] == true,
            status == 200
        );
    }
    let as_guest = format!("/support/{}{keys}", tracker.id("guest").await);
    assert_eq!(tracker.get("support", &as_guest).await.status, 404);
}
