use std::collections::HashMap;

use secure_testkit::App;
use secure_web::{SecurityLayer, Settings, SetupError};

use crate::fake::{Fake, as_user, builder};

const SAMPLE: &str = include_str!("../formats/settings-v1.toml");

#[tokio::test]
async fn every_key_of_version_1_takes_effect() {
    let settings = Settings::parse("v1.toml", SAMPLE).unwrap();
    let table: HashMap<String, String> = settings.wrapper("fake", |_| Ok(())).unwrap();
    assert_eq!(table["greeting"], "Egun on");

    let fake = Fake::default();
    let app = App::with_layer(fake.builder().settings(&settings).build().unwrap());
    let mut editor = as_user(&app, "editor")
        .peer("127.0.0.9")
        .header("x-forwarded-for", "127.0.1.1");
    let reply = editor.post("/gesti%C3%B3n/a", "").await;
    assert!(
        reply.status == 200
            && reply.header("set-cookie").starts_with("shop=")
            && !reply.header("set-cookie").contains("Secure")
    );
    assert_eq!(
        editor.send("PUT", "/gesti%C3%B3n/a", "").await.redirect(),
        (303, "/public/sorry")
    );
    assert_eq!((editor.get("/START").await.status, fake.calls()), (200, 1));
    let page = editor.get("/leave").await.text;
    assert!(
        page.contains("lang=\"es\"")
            && page.contains("Cerrar sesión")
            && page.contains("href=\"/start\"")
    );
    assert_eq!(
        editor.post("/leave", "").await.redirect(),
        (303, "/public/bye")
    );
    assert_eq!(
        editor
            .cookie("who", "reader")
            .get("/start")
            .await
            .redirect(),
        (302, "/welcome")
    );
    assert_eq!(as_user(&app, "editor").me().await["authenticated"], false);

    let foreign = app.client().header("sec-fetch-site", "cross-site");
    assert_eq!(
        foreign.clone().post("/public/hooks/a", "").await.status,
        200
    );
    assert_eq!(
        foreign
            .header("origin", "https://partner.example")
            .post("/public/a", "")
            .await
            .status,
        200
    );
}

#[test]
fn a_mistake_names_its_file_and_line() {
    let url = "[[url]]\naccess = 'permitAll'\n";
    for (text, line, expected) in [
        ("\ncaching_perod = 1", 2, "unknown field `caching_perod`"),
        ("[logout]\nmode = 'all'", 2, "unknown variant"),
        ("[texts]\n\nlogout = ''", 3, "unknown field"),
        ("caching_period = -1", 1, "invalid value"),
        ("provider_timeout = 0", 1, "nonzero"),
        ("version = 2", 1, "version 1"),
        ("a = = 1", 1, ""),
        ("home_url = '//evil.example'", 1, "neither a path"),
        ("home_url = '/a/../b'", 1, "neither a path"),
        (
            "public_url = 'https://a.example/app'",
            1,
            "scheme and a host",
        ),
        ("trusted_proxies = ['::1/129']", 1, "mask"),
        ("[session]\ncookie = 'a;b'", 2, "cookie name"),
        (
            "[[url]]\nant = '/a'\naccess = 'hasRol(\"A\")'",
            3,
            "did you mean `hasRole`?",
        ),
        ("[[url]]\nant = '/a'\naccess = ''", 3, "empty"),
        ("[[url]]\nant = '/a'", 1, "missing field `access`"),
        (&format!("{url}regex = '/('"), 3, "unclosed group"),
        (
            &format!("{url}ant = '/a'\nmethods = ['DELET']"),
            4,
            "not an HTTP method",
        ),
        (&format!("{url}ant = '/a'\nmethods = []"), 1, "is empty"),
        (&format!("{url}ant = '/a'\nregex = '/a'"), 1, "exactly one"),
        (
            &format!("{url}ant = '/**'\n{url}ant = '/a'"),
            6,
            "can never apply",
        ),
    ] {
        let error = Settings::parse("s.toml", text)
            .and_then(|s| builder().settings(&s).build())
            .unwrap_err();
        let printed = error.to_string();
        assert!(
            printed.starts_with(&format!("s.toml:{line}: ")) && printed.contains(expected),
            "{text:?}: {printed}"
        );
    }
}

#[test]
fn a_wrappers_mistake_has_its_line_and_shows_no_secret() {
    let settings = Settings::parse("s.toml", "\n[wrapper.a]\nport = 1\npassword = 'hush'").unwrap();
    let refuse = |_: &HashMap<String, serde_json::Value>| Err(SetupError::new("no"));
    assert_eq!(
        settings.wrapper("a", refuse).unwrap_err().to_string(),
        "s.toml:2: no"
    );
    assert!(
        settings
            .wrapper("b", refuse)
            .unwrap_err()
            .to_string()
            .contains("no [wrapper.b]")
    );
    assert_eq!(
        settings
            .wrapper::<HashMap<String, String>>("a", |_| Ok(()))
            .unwrap_err()
            .line(),
        Some(3)
    );
    let broken = Settings::parse("s.toml", "password = 'hush").unwrap_err();
    assert!(!format!("{settings:?} {broken:?}").contains("hush"));
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
    let file = tempfile::NamedTempFile::new().unwrap();
    let read = |bytes: Vec<u8>| {
        std::fs::write(&file, bytes).unwrap();
        Settings::read(&file)
    };
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(SAMPLE, u16::to_le_bytes),
        SAMPLE.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(
            read(bytes).unwrap().url_rules()[1].to_string(),
            "GET POST regex /gestión/.*"
        );
    }
    let mixed = read([b"\n# \xf1\n", SAMPLE.as_bytes()].concat()).unwrap_err();
    assert!(mixed.to_string().contains("line 2 is not UTF-8"));
    assert!(
        read(vec![b'#'; 2 << 20])
            .unwrap_err()
            .to_string()
            .contains("larger than 1 MiB")
    );
    assert!(
        Settings::read("no/such.toml")
            .unwrap_err()
            .to_string()
            .starts_with("no/such.toml: cannot be read")
    );
}

#[test]
fn the_builder_reports_the_line_of_a_bad_call_and_what_is_missing() {
    let (line, error) = (line!(), builder().rule("/**", "hasRol('A')").build());
    assert_eq!(error.unwrap_err().line(), Some(line));
    let open = || builder().rule("/**", "permitAll");
    for (builder, expected) in [
        (builder(), "no URL rule"),
        (
            SecurityLayer::builder().rule("/**", "permitAll"),
            "no wrapper",
        ),
        (open().wrapper(Fake::default()), "two wrappers"),
        (open().logout_path("/login"), "another page"),
        (open().trusted_proxy("proxy"), "not an IPv4"),
        (open().max_logins(0), "more than zero"),
        (open().trusted_proxy("::/0"), "every address"),
        (
            open().public_url("http://shop.example"),
            "drop the session cookie",
        ),
    ] {
        assert!(
            builder.build().unwrap_err().to_string().contains(expected),
            "{expected}"
        );
    }
}
