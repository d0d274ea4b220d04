use std::sync::{Arc, Mutex};
use std::time::Duration;

use secure_testkit::{App, Log};
use secure_web::SecurityLayer;
use secure_web::wrapper::{BoxError, StoredUser, UserQuery, UserStore, async_trait};
use secure_xlnets::stand_in::{Fault, StandInUser};
use secure_xlnets::{Cookies, Operation, Xlnets, XlnetsApi};

use crate::Rig;

fn reply(status: u16, body: &str) -> Fault {
    Fault::Reply(status, body.into())
}

#[tokio::test]
async fn each_fault_of_each_operation_gives_503_leaks_nothing_and_passes() {
    let (log, rig) = (Log::capture(), Rig::new().await);
    let wrapper = rig
        .wrapper()
        .timeout(Duration::from_secs(1))
        .build()
        .unwrap();
    let app = App::new(
        SecurityLayer::builder()
            .wrapper(wrapper)
            .caching_period(Duration::from_secs(60)),
    );
    let faults = [
        Fault::Delay(Duration::from_secs(30)),
        reply(500, "<n38><error/></n38>"),
        reply(302, ""),
        reply(200, ""),
        reply(200, "<html><body>hush</body></html>"),
        reply(200, "<n38/>"),
        reply(200, "<n38><elementos><elemento subtipo='N38Sesion'><hush>"),
        reply(200, "<n38><elementos>&hush;</elementos></n38>"),
        reply(
            200,
            "<!DOCTYPE n38 [<!ENTITY hush 'x'>]><n38><elementos/></n38>",
        ),
        reply(
            200,
            &format!("<n38><elementos/>{}</n38>", " ".repeat(1 << 20)),
        ),
        reply(
            200,
            &format!(
                "<n38>{}{}</n38>",
                "<a>".repeat(100_000),
                "</a>".repeat(100_000)
            ),
        ),
    ];
    for operation in [
        Operation::Session,
        Operation::SecurityItem,
        Operation::Person,
    ] {
        let (mut ana, runs) = (rig.log_in(app.client(), "ana"), app.runs());
        for fault in &faults {
            rig.0.set_fault(operation, Some(fault.clone()));
            assert_eq!(
                (ana.get("/orders").await.status, app.runs()),
                (503, runs),
                "{operation}"
            );
        }
        rig.0.set_fault(operation, None);
        assert_eq!(ana.get("/orders").await.status, 200);
        assert!(!log.text().contains(&ana.cookies["n38UidSesion"]));
    }
    let text = log.text();
    assert!(text.contains("reply has a DTD") && text.contains("answered 302"));
    assert!(text.contains("\"provider_timeout\"") && text.contains("\"provider_error\""));
    assert!(
        !text.contains("hush")
            && !text.contains("stand-in-password")
            && !text.contains("00000001R")
    );
}

#[tokio::test]
async fn an_error_document_means_a_login_unless_that_would_loop() {
    let rig = Rig::new().await;
    let app = rig.app();
    for body in [
        "<n38><error/></n38>",
        "<n38><elementos/><warning><motivo>x</motivo></warning></n38>",
    ] {
        for (operation, status) in [
            (Operation::Session, 302),
            (Operation::SecurityItem, 503),
            (Operation::Person, 503),
        ] {
            rig.0.set_fault(operation, Some(reply(200, body)));
            assert_eq!(
                rig.log_in(app.client(), "ana").get("/orders").await.status,
                status
            );
            rig.0.set_fault(operation, None);
        }
    }
    assert_eq!(app.runs(), 0);
}

struct Down;

#[async_trait]
impl UserStore for Down {
    async fn lookup(&self, _: &UserQuery<'_>) -> Result<StoredUser, BoxError> {
        Err("the database is down".into())
    }
}

#[tokio::test]
async fn a_missing_name_or_a_failing_source_of_roles_gives_503() {
    let none: [&str; 0] = [];
    let rig = Rig::with([
        StandInUser::staff("nameless", "A", "B").with_parameter("n38personauid", none),
        StandInUser::staff("homeless", "A", "B").with_parameter("n38organizacion", none),
        StandInUser::code_card("no-cn").with_parameter("n38subjectcert", ["O=x"]),
        StandInUser::code_card("broken").with_parameter("n38subjectcert", ["CN=\"x"]),
    ])
    .await;
    let plain = ["nameless", "homeless", "no-cn", "broken"].map(|id| (id, rig.wrapper()));
    let failing = [
        ("ana", rig.wrapper().store(Down)),
        ("1A", rig.wrapper().store(Down)),
        (
            "ana",
            rig.wrapper().extra_applications_with(|_| Err("no".into())),
        ),
        (
            "ana",
            rig.wrapper()
                .extra_applications((0..64).map(|n| n.to_string())),
        ),
    ];
    for (id, wrapper) in plain.into_iter().chain(failing) {
        let app = App::behind(wrapper.build().unwrap());
        assert_eq!(
            (
                rig.log_in(app.client(), id).get("/me").await.status,
                app.runs()
            ),
            (503, 0),
            "{id}"
        );
    }
}

