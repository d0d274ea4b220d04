//! UDA's wrappers, its SQL queries and its logout handler, as settings.

use super::bean::{Bean, Property, Value};
use super::classes::Class;
use super::context::Context;
use super::draft::{Draft, Table, quoted};

const USER_FIELDS: [(&str, &str); 12] = [
    ("userName", "user_name"),
    ("name", "name"),
    ("surname", "surname"),
    ("fullName", "full_name"),
    ("nif", "nif"),
    ("policy", "policy"),
    ("position", "position"),
    ("uidSession", "session_id"),
    ("udaValidateSessionId", "validation_id"),
    ("isCertificate", "is_certificate"),
    ("roles", "roles"),
    ("subjectCert", "subject"),
];

const QUERIES: [(&str, &str); 2] = [
    ("positionByUserDataQuery", "position_query"),
    ("authoritiesByUserDataQuery", "authorities_query"),
];

pub(super) fn translate<'a>(
    cx: &Context<'a>,
    bean: &Bean<'a>,
    class: Class,
    draft: &mut Draft<'a>,
) {
    let properties = bean.properties.iter();
    let rest = Vec::from_iter(properties.filter(|it| !layer_key(cx, it, draft)));
    match class {
        Class::Mock => mock(cx, bean, &rest, draft),
        Class::Xlnets => xlnets(cx, bean, &rest, draft),
        _ => sql(cx, bean, draft),
    }
}

/// Sets the layer's key for `property`, if there is one.
fn layer_key<'a>(cx: &Context<'a>, property: &Property<'a>, draft: &mut Draft<'a>) -> bool {
    let value = &property.value;
    let mode = |all| quoted(if all { "provider" } else { "application" });
    let seconds = || value.text()?.parse::<u32>().ok();
    let (key, value) = match property.name.as_str() {
        "userChangeUrl" => ("user_change_url", value.text().map(quoted)),
        "xlnetCachingPeriod" => ("caching_period", seconds().map(|it| it.to_string())),
        "invalidateHttpSession" => (
            "logout.clear_session",
            value.flag().map(|it| it.to_string()),
        ),
        "invalidateUserSession" => ("logout.mode", value.flag().map(mode)),
        _ => return false,
    };
    draft.set(cx, property.element, key, value);
    true
}

fn xlnets<'a>(
    cx: &Context<'a>,
    bean: &Bean<'a>,
    properties: &[&Property<'a>],
    draft: &mut Draft<'a>,
) {
    let line = |Property { name, value, .. }: &Property<'a>| {
        Some(match name.as_str() {
            "useXlnetProfiles" => format!("use_xlnet_profiles = {}\n", value.flag()?),
            "alternativeOriginCredentialsApp" => {
                format!("extra_applications = {}\n", strings(cx, value)?)
            }
            "anonymousCredentials" => {
                let pairs = joined(&value.entries(cx)?, |key, value| format!("{key} = {value}"))?;
                format!("anonymous_credentials = {{ {pairs} }}\n")
            }
            _ => return None,
        })
    };
    cx.finding(
        bean.element,
        "the XML does not have XLNets' `application`, `login_url` and `gateway_url`; add them",
    );
    let text = "[wrapper.xlnets]\n".to_owned() + &lines(cx, properties.iter().copied(), line);
    draft.wrappers.push(Table {
        origin: bean.element,
        text,
    });
}

fn mock<'a>(
    cx: &Context<'a>,
    bean: &Bean<'a>,
    properties: &[&Property<'a>],
    draft: &mut Draft<'a>,
) {
    let mut add = |origin, text| draft.wrappers.push(Table { origin, text });
    add(bean.element, "[wrapper.mock]\n".to_owned());
    let header = "[[wrapper.mock.user]]\n".to_owned();
    let field = |field: &Property<'a>| user_field(cx, field);
    // UDA's first mock has one user, whose fields are the bean's properties.
    if bean.get("principal").and_then(Value::text).is_some() {
        return add(
            bean.element,
            header + &lines(cx, properties.iter().copied(), field),
        );
    }
    for property in properties {
        let users = property
            .value
            .items(cx)
            .filter(|_| property.name == "principal");
        let user = |user: &Value<'a>| Some((user.element("map props")?, user.entries(cx)?));
        match users.and_then(|users| users.iter().map(user).collect::<Option<Vec<_>>>()) {
            Some(users) => {
                for (origin, fields) in users {
                    add(origin, header.clone() + &lines(cx, &fields, field));
                }
            }
            None => untranslated(cx, property),
        }
    }
}

