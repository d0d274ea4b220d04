//! Settings in TOML.

mod config;
pub(crate) mod schema;
mod unused;

use std::fmt;
use std::io::Read;
use std::path::Path;

use secure_runtime::{IpRange, ParseError, Rule};
use secure_text::{Author, decode};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, Deserializer, ValueDeserializer};

pub(crate) use config::Config;
pub use schema::LogoutMode;
pub(crate) use unused::take_unused;

use crate::setup::{SettingLocation, SetupError};
use crate::url::{MAX_RULES, UrlPattern, UrlRule, too_many_rules};
use schema::{Schema, UrlSchema};
use unused::Use;

const MAX_SIZE: usize = 1 << 20;
const VERSION: u32 = 1;

/// A settings file, for the layer and for its wrappers. `Debug` hides the contents.
///
/// ```
/// let settings = secure_web::Settings::parse(
///     "security.toml",
///     r#"
///     caching_period = 120
///
///     [[url]]
///     ant = "/**"
///     access = "isAuthenticated()"
///     "#,
/// )?;
/// assert_eq!(settings.url_rules().len(), 1);
/// # Ok::<(), secure_web::SetupError>(())
/// ```
#[derive(Clone)]
pub struct Settings {
    file: String,
    text: String,
    /// Where each line ends.
    breaks: Vec<usize>,
    pub(crate) schema: Schema,
    url_rules: Vec<UrlRule>,
    /// `None` if it has nothing for the layer.
    used: Option<Use>,
}

impl Settings {
    /// Reads a file of at most 1 MiB, in UTF-8, UTF-16 or Latin-1.
    ///
    /// # Errors
    ///
    /// The file cannot be read, or as [`parse`](Self::parse).
    pub fn read(path: impl AsRef<Path>) -> Result<Self, SetupError> {
        let file = path.as_ref().display().to_string();
        let mut bytes = Vec::new();
        std::fs::File::open(&path)
            .and_then(|opened| opened.take(MAX_SIZE as u64 + 1).read_to_end(&mut bytes))
            .map_err(|cause| SetupError::in_file(&file, format!("cannot be read: {cause}")))?;
        Self::decode(file, &bytes)
    }

    /// Reads settings from `text`, which errors call `file`.
    ///
    /// # Errors
    ///
    /// Bad TOML, an unknown key, a bad pattern or a bad rule, each with its line.
    pub fn parse(file: &str, text: &str) -> Result<Self, SetupError> {
        Self::decode(file.to_owned(), text.as_bytes())
    }

    /// The `[[url]]` rules, in order.
    pub fn url_rules(&self) -> &[UrlRule] {
        self.used.iter().for_each(Use::note);
        &self.url_rules
    }

    /// The layer's `trusted_proxies`.
    pub fn trusted_proxies(&self) -> impl Iterator<Item = IpRange> {
        self.schema.trusted_proxies.iter().map(|range| range.0)
    }

    /// URL rules that say what `[[url]]`, `ignore` and `require_login` say together.
    pub(crate) fn as_url_rules(&self) -> Result<Vec<UrlRule>, ParseError> {
        let open: Rule = "permitAll".parse()?;
        let ignored = self.schema.ignore.iter().map(|pattern| pattern.0.0.clone());
        let ignored = ignored.map(|pattern| Ok(UrlRule::new(pattern, open.clone())));
        let rules = self
            .url_rules()
            .iter()
            .map(|rule| match self.schema.require_login {
                Some(true) => rule.for_users(),
                _ => Ok(rule.clone()),
            });
        ignored.chain(rules).collect()
    }

    /// Reads the table `[wrapper.<name>]`, for a wrapper's own builder, and passes it to `check`.
    ///
    /// # Errors
    ///
    /// The table is missing, does not fit `T`, or fails `check`, whose error gets the table's line.
    pub fn wrapper<T: DeserializeOwned>(
        &self,
        name: &str,
        check: impl FnOnce(&T) -> Result<(), SetupError>,
    ) -> Result<T, SetupError> {
        self.expect_use();
        let document = DeTable::parse(&self.text).map_err(|error| self.toml_error(&error))?;
        let wrappers = document
            .get_ref()
            .get("wrapper")
            .and_then(|all| all.get_ref().as_table());
        let Some((key, table)) = wrappers.and_then(|all| all.get_key_value(name)) else {
            let message = format!("there is no [wrapper.{name}] table");
            return Err(SetupError::in_file(&self.file, message));
        };
        let value = T::deserialize(ValueDeserializer::from(table.clone()))
            .map_err(|error| self.toml_error(&error))?;
        check(&value).map_err(|error| self.place(key.span().start).error(error))?;
        Ok(value)
    }

