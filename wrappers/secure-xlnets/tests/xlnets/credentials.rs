use secure_runtime::Authentication;
use secure_testkit::App;
use secure_web::wrapper::{AuthError, BoxError, StoredUser, UserQuery, UserStore, async_trait};
use secure_web::{CredentialsHook, RequestInfo, SecurityLayer, Settings};
use secure_xlnets::stand_in::{Fault, StandInUser};
use secure_xlnets::{AnonymousCredentials, Operation, SessionDocument, XlnetsBuilder};
use serde_json::json;

use crate::Rig;

#[tokio::test]
async fn staff_citizens_and_code_cards_get_every_field() {
    let rig = Rig::new().await;
    let staff = rig.me(rig.wrapper(), "ana").await;
    assert_eq!(
        staff["authorities"],
        json!(["ROLE_EDITOR", "ROLE_X21A-IN-0001"])
    );
    assert_eq!(
        staff["credentials"],
        json!({
            "nif": "00000001R", "policy": "NO", "user_name": "ana", "name": "Ana", "surname": "Muñoz €",
            "full_name": "Ana Muñoz €", "position": "1001", "is_certificate": false, "ends_provider_login": true,
            "profiles": ["EDITOR", "X21A-IN-0001"], "subject": {},
        })
    );
    assert_eq!(
        rig.me(rig.wrapper(), "1A").await["credentials"],
        json!({
            "nif": "1A", "policy": "2.999.1", "user_name": "Iñaki Pérez, Jr", "name": "Iñaki", "surname": "Pérez, Jr",
            "full_name": "Iñaki Pérez, Jr", "position": "udaAnonymousPosition", "is_certificate": true,
            "ends_provider_login": true, "profiles": ["udaAnonymousProfile"],
            "subject": {
                "SERIALNUMBER": ["1A"], "GIVENNAME": ["Iñaki"], "SURNAME": ["Pérez, Jr"], "CN": ["Iñaki Pérez, Jr"],
                "OU": ["Ciudadanía", "Pruebas"], "C": ["ES"],
            },
        })
    );
    let card = rig.me(rig.wrapper(), "3C").await;
    assert_eq!(
        (&card["user"], &card["credentials"]["subject"]),
        (&json!("3C"), &json!({ "CN": ["3C"] }))
    );
}

#[tokio::test]
async fn a_policy_that_is_no_or_missing_is_no_certificate() {
    let user = |policy| {
        StandInUser::staff(policy, "A", "B").with_parameter("n38certificadopoliticas", [policy])
    };
    let rig = Rig::with([
        user("No"),
        user(" ")
            .with_parameter("n38organizacion", ["0"])
            .with_parameter("n38subjectcert", ["CN=A"]),
    ])
    .await;
    for id in ["No", " "] {
        assert_eq!(
            rig.me(rig.wrapper(), id).await["credentials"]["is_certificate"],
            false
        );
    }
}