/// Records what it is sent. No security item answers until both have been asked for.
struct Spy(Arc<Mutex<Vec<String>>>, tokio::sync::Barrier);

#[async_trait]
impl XlnetsApi for Spy {
    async fn session(&self, cookies: &Cookies) -> Result<Vec<u8>, BoxError> {
        self.0
            .lock()
            .unwrap()
            .push(format!("{} {cookies:?}", cookies.to_header()));
        let parameters = [
            ("n38uidsesion", "1"),
            ("n38organizacion", "1"),
            ("n38personauid", "*)(uid=\\"),
        ];
        let parameters = parameters
            .map(|(id, value)| format!("<parametro id='{id}'><valor>{value}</valor></parametro>"));
        Ok(format!(
            "<n38><elemento subtipo='N38Sesion'>{}</elemento></n38>",
            parameters.concat()
        )
        .into())
    }

    async fn security_item(&self, _: &Cookies, application: &str) -> Result<Vec<u8>, BoxError> {
        self.1.wait().await;
        let instance = "<parametro id='n38uidobjseguridad'><valor>BANNED</valor></parametro>";
        let content = match application {
            "BROKEN" => return Err("down".into()),
            "WARNING" | "W77B,Z99C" => "<warning><motivo>x</motivo></warning>",
            "ERROR" => "<error/>",
            "BOTH" => "<warning/><error/>",
            "PART" => &format!(
                "<warning/><elementos>{}{instance}{}</elementos>",
                "<elemento>".repeat(3),
                "</elemento>".repeat(3)
            ),
            _ => "<elementos/>",
        };
        Ok(format!("<n38>{content}</n38>").into())
    }

    async fn person(&self, filter: &str) -> Result<Vec<u8>, BoxError> {
        self.0.lock().unwrap().push(filter.to_owned());
        Ok("<n38><elemento subtipo='n38persona'/></n38>".into())
    }

    async fn destroy(&self, _: &str) -> Result<Vec<u8>, BoxError> {
        Err("nobody logs out here".into())
    }
}

#[tokio::test]
async fn applications_are_fetched_together_one_failure_fails_all_and_input_stays_text() {
    for (extra, status) in [("W77B", 200), ("BROKEN", 503)] {
        let sent = Arc::default();
        let wrapper = Xlnets::builder()
            .application("X21A")
            .login_url("https://xlnets.example")
            .extra_applications([extra]);
        let app = App::behind(
            wrapper
                .api(Spy(Arc::clone(&sent), tokio::sync::Barrier::new(2)))
                .build()
                .unwrap(),
        );
        let client = app
            .client()
            .cookie("other", "private")
            .cookie("n38UidSistemasXLNetS", "\"s\"");
        assert_eq!(
            client
                .cookie("n38UidSesion", "1, n38x=\"é")
                .get("/me")
                .await
                .status,
            status
        );
        let cookies = r#"n38UidSesion=1%2C%20n38x=%22%C3%A9; n38UidSistemasXLNetS=s ["n38UidSesion", "n38UidSistemasXLNetS"]"#;
        assert_eq!(*sent.lock().unwrap(), [cookies, r"uid=\2a\29\28uid=\5c"]);
    }
}

#[tokio::test]
async fn only_a_bare_warning_for_an_extra_application_means_no_rights_there() {
    for (own, extra, expected) in [
        ("X21A", "WARNING", (200, 1)),
        ("WARNING", "X21A", (503, 0)),
        ("X21A", "W77B,Z99C", (503, 0)),
        ("X21A", "ERROR", (503, 0)),
        ("X21A", "BOTH", (503, 0)),
        ("X21A", "PART", (503, 0)),
    ] {
        let wrapper = Xlnets::builder()
            .application(own)
            .login_url("https://xlnets.example")
            .extra_applications([own, extra])
            .api(Spy(Arc::default(), tokio::sync::Barrier::new(2)));
        let app = App::behind(wrapper.build().unwrap());
        let reply = app.client().cookie("n38UidSesion", "1").get("/me").await;
        assert_eq!((reply.status, app.runs()), expected, "{own} {extra}");
    }
}
