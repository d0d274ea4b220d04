//! Writes XML, imports it, and sends requests through a layer that is built from the result.

use axum::Router;
use secure_import::{Imported, Options, XmlFile};
use secure_mock::Mock;
use secure_runtime::Authentication;
use secure_testkit::{Client, Runs};
use secure_web::{SecurityLayer, Settings};

/// A file whose `body` starts on line 2. With an empty `version`, the schema names none.
pub fn file(version: &str, body: &str) -> String {
    let dash = if version.is_empty() { "" } else { "-" };
    let schema = "http://www.springframework.org/schema";
    format!(
        "<b:beans xmlns='{schema}/security' xmlns:b='{schema}/beans' xmlns:p='{schema}/p' \
         xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' \
         xsi:schemaLocation='{schema}/security {schema}/security/spring-security{dash}{version}.xsd'>\n\
         {body}</b:beans>"
    )
}

/// Each rule is `[METHOD ]pattern => access`, and gets a line.
pub fn urls(rules: &[&str]) -> String {
    let element = |rule: &&str| {
        let (request, access) = rule.split_once(" =>").unwrap();
        let (method, pattern) = match request.split_once(' ') {
            Some((method, pattern)) => (format!(" method='{method}'"), pattern),
            None => (String::new(), request),
        };
        let (pattern, access) = (
            pattern.replace('&', "&amp;").replace('<', "&lt;"),
            access.trim(),
        );
        format!("\n<intercept-url pattern='{pattern}'{method} access=\"{access}\"/>")
    };
    rules.iter().map(element).collect()
}

pub fn http(attributes: &str, rules: &[&str]) -> String {
    format!(
        "<http use-expressions='true' {attributes}>{}</http>",
        urls(rules)
    )
}

/// The bean in which UDA keeps its rules.
pub fn interceptor(manager: &str, rules: &[&str]) -> String {
    format!(
        "<b:bean id='filterSecurityInterceptor' p:accessDecisionManager-ref='{manager}' \
         class='org.springframework.security.web.access.intercept.FilterSecurityInterceptor'>\
         <b:property name='securityMetadataSource'>\
         <filter-security-metadata-source use-expressions='true' request-matcher='regex'>{}\
         </filter-security-metadata-source></b:property></b:bean>",
        urls(rules)
    )
}

/// The settings for `body`.
pub fn import(version: &str, body: &str) -> Run {
    import_with(&file(version, body), Options::default())
}

pub fn import_with(xml: &str, options: Options<'_>) -> Run {
    let (name, bytes) = ("in.xml", xml.as_bytes());
    Run::of(&[XmlFile { name, bytes }], options, |it| it.toml)
}

/// The settings for some of `files`, by their `names`.
pub fn import_files(files: &[(&str, &str)], names: &str) -> Run {
    let file = |name| {
        let (name, text) = files.iter().find(|(known, _)| *known == name).unwrap();
        let bytes = text.as_bytes();
        XmlFile { name, bytes }
    };
    let files = Vec::from_iter(names.split(' ').map(file));
    Run::of(&files, Options::default(), |it| it.toml)
}

/// What the command makes of an import.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(files: &[XmlFile<'_>], options: Options<'_>, part: fn(Imported) -> String) -> Self {
        let (code, err, out) = match secure_import::import(files, options) {
            Ok(imported) => {
                let remarks = imported.remarks.iter().map(|it| format!("{it}\n"));
                (
                    imported.has_findings().into(),
                    remarks.collect(),
                    part(imported),
                )
            }
            Err(error) => (2, error, String::new()),
        };
        Self { code, out, err }
    }

    /// Each is `METHOD PATH USER = STATUS`. The handler must run for 200, and for nothing else.
    /// `anon` is a visitor, `plain` has no role, `both` has `USER` and `ADMIN`, `bare` has the
    /// authority `ADMIN`, and the others have the role of their name.
    pub async fn answers(&self, asks: &[&str]) -> &Self {
        let user = |name, roles: &[&str]| Authentication::builder(name).roles(roles).build();
        let users = Mock::builder()
            .allow_in_release(true)
            .user(user("plain", &[]))
            .user(user("user", &["USER"]))
            .user(user("admin", &["ADMIN"]))
            .user(user("blocked", &["BLOCKED"]))
            .user(user("both", &["USER", "ADMIN"]))
            .user(
                Authentication::builder("bare")
                    .authorities(["ADMIN"])
                    .build(),
            );
        let layer = Settings::parse("out.toml", &self.out)
            .and_then(|it| {
                SecurityLayer::builder()
                    .settings(&it)
                    .wrapper(users.build()?)
                    .build()
            })
            .unwrap_or_else(|error| panic!("{error}\n{}{}", self.out, self.err));
        let runs = Runs::default();
        let router = Router::new().fallback_service(runs.route()).layer(layer);

        for ask in asks {
            let [method, path, user, "=", status] = Vec::from_iter(ask.split(' '))[..] else {
                panic!("{ask}");
            };
            let client = Client::new(router.clone()).peer("127.0.0.1");
            let mut client = client.header("accept", "application/json");
            if user != "anon" {
                client = client.cookie("udaMockUserName", user);
            }
            let before = runs.count();
            let found = client.send(method, path, "").await.status.to_string();
            let expected = (status, usize::from(status == "200"));
            assert_eq!(
                (&*found, runs.count() - before),
                expected,
                "{ask}\n{}{}",
                self.out,
                self.err
            );
        }
        self
    }

    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, code, "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(&self, line: usize, text: &str) -> &Self {
        let is_it = |it: &str| it.contains(&format!(".xml:{line}: ")) && it.contains(text);
        assert!(self.err.lines().any(is_it), "{line}: {text}\n{}", self.err);
        self
    }

    #[track_caller]
    pub fn writes(&self, text: &str) -> &Self {
        assert!(self.out.contains(text), "{text}\n{}{}", self.out, self.err);
        self
    }

    /// The settings do not load, because of this line.
    #[track_caller]
    pub fn is_stopped_at(&self, line: usize) -> &Self {
        assert!(
            Settings::parse("out.toml", &self.out).is_err(),
            "{}{}",
            self.out,
            self.err
        );
        self.exits(1).writes(&format!(" = \"line {line}: "))
    }
}