#[tokio::test]
async fn every_encoding_comments_and_unknown_parameters_give_the_same_user() {
    let rig = Rig::new().await;
    let body = "<!-- a --><n38><elementos><elemento subtipo='N38Sesion'><parametro id='new'><valor/></parametro>\
        <parametro id='n38uidsesion'><valor>1</valor></parametro><parametro id='n38organizacion'><valor> 0 </valor></parametro>\
        <parametro id='n38subjectcert'><valor/><valor>CN=Iñ<!-- b -->aki &amp; <![CDATA[Co]]></valor></parametro></elemento></elementos></n38>";
    let declared = |label| format!("<?xml version='1.0' encoding='{label}'?>\r\n{body}");
    let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    for bytes in [
        latin1(&declared("ISO-8859-1")),
        latin1(body),
        latin1(&declared("macintosh").replace('ñ', "\u{96}")),
        declared("UTF-8").into(),
        body.into(),
        format!("\u{feff}{}", declared("UTF-8")).into(),
        format!("\u{feff}{}", declared("UTF-16"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
    ] {
        rig.0
            .set_fault(Operation::Session, Some(Fault::Reply(200, bytes)));
        assert_eq!(rig.me(rig.wrapper(), "1A").await["user"], "Iñaki & Co");
    }
}

#[tokio::test]
async fn extra_applications_add_their_instances() {
    let rig = Rig::new().await;
    let by_user = |session: &SessionDocument| {
        Ok(session
            .get_all("n38personauid")
            .map(|_| "Z99C".to_owned())
            .collect())
    };
    let me = rig
        .me(
            rig.wrapper()
                .extra_applications(["W77B", "X21A"])
                .extra_applications_with(by_user),
            "ana",
        )
        .await;
    assert_eq!(
        me["credentials"]["profiles"],
        json!(["EDITOR", "W77B-IN-0001", "X21A-IN-0001", "Z99C-IN-0001"])
    );
    assert_eq!(rig.0.calls(Operation::SecurityItem), 3);
}

struct Echo;

#[async_trait]
impl UserStore for Echo {
    async fn lookup(&self, user: &UserQuery<'_>) -> Result<StoredUser, BoxError> {
        let organisation = user
            .document::<SessionDocument>()
            .unwrap()
            .get("n38organizacion")
            .unwrap();
        Ok(match user.dni().unwrap() {
            "2B" => StoredUser::new(),
            dni => StoredUser::new()
                .with_position("stored")
                .with_roles([format!("{}/{dni}/{organisation}", user.user_name())]),
        })
    }
}

#[tokio::test]
async fn the_store_gives_citizens_their_position_and_everyone_roles() {
    let rig =
        Rig::with([StandInUser::citizen("4D", "A", "B").with_parameter("dni", ["other"])]).await;
    for (id, position, profiles) in [
        ("4D", "stored", json!(["A B/4D/0"])),
        ("3C", "stored", json!(["3C/3C/0"])),
        ("2B", "udaAnonymousPosition", json!([])),
        (
            "ana",
            "1001",
            json!(["EDITOR", "X21A-IN-0001", "ana/00000001R/1"]),
        ),
    ] {
        let credentials = &rig.me(rig.wrapper().store(Echo), id).await["credentials"];
        assert_eq!(
            (&credentials["position"], &credentials["profiles"]),
            (&json!(position), &profiles)
        );
    }
}

/// Shows what the serialised caller leaves out.
struct Reveal;

#[async_trait]
impl CredentialsHook for Reveal {
    async fn adjust(
        &self,
        who: Authentication,
        _: &RequestInfo<'_>,
    ) -> Result<Authentication, AuthError> {
        let credentials = who.credentials();
        let office = credentials
            .extension::<AnonymousCredentials>()
            .unwrap()
            .get("office");
        let name = [
            office,
            credentials.session_id(),
            credentials.validation_id(),
        ]
        .map(Option::unwrap)
        .join(" ");
        Ok(who.to_builder().name(name).build())
    }
}

#[tokio::test]
async fn every_setting_of_version_1_takes_effect() {
    let rig = Rig::new().await;
    let text = include_str!("settings-v1.toml").replace("http://127.0.0.1:2", rig.0.url());
    let wrapper =
        XlnetsBuilder::from_settings(&Settings::parse("v1.toml", &text).unwrap()).unwrap();
    let app = App::new(
        SecurityLayer::builder()
            .wrapper(wrapper.build().unwrap())
            .credentials_hook(Reveal),
    );

    let mut ana = rig.log_in(app.client(), "ana");
    let (me, id) = (ana.me().await, &ana.cookies["n38UidSesion"]);
    assert_eq!(me["user"], format!("Gasteiz {id} standin-{id}"));
    assert_eq!(
        me["credentials"]["profiles"],
        json!(["EDITOR", "Publico", "W77B-IN-0001", "X21A-IN-0001"])
    );
    let citizen = rig.log_in(app.client(), "1A").me().await;
    assert_eq!(
        (&citizen["authorities"], &citizen["credentials"]["position"]),
        (&json!(["ROLE_CITIZEN"]), &json!("none"))
    );
    let login = "https://xlnets.example/login?lang=eu&N38API=http%3A%2F%2Fshop.example%2Forders%3Fa%3D1%26b";
    assert_eq!(
        app.client()
            .header("host", "shop.example")
            .get("/orders?a=1&b")
            .await
            .redirect(),
        (302, login)
    );
}

#[test]
fn bad_settings_stop_the_start() {
    for (table, expected) in [
        (
            "gateway_url = 'http://gateway.example'",
            "s.toml:1: `gateway_url` has no TLS",
        ),
        (
            "person_url = 'https://user:hush@gateway.example'",
            "no password",
        ),
        ("extra_applications = ['']", "is empty"),
        ("aplication = 'X'", "s.toml:2: unknown field"),
        (
            "gateway_url = 'http://gateway.example'\nallow_plain = true",
            "needs `application`",
        ),
        ("application = 'X'", "needs `gateway_url`"),
    ] {
        let settings = Settings::parse("s.toml", &format!("[wrapper.xlnets]\n{table}")).unwrap();
        let error = XlnetsBuilder::from_settings(&settings)
            .and_then(XlnetsBuilder::build)
            .unwrap_err()
            .to_string();
        assert!(
            error.contains(expected) && !error.contains("hush"),
            "{error}"
        );
    }
}

#[tokio::test]
async fn a_bare_separator_in_a_subject_is_part_of_the_value() {
    let subject = r#"CN=PÉREZ, ANA, O=PRUEBA, S.A., OU=I+D; NORTE, OU="A, B", OU=C\, D, C=ES"#;
    let users = [
        StandInUser::staff("staff", "A", "B"),
        StandInUser::code_card("citizen"),
    ];
    let rig = Rig::with(users.map(|user| user.with_parameter("n38subjectcert", [subject]))).await;
    for (id, name) in [("staff", "staff"), ("citizen", "PÉREZ, ANA")] {
        let me = rig.me(rig.wrapper(), id).await;
        assert_eq!(me["user"], name);
        assert_eq!(
            me["credentials"]["subject"],
            json!({ "CN": ["PÉREZ, ANA"], "O": ["PRUEBA, S.A."], "OU": ["I+D; NORTE", "A, B", "C, D"], "C": ["ES"] })
        );
    }
}

#[tokio::test]
async fn the_person_is_asked_for_with_the_users_cookies() {
    let echo = async |headers: axum::http::HeaderMap| {
        let cookies = headers["cookie"].to_str().unwrap();
        format!(
            "<n38><elemento subtipo='n38persona'><parametro id='cn'><valor>{cookies}</valor></parametro></elemento></n38>"
        )
    };
    let address = secure_testkit::serve(axum::Router::new().fallback(echo)).await;
    let rig = Rig::new().await;
    let wrapper = rig
        .wrapper()
        .operation_url(Operation::Person, format!("http://{address}"));
    let mut ana = rig.log_in(App::behind(wrapper.build().unwrap()).client(), "ana");
    let sent = ana.cookie_header();
    assert_eq!(ana.me().await["credentials"]["full_name"], sent);
}
