use std::fmt;

use http::Method;
use secure_core::__private::Warning;
use secure_runtime::__private::warnings_of;
use secure_runtime::{ParseError, Rule};

use super::pattern::UrlPattern;
use crate::request::BasePath;
use crate::setup::{SettingLocation, SetupError};

/// A rule for the requests that a pattern matches.
///
/// ```
/// use secure_web::{UrlPattern, UrlRule};
///
/// let rule = UrlRule::new(UrlPattern::regex("/orders/.*")?, "hasRole('EDITOR')".parse()?)
///     .with_methods([http::Method::DELETE]);
/// assert_eq!(rule.to_string(), "DELETE regex /orders/.*");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct UrlRule {
    pattern: UrlPattern,
    /// `None` is every method.
    methods: Option<Vec<Method>>,
    access: Rule,
    /// Each code, with its reason.
    pub(crate) acknowledged: Vec<(String, String)>,
    pub(crate) place: SettingLocation,
}

impl UrlRule {
    /// A rule for every method.
    #[track_caller]
    pub fn new(pattern: UrlPattern, access: Rule) -> Self {
        Self {
            pattern,
            methods: None,
            access,
            acknowledged: Vec::new(),
            place: SettingLocation::caller(),
        }
    }

    /// Limits it to these methods. `GET` covers `HEAD`, and a WebSocket's `CONNECT`. With none, or one in lower case, the layer
    /// does not start.
    pub fn with_methods(mut self, methods: impl IntoIterator<Item = Method>) -> Self {
        self.methods.get_or_insert_default().extend(methods);
        self
    }

    /// Says why the warning of this `code` is no mistake here. With an unknown code or no reason,
    /// the layer does not start.
    pub fn acknowledge(mut self, code: &str, reason: &str) -> Self {
        self.acknowledged.push((code.to_owned(), reason.to_owned()));
        self
    }

    /// The paths that it is for.
    pub fn pattern(&self) -> &UrlPattern {
        &self.pattern
    }

    /// The methods that it is for; none means all.
    pub fn methods(&self) -> &[Method] {
        self.methods.as_deref().unwrap_or_default()
    }

    /// Whom it lets in.
    pub fn access(&self) -> &Rule {
        &self.access
    }

    /// The same, but for logged-in callers only.
    pub(crate) fn for_users(&self) -> Result<Self, ParseError> {
        let access = format!("isAuthenticated() and ({})", self.access).parse()?;
        Ok(Self {
            access,
            ..self.clone()
        })
    }

    /// The code and the text of each of its warnings that is not acknowledged.
    pub(crate) fn warnings(
        &self,
        base: &BasePath,
    ) -> Result<Vec<(&'static str, String)>, SetupError> {
        let of_access = warnings_of(&self.access).into_iter();
        let mut warnings = Vec::from_iter(
            of_access.map(|it| (it.code(), format!("{}; {}", it.message(), it.help()))),
        );
        if base.is_repeated_in(self.pattern.text().trim_start_matches('^')) {
            let text = format!(
                "the URL rule `{self}` is for paths under {base}{base}, since rules are relative to \
                 `base_path`; take `{base}` out of it"
            );
            warnings.push((Warning::BasePathTwice.code(), text));
        }
        for (code, reason) in &self.acknowledged {
            Warning::acknowledged(code, reason).map_err(|cause| self.place.error(cause))?;
            warnings.retain(|(own, _)| own != code);
        }
        Ok(warnings)
    }

    /// Whether it is for `method`, where `None` is any that no rule names.
    #[inline]
    pub(super) fn covers(&self, method: Option<&Method>) -> bool {
        let names = |method: &Method| self.methods().contains(method);
        self.methods.is_none()
            || method.is_some_and(|method| {
                names(method) || (method == Method::HEAD && names(&Method::GET))
            })
    }
}

/// The methods and the pattern.
impl fmt::Display for UrlRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.methods()
            .iter()
            .try_for_each(|method| write!(f, "{method} "))?;
        self.pattern.fmt(f)
    }
}
