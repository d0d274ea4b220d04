//! The settings, before they are text.

use std::collections::HashMap;

use secure_web::Settings;

use super::bean::Value;
use super::context::Context;
use super::xml::Element;

/// A table of the settings, with the element that it stands for.
pub(super) struct Table<'a> {
    pub origin: Element<'a>,
    pub text: String,
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    /// The top-level lines, which must come before the tables.
    pub keys: Vec<Table<'a>>,
    values: HashMap<&'static str, String>,
    pub urls: Vec<Table<'a>>,
    pub wrappers: Vec<Table<'a>>,
}

impl<'a> Draft<'a> {
    /// Sets a key that lets nobody in, so that one which cannot be set is only a finding.
    pub fn set(
        &mut self,
        cx: &Context<'a>,
        origin: Element<'a>,
        key: &'static str,
        value: Option<String>,
    ) {
        let line = |value: &str| format!("{key} = {value}\n");
        let value = value.filter(|value| Settings::parse("", &line(value)).is_ok());
        match (value, self.values.get(key)) {
            (None, _) => cx.finding(
                origin,
                &format!("`{key}` is not set, since it cannot take this value; set it by hand"),
            ),
            (Some(value), Some(first)) if value == *first => {}
            (Some(_), Some(_)) => cx.finding(
                origin,
                &format!("the layer has one `{key}`, so the first is kept"),
            ),
            (Some(value), None) => {
                self.keys.push(Table {
                    origin,
                    text: line(&value),
                });
                self.values.insert(key, value);
            }
        }
    }

    /// Sets a key to a URL. Spring can forward to a page under `/WEB-INF`, where no browser can go.
    pub fn link(
        &mut self,
        cx: &Context<'a>,
        origin: Element<'a>,
        key: &'static str,
        url: &Value<'a>,
    ) {
        match url.text() {
            Some(page) if page.starts_with("/WEB-INF/") => {
                cx.finding(
                    origin,
                    &format!(
                        "`{key}` is not set, since no browser can go to {page}; set it by hand"
                    ),
                );
            }
            url => self.set(cx, origin, key, url.map(quoted)),
        }
    }

    /// The text that `key` is set to, if it needed no escape.
    pub fn text_of(&self, key: &str) -> Option<&str> {
        let text = self.values.get(key)?.strip_prefix('"')?.strip_suffix('"');
        text.filter(|text| !text.contains('\\'))
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table<'a>> {
        self.keys.iter().chain(&self.urls).chain(&self.wrappers)
    }
}

/// A TOML string. JSON's escapes are TOML's too.
pub(super) fn quoted(text: &str) -> String {
    serde_json::Value::from(text)
        .to_string()
        .replace('\u{7f}', "\\u007f")
}