fn user_field<'a>(cx: &Context<'a>, Property { name, value, .. }: &Property<'a>) -> Option<String> {
    let name = if name == "principal" {
        "userName"
    } else {
        name
    };
    let (_, key) = USER_FIELDS.iter().find(|(java, _)| *java == name)?;
    let value = match *key {
        "roles" => strings(cx, value)?,
        // A certificate's subject does repeat its keys, and no rule reads it.
        "subject" => format!(
            "[{}]",
            joined(&value.pairs(cx)?, |key, value| format!("[{key}, {value}]"))?
        ),
        _ => quoted(value.text()?),
    };
    Some(format!("{key} = {value}\n"))
}

fn sql<'a>(cx: &Context<'a>, bean: &Bean<'a>, draft: &mut Draft<'a>) {
    let mut found = Vec::new();
    for (java, key) in QUERIES {
        let query = bean
            .properties
            .iter()
            .find(|it| it.name.eq_ignore_ascii_case(java));
        found.extend(query.map(|it| Some(format!("{key} = {}\n", quoted(it.value.text()?)))));
    }
    if found.is_empty() {
        return;
    }
    let lines = Vec::from_iter(found.into_iter().flatten());
    if lines.len() < QUERIES.len() {
        cx.finding(bean.element, "[wrapper.sql] needs the text of both `position_query` and `authorities_query`; add what is missing");
    }
    let text = "[wrapper.sql]\n".to_owned() + &lines.concat();
    draft.wrappers.push(Table {
        origin: bean.element,
        text,
    });
}

fn lines<'a: 'p, 'p>(
    cx: &Context<'a>,
    properties: impl IntoIterator<Item = &'p Property<'a>>,
    line: impl Fn(&Property<'a>) -> Option<String>,
) -> String {
    let mut text = String::new();
    for property in properties {
        match line(property) {
            Some(line) => text += &line,
            None => untranslated(cx, property),
        }
    }
    text
}

fn untranslated<'a>(cx: &Context<'a>, Property { name, element, .. }: &Property<'a>) {
    let fix = match name.as_str() {
        "excludeFilter" => "write it with the layer's `exclude`",
        "specificCredentials" | "specificCredentialsName" => "write it as a `CredentialsHook`",
        "alternativeStorageUserCredentials" => "give the wrapper a `store`",
        _ => "it is unknown, or its value is a bean, a placeholder or of the wrong kind",
    };
    cx.stop_start(*element, &format!("`{name}` is not translated; {fix}"));
}

fn strings<'a>(cx: &Context<'a>, value: &Value<'a>) -> Option<String> {
    let items = Vec::from_iter(value.texts(cx)?.iter().map(|it| quoted(it)));
    Some(format!("[{}]", items.join(", ")))
}

fn joined(entries: &[Property<'_>], pair: fn(String, String) -> String) -> Option<String> {
    let pair = |it: &Property<'_>| Some(pair(quoted(&it.name), quoted(it.value.text()?)));
    Some(
        entries
            .iter()
            .map(pair)
            .collect::<Option<Vec<_>>>()?
            .join(", "),
    )
}

/// UDA's `userChangeUrl` is the one place where the XML shows the context path.
pub(super) fn suggest_base_path<'a>(cx: &Context<'a>, draft: &Draft<'a>) {
    for key in &draft.keys {
        let path = key.text.strip_prefix("user_change_url = \"/");
        if let Some((first, _)) = path.and_then(|path| path.split_once('/')) {
            cx.note(key.origin, &format!("if the application is served under /{first}, the rules miss its paths without `--base-path /{first}`"));
        }
    }
}
