//! The keys of a settings file.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::num::{NonZeroU32, NonZeroUsize};
use std::str::FromStr;

use http::Method;
use secure_runtime::{IpRange, Rule};
use serde::de::{Error, IgnoredAny};
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use crate::pages::Texts;
use crate::request::{BasePath, Link, PublicUrl};
use crate::url::{PatternError, UrlPattern};

/// A misspelt method would match nothing, and leave its requests to a wider rule.
const METHODS: &str = "GET HEAD POST PUT PATCH DELETE OPTIONS TRACE CONNECT QUERY \
                       PROPFIND PROPPATCH MKCOL COPY MOVE LOCK UNLOCK REPORT SEARCH";

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Schema {
    pub version: Option<Spanned<u32>>,
    pub base_path: Option<Parsed<BasePath>>,
    pub ignore: Vec<Parsed<Ant>>,
    pub require_login: Option<bool>,
    pub caching_period: Option<u32>,
    pub provider_timeout: Option<NonZeroU32>,
    pub max_logins: Option<NonZeroU32>,
    pub max_cache_bytes: Option<NonZeroUsize>,
    pub public_url: Option<Parsed<PublicUrl>>,
    pub home_url: Option<Parsed<Link>>,
    pub user_change_url: Option<Parsed<Link>>,
    pub access_denied_url: Option<Parsed<Link>>,
    pub trusted_proxies: Vec<Parsed<IpRange>>,
    pub session: SessionSchema,
    pub logout: LogoutSchema,
    pub cross_site: CrossSiteSchema,
    pub texts: Option<Texts>,
    pub url: Vec<Spanned<UrlSchema>>,
    /// Each wrapper reads its own table.
    #[serde(rename = "wrapper")]
    _wrappers: BTreeMap<String, IgnoredAny>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SessionSchema {
    pub cookie: Option<Parsed<CookieName>>,
    pub secure: Option<bool>,
    pub idle_timeout: Option<NonZeroU32>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct LogoutSchema {
    pub path: Option<Parsed<PagePath>>,
    pub mode: Option<LogoutMode>,
    pub clear_session: Option<bool>,
    pub redirect_url: Option<Parsed<Link>>,
}

/// Whether a logout also ends the login at the provider, for a wrapper that can do so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LogoutMode {
    /// The confirmation page offers both. A script posts `scope=provider` for the second.
    #[default]
    Ask,
    /// Never (UDA's `invalidateUserSession = false`).
    Application,
    /// Always (UDA's `invalidateUserSession = true`).
    Provider,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct CrossSiteSchema {
    pub exempt: Vec<Parsed<Ant>>,
    pub trusted_origins: Vec<Parsed<PublicUrl>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct UrlSchema {
    pub ant: Option<Spanned<String>>,
    pub regex: Option<Spanned<String>>,
    pub ci_regex: Option<Spanned<String>>,
    pub methods: Option<Vec<Parsed<KnownMethod>>>,
    pub access: Parsed<Rule>,
    #[serde(default)]
    pub acknowledge: BTreeMap<String, String>,
}

/// A value that is written as a string.
#[derive(Clone, Debug)]
pub(crate) struct Parsed<T>(pub T);

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map(Self).map_err(D::Error::custom)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Ant(pub UrlPattern);

impl FromStr for Ant {
    type Err = PatternError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        UrlPattern::ant(text).map(Self)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct KnownMethod(pub Method);

impl FromStr for KnownMethod {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = METHODS
            .split_whitespace()
            .find(|name| name.eq_ignore_ascii_case(text));
        (name.and_then(|name| name.parse().ok()).map(Self)).ok_or_else(|| {
            format!("{text:?} is not an HTTP method; write one such as \"GET\" or \"DELETE\"")
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CookieName(pub String);

impl FromStr for CookieName {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.is_empty()
            || !text
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
        {
            return Err(format!(
                "{text:?} is not a cookie name: use letters, digits, `-`, `_` and `.`"
            ));
        }
        Ok(Self(text.to_owned()))
    }
}

/// The path of a page that the layer serves.
#[derive(Clone, Debug)]
pub(crate) struct PagePath(pub String);

impl FromStr for PagePath {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match crate::request::decode_path(text) {
            Ok(_) if !text.contains(['?', '#', '%']) => Ok(Self(text.to_owned())),
            _ => Err(format!("{text:?} is not a plain path, such as \"/logout\"")),
        }
    }
}
