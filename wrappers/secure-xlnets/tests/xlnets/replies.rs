//! Which parts of a request and of a reply count.

use std::time::Duration;

use secure_testkit::App;
use secure_web::SecurityLayer;
use secure_xlnets::Operation;
use secure_xlnets::stand_in::Fault;

use crate::Rig;

fn parameter(id: &str, value: &str) -> String {
    format!("<parametro id='{id}'><valor>{value}</valor></parametro>")
}

fn reply(content: &str) -> Option<Fault> {
    let document = format!("<n38><elementos>{content}</elementos></n38>");
    Some(Fault::Reply(200, document.into()))
}

#[tokio::test]
async fn only_the_parameter_that_names_an_instance_gives_a_role() {
    let rig = Rig::new().await;
    for (id, expected) in [("cn", (403, 0)), ("n38uidobjseguridad", (200, 1))] {
        let (open, close) = ("<elemento>".repeat(3), "</elemento>".repeat(3));
        let item = [open, parameter(id, "EDITOR"), close].concat();
        rig.0.set_fault(Operation::SecurityItem, reply(&item));
        let app = rig.app();
        let status = rig.log_in(app.client(), "ana").get("/orders").await.status;
        assert_eq!((status, app.runs()), expected, "{id}");
    }
}

#[tokio::test]
async fn an_element_of_another_subtype_is_no_session() {
    let rig = Rig::new().await;
    for (subtype, expected) in [("N38Other", (503, 0)), ("N38Sesion", (200, 1))] {
        let app = rig.app();
        let mut ana = rig.log_in(app.client(), "ana");
        let content = [
            parameter("n38uidsesion", &ana.cookies["n38UidSesion"]),
            parameter("n38organizacion", "1"),
            parameter("n38personauid", "ana"),
        ]
        .concat();
        let element = format!("<elemento subtipo='{subtype}'>{content}</elemento>");
        rig.0.set_fault(Operation::Session, reply(&element));
        let status = ana.get("/orders").await.status;
        assert_eq!((status, app.runs()), expected, "{subtype}");
    }
}

#[tokio::test]
async fn a_cached_login_needs_the_cookies_with_an_underscore_too() {
    let rig = Rig::new().await;
    let layer = SecurityLayer::builder().wrapper(rig.wrapper().build().unwrap());
    let app = App::new(layer.caching_period(Duration::from_secs(60)));
    let mut without = rig.log_in(app.client(), "ana");
    let mut with = without.clone().cookie("n38_secret", "1");
    assert_eq!(with.get("/orders").await.status, 200);
    let refusal = Fault::Reply(200, "<n38><error/></n38>".into());
    rig.0.set_fault(Operation::Session, Some(refusal));
    assert_eq!((without.get("/orders").await.status, app.runs()), (302, 1));
    assert_eq!(with.get("/orders").await.status, 200);
}

#[tokio::test]
async fn more_than_16_cookies_are_refused() {
    let rig = Rig::new().await;
    for (count, expected) in [(16, (200, 1)), (17, (400, 0))] {
        let app = rig.app();
        let mut ana = rig.log_in(app.client(), "ana");
        for number in ana.cookies.len()..count {
            ana = ana.cookie(&format!("n38x{number}"), "1");
        }
        assert_eq!((ana.get("/orders").await.status, app.runs()), expected);
    }
}