    fn decode(file: String, bytes: &[u8]) -> Result<Self, SetupError> {
        if bytes.len() > MAX_SIZE {
            return Err(SetupError::in_file(
                &file,
                "is larger than 1 MiB".to_owned(),
            ));
        }
        let text =
            decode(bytes, Author::Person).map_err(|cause| SetupError::in_file(&file, cause))?;
        let mut settings = Self {
            breaks: memchr::memchr_iter(b'\n', text.as_bytes()).collect(),
            text,
            file,
            schema: Schema::default(),
            url_rules: Vec::new(),
            used: None,
        };
        let document =
            DeTable::parse(&settings.text).map_err(|error| settings.toml_error(&error))?;
        let mut keys = document.get_ref().keys().map(|key| &**key.get_ref());
        let is_for_layer = keys.any(|key| key != "wrapper" && key != "version");
        let schema = Schema::deserialize(Deserializer::from(document));
        settings.schema = schema.map_err(|error| settings.toml_error(&error))?;
        if let Some(version) = settings
            .schema
            .version
            .as_ref()
            .filter(|version| *version.get_ref() != VERSION)
        {
            let message = format!("this release reads version {VERSION} of the settings only");
            return Err(settings.place(version.span().start).error(message));
        }
        if let Some(rule) = settings.schema.url.get(MAX_RULES) {
            return Err(settings.place(rule.span().start).error(too_many_rules()));
        }
        let rules = std::mem::take(&mut settings.schema.url).into_iter();
        settings.url_rules = rules
            .map(|rule| settings.url_rule(rule))
            .collect::<Result<_, _>>()?;
        settings.used = is_for_layer.then(Use::default);
        settings.expect_use();
        Ok(settings)
    }

    fn expect_use(&self) {
        if let Some(used) = &self.used {
            used.expect(&self.file);
        }
    }

    fn url_rule(&self, entry: Spanned<UrlSchema>) -> Result<UrlRule, SetupError> {
        let place = self.place(entry.span().start);
        let entry = entry.into_inner();
        let (pattern, text) = match (entry.ant, entry.regex, entry.ci_regex) {
            (Some(text), None, None) => (UrlPattern::ant(text.get_ref()), text),
            (None, Some(text), None) => (UrlPattern::regex(text.get_ref()), text),
            (None, None, Some(text)) => (UrlPattern::ci_regex(text.get_ref()), text),
            _ => {
                return Err(
                    place.error("a URL rule needs exactly one of `ant`, `regex` and `ci_regex`")
                );
            }
        };
        if entry.methods.as_ref().is_some_and(Vec::is_empty) {
            return Err(place.error("`methods` is empty; leave it out to mean every method"));
        }
        let place = self.place(text.span().start);
        let methods = entry.methods.into_iter().flatten().map(|method| method.0.0);
        let rule = UrlRule::new(pattern.map_err(|cause| place.error(cause))?, entry.access.0);
        let mut rule = methods.fold(rule, |rule, method| rule.with_methods([method]));
        rule.acknowledged.extend(entry.acknowledge);
        rule.place = place;
        Ok(rule)
    }

    /// Only the message is taken, since the line itself may hold a password.
    fn toml_error(&self, error: &toml::de::Error) -> SetupError {
        let offset = error.span().map_or(0, |span| span.start);
        self.place(offset).error(error.message().trim_end())
    }

    fn place(&self, offset: usize) -> SettingLocation {
        let before = self.breaks.partition_point(|end| *end < offset);
        SettingLocation {
            file: self.file.clone(),
            line: u32::try_from(before + 1).unwrap_or(u32::MAX),
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("file", &self.file)
            .finish_non_exhaustive()
    }
}
