//! Imports XML, and sends requests through a layer that has the settings.

mod chains;
mod input;
mod malformed;
mod regexes;
mod rules;
mod site;
mod uda;
mod unknown;
mod versions;

use secure_import::{Imported, Options, XmlFile};
use secure_mock::MockBuilder;
use secure_testkit::{App, serve};
use secure_web::{SecurityLayer, Settings};

use site::Run;

const XML: &str = include_str!("spring/security.xml");

fn import(xml: impl AsRef<[u8]>, part: fn(Imported) -> String) -> Run {
    let (name, bytes) = ("in.xml", xml.as_ref());
    let options = Options {
        base_package: Some("org.shop.app"),
        ..Options::default()
    };
    Run::of(&[XmlFile { name, bytes }], options, part)
}

fn both(imported: Imported) -> String {
    imported.rust + &imported.toml
}

#[tokio::test(flavor = "multi_thread")]
async fn a_server_starts_on_the_imported_settings() {
    let settings = Settings::parse("imported.toml", &import(XML, |it| it.toml).out).unwrap();
    let xlnets = secure_xlnets::XlnetsBuilder::from_settings(&settings).unwrap();
    assert!(format!("{xlnets:?}").contains(r#"["W77B", "Z99C"]), use_xlnet_profiles: true, anonymous_credentials: {"position": "none"}"#));
    assert!(
        format!(
            "{:?}",
            secure_sql::SqlStoreBuilder::from_settings(&settings)
        )
        .contains("SELECT r")
    );

    let mock = MockBuilder::from_settings(&settings)
        .unwrap()
        .allow_in_release(true)
        .build()
        .unwrap();
    let app = App::with_layer(
        SecurityLayer::builder()
            .settings(&settings)
            .wrapper(mock)
            .build()
            .unwrap(),
    );
    let mut firm = app.client().cookie("udaMockUserName", "firm");
    for (method, path) in [("GET", "/check"), ("DELETE", "/orders/1")] {
        assert_eq!(
            (firm.send(method, path, "").await.status, app.runs()),
            (403, 0)
        );
    }
    assert_eq!(
        [
            firm.get("/orders/1").await.status,
            app.client().get("/orders/1").await.status
        ],
        [200, 302]
    );
    assert_eq!(
        firm.me().await["credentials"]["subject"]["OU"],
        serde_json::json!(["a", "b"])
    );

    let mut socket = std::net::TcpStream::connect(serve(app.router).await).unwrap();
    std::io::Write::write_all(
        &mut socket,
        b"GET /me HTTP/1.0\r\nCookie: udaMockUserName=firm\r\n\r\n",
    )
    .unwrap();
    assert!(
        std::io::read_to_string(socket)
            .unwrap()
            .contains(r#"Compañía \"Norte\""#)
    );
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = import(XML, both);
    let utf16 = format!("\u{feff}{}", XML.replace("UTF-8", "UTF-16"));
    let with_dtd = XML.replacen(
        "?>",
        "?><!DOCTYPE beans SYSTEM 'http://127.0.0.1:1/beans.dtd'>",
        1,
    );
    for bytes in [
        format!("\u{feff}{}", XML.replace('\n', "\r\n")).into_bytes(),
        XML.replace("UTF-8", "ISO-8859-1")
            .chars()
            .map(|c| c as u8)
            .collect(),
        utf16.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        with_dtd.into_bytes(),
    ] {
        let run = import(bytes, both);
        assert_eq!((&run.out, &run.err), (&clean.out, &clean.err));
    }
}

#[test]
fn a_file_is_read_in_the_multi_byte_encoding_that_it_declares() {
    let text = XML.replace(|c: char| !c.is_ascii(), "亜");
    let declared = text.replace("UTF-8", "EUC-JP");
    let pieces = Vec::from_iter(declared.split('亜').map(str::as_bytes));
    let (run, clean) = (
        import(pieces.join(&b"\xb0\xa1"[..]), both),
        import(text, both),
    );
    assert!(clean.out.contains('亜'));
    assert_eq!((&run.out, &run.err), (&clean.out, &clean.err));
}

#[test]
fn what_cannot_be_translated_never_becomes_wider_or_goes_missing() {
    let pointcut = |expression| {
        format!("<s:protect-pointcut expression='{expression}' access='ROLE_A,ROLE_B'/>")
    };
    let url = |attributes| format!("<s:intercept-url access='permitAll' {attributes}/>");
    let (build, start, denied) = (
        "compile_error!(\"line 2",
        "untranslated_1 = \"line 2",
        "\"denyAll\"",
    );
    for (body, expected) in [
        (pointcut("execution(* find(java.lang.String))"), build),
        (pointcut("execution(void find(..))"), build),
        (pointcut("bean(orders)"), build),
        (pointcut("within(*..shop.app.ledger.*)"), build),
        ("<bean class='a.MethodSecurityInterceptor'/>".to_owned(), build),
        ("<s:global-method-security metadata-source-ref='m'/>".to_owned(), build),
        (url("patern='/public/**'"), start),
        (url(""), start),
        ("<s:http patern='/public/**' security='none'/>".to_owned(), start),
        (pointcut("within(org.other..*)"), build),
        ("<s:protect method='find*' access='ROLE_A'/>".to_owned(), build),
        (format!("<s:global-method-security access-decision-manager-ref='x'>{}</s:global-method-security>", pointcut("within(*)")), denied),
        ("<s:intercept-url pattern='/a' access=\"!hasRole('${banned}')\"/>".to_owned(), denied),
        (url("pattern='/a' requires-channel='https'"), denied),
        (url("pattern='${admin}/**'"), start),
        (url("pattern='/a' method='FETCH'"), start),
        (url("request-matcher-ref='m'"), start),
        (format!("<s:http request-matcher='regex'>{}</s:http>", url("pattern='/a\\?b=1'")), start),
        (format!("<s:http request-matcher='mvc'>{}</s:http>", url("pattern='/a'")), start),
        (format!("<s:http pattern='/api/**'>{}</s:http>", url("pattern='/**/open'")), start),
        ("<bean class='PerimetralSecurityWrapperN38Impl'><property name='excludeFilter' ref='f'/></bean>".to_owned(), start),
        (format!("<beans profile='dev'>{}</beans>", url("pattern='/**'")), start),
    ] {
        let run = import(format!("<beans xmlns:s='http://www.springframework.org/schema/security'>\n{body}</beans>"), both);
        assert!(run.code == 1 && run.err.starts_with("in.xml:2: ") && run.out.contains(expected), "{body}: {run:?}");
    }
    assert!(Settings::parse("s.toml", "untranslated_1 = ''").is_err());

    let scoped = import(
        format!(
            "<http pattern='/api/**'>{}</http>",
            url("pattern='/**'").replace("s:", "")
        ),
        both,
    );
    assert_eq!(
        (scoped.code, &*scoped.out),
        (0, "[[url]]\nant = \"/api/**\"\naccess = \"permitAll\"\n")
    );
}

#[test]
fn a_file_that_is_not_spring_security_is_an_error() {
    let external = "<!DOCTYPE a [<!ENTITY x SYSTEM 'in.xml'>]><a>&x;</a>";
    for (xml, expected) in [
        ("<beans>\n<a></beans>", "in.xml:2: "),
        ("<beans/>", "no protect-pointcut"),
        ("", "not well-formed"),
        (external, "entity"),
    ] {
        let run = import(xml, both);
        assert!(run.code == 2 && run.err.contains(expected), "{run:?}");
    }
}

#[test]
fn a_pointcut_has_the_access_that_spring_gave_it() {
    let pointcut = |name, access| {
        format!("<protect-pointcut expression='execution(* {name}(..))' access='{access}'/>")
    };
    let body = [("find", "ROLE_A"), ("add", "permitAll"), ("find", "ROLE_B")]
        .map(|(name, access)| pointcut(name, access));
    let body = format!(
        "<global-method-security>{}</global-method-security>",
        body.concat()
    );
    let run = import(site::file("4.2", &body), both);
    let rules = Vec::from_iter(run.out.lines().filter_map(|it| it.split(" => ").nth(1)));
    assert_eq!((run.code, rules), (1, vec!["\"ROLE_B\",", "\"denyAll\","]));
}
