use std::fmt::{self, Display};
use std::str::FromStr;
use std::sync::{Arc, Once};
use std::time::Duration;

use secure_runtime::{Authentication, IpRange, SecurityContext};
use tower_sessions_core::SessionStore;

use super::checks;
use super::service::SecurityLayer;
use crate::answer::{Layout, Pages};
use crate::identity::{CredentialsHook, Identities};
use crate::pages::{Page, Texts};
use crate::request::{PublicUrl, RequestInfo};
use crate::session::Sessions;
use crate::settings::schema::{Ant, CookieName, PagePath};
use crate::settings::{Config, LogoutMode, Settings, take_unused};
use crate::setup::{SettingLocation, SetupError};
use crate::url::{Ignored, MAX_RULES, UrlRule, UrlTable};
use crate::verdict::{CrossSite, Exclusion, Gate, OwnPage};
use crate::wrapper::{Named, Wrapper};

/// No period may be longer: about 136 years, which no clock overflows on.
const LONGEST: Duration = Duration::from_secs(u32::MAX as u64);

/// Builds a [`SecurityLayer`]. A bad value is reported by [`build`](Self::build), with the file and
/// line of the call that gave it.
#[derive(Default)]
#[must_use]
pub struct SecurityLayerBuilder {
    config: Config,
    wrappers: Vec<Box<dyn Wrapper>>,
    rules: Vec<UrlRule>,
    hooks: Vec<Box<dyn CredentialsHook>>,
    exclusions: Vec<Exclusion>,
    layout: Option<Box<Layout>>,
    store: Option<Arc<dyn SessionStore>>,
    is_strict: bool,
    trusts_front_servers: bool,
    has_settings: bool,
    first_error: Option<SetupError>,
}

impl SecurityLayer {
    /// Starts a layer with the default settings, no wrapper and no URL rule.
    pub fn builder() -> SecurityLayerBuilder {
        SecurityLayerBuilder::default()
    }
}

impl SecurityLayerBuilder {
    /// Takes over what the file sets, and adds its URL rules after those given so far.
    pub fn settings(mut self, settings: &Settings) -> Self {
        self.has_settings = true;
        self.config.apply(settings.schema.clone());
        self.rules.extend_from_slice(settings.url_rules());
        self
    }

    /// Adds a source of identity. The first whose claim holds says who a request is from.
    pub fn wrapper(mut self, wrapper: impl Wrapper) -> Self {
        self.wrappers.push(Box::new(wrapper));
        self
    }

    /// As [`wrapper`](Self::wrapper), for a source with users of its own, such as a second directory.
    /// Its user `ana` has the principal `<name>:ana`. Login records hold `name`, so keep it stable.
    pub fn named_wrapper(self, name: impl Into<String>, wrapper: impl Wrapper) -> Self {
        self.wrapper(Named {
            name: name.into(),
            inner: wrapper,
        })
    }

    /// Adds a URL rule for an Ant pattern and every method. The first match wins; no match denies.
    #[track_caller]
    pub fn rule(mut self, ant_pattern: &str, access: &str) -> Self {
        // `build` will refuse these, so reading more would only make it wait.
        if self.rules.len() > MAX_RULES {
            return self;
        }
        if let (Some(Ant(pattern)), Some(access)) = (self.parse(ant_pattern), self.parse(access)) {
            self.rules.push(UrlRule::new(pattern, access));
        }
        self
    }

    /// Adds any URL rule.
    pub fn url_rule(mut self, rule: UrlRule) -> Self {
        self.rules.push(rule);
        self
    }

    /// The prefix that the application is served under, such as `/shop`. URL rules, the layer's pages
    /// and the paths in its other settings are relative to it. A request outside it is refused.
    #[track_caller]
    pub fn base_path(mut self, path: &str) -> Self {
        self.config.base_path = self.parse(path).unwrap_or_default();
        self
    }

    /// Lets everyone reach the paths of this Ant pattern, with no rule, provider, session or context.
    /// It goes before every URL rule.
    #[track_caller]
    pub fn ignore(mut self, ant_pattern: &str) -> Self {
        let pattern = self.parse(ant_pattern).map(|Ant(pattern)| pattern);
        self.config.ignored.extend(pattern);
        self
    }

    /// Whether a visitor must log in before any URL rule is asked, even `permitAll`. Ignored paths and
    /// the layer's own pages stay open.
    pub fn require_login(mut self, required: bool) -> Self {
        self.config.requires_login = required;
        self
    }

    /// How long a provider's answer is reused. The default, zero, asks on every request.
    pub fn caching_period(mut self, period: Duration) -> Self {
        self.config.caching_period = period.min(LONGEST);
        self
    }

    /// How long a request may wait for providers and a session store, in all, before the answer is 503:
    /// 10 s by default.
    pub fn provider_timeout(mut self, timeout: Duration) -> Self {
        self.config.provider_timeout = timeout.min(LONGEST);
        self
    }

    /// How many logins the cache holds, and how many sessions the default store: 10,000 by default.
    pub fn max_logins(mut self, count: u32) -> Self {
        self.config.max_logins = count;
        self
    }

    /// About how much memory the cached logins may take: by default 8 KiB for each of `max_logins`,
    /// and at least 78 MiB. What a hook attaches is not counted.
    pub fn max_cache_bytes(mut self, count: usize) -> Self {
        self.config.max_cache_bytes = Some(count);
        self
    }

    /// The scheme and host by which browsers know the site. By default, those of each request.
    #[track_caller]
    pub fn public_url(mut self, url: &str) -> Self {
        self.config.public_url = self.parse(url);
        self
    }

    /// Where the layer's pages link to, and where a login with no way back ends: `/` by default.
    #[track_caller]
    pub fn home_url(mut self, url: &str) -> Self {
        self.config.home_url = self.parse(url).unwrap_or(self.config.home_url);
        self
    }

    /// Where a browser is sent when its session turns out to be another user's.
    #[track_caller]
    pub fn user_change_url(mut self, url: &str) -> Self {
        self.config.user_change_url = self.parse(url);
        self
    }

    /// Where a refused browser is sent, instead of being shown the layer's page with 403.
    #[track_caller]
    pub fn access_denied_url(mut self, url: &str) -> Self {
        self.config.access_denied_url = self.parse(url);
        self
    }

    /// Believes `X-Forwarded-For` and `X-Forwarded-Proto` from this address or range.
    #[track_caller]
    pub fn trusted_proxy(mut self, range: &str) -> Self {
        let range = self.parse::<IpRange>(range);
        self.config.trusted_proxies.extend(range);
        self
    }

    /// Whether the wrappers' front servers are [trusted proxies](Self::trusted_proxy) too. Each must then
    /// set `X-Forwarded-For`, or a client could choose its own address.
    pub fn trust_front_servers(mut self, trust: bool) -> Self {
        self.trusts_front_servers = trust;
        self
    }

    /// Keeps sessions in a tower-sessions store that instances share, and not in memory.
    pub fn session_store(mut self, store: impl SessionStore) -> Self {
        self.store = Some(Arc::new(store));
        self
    }

    /// The name of the session cookie: `secure_session` by default.
    #[track_caller]
    pub fn session_cookie(mut self, name: &str) -> Self {
        if let Some(CookieName(name)) = self.parse(name) {
            self.config.session_cookie = name;
        }
        self
    }

    /// Whether cookies are `Secure`. By default they are, except over plain HTTP to loopback.
    pub fn session_secure(mut self, secure: bool) -> Self {
        self.config.secure_cookies = Some(secure);
        self
    }

    /// How long an unused session lasts: 30 minutes by default.
    pub fn session_idle_timeout(mut self, timeout: Duration) -> Self {
        self.config.idle_timeout = timeout.min(LONGEST);
        self
    }

    /// The path of the logout page: `/logout` by default.
    #[track_caller]
    pub fn logout_path(mut self, path: &str) -> Self {
        if let Some(PagePath(path)) = self.parse(path) {
            self.config.logout_path = path;
        }
        self
    }

    /// Whether a logout also ends the login at the provider. By default the user chooses.
    pub fn logout_mode(mut self, mode: LogoutMode) -> Self {
        self.config.logout_mode = mode;
        self
    }

    /// Whether a logout deletes the application's session data, as it does by default. If not, the
    /// data waits for the same login to come back.
    pub fn logout_clear_session(mut self, clear: bool) -> Self {
        self.config.logout_clears_session = clear;
        self
    }

    /// Where a browser is sent after a logout, instead of being shown the layer's page.
    #[track_caller]
    pub fn logout_redirect_url(mut self, url: &str) -> Self {
        self.config.logout_redirect_url = self.parse(url);
        self
    }

    /// Lets other sites send state-changing requests to the paths of this Ant pattern.
    #[track_caller]
    pub fn cross_site_exempt(mut self, ant_pattern: &str) -> Self {
        let pattern = self.parse(ant_pattern).map(|Ant(pattern)| pattern);
        self.config.cross_site_exempt.extend(pattern);
        self
    }

    /// Lets the site `origin`, a scheme and a host, send state-changing requests to any path.
    #[track_caller]
    pub fn cross_site_trusted_origin(mut self, origin: &str) -> Self {
        let origin = self.parse::<PublicUrl>(origin);
        self.config.trusted_origins.extend(origin);
        self
    }

    /// Adds a hook that adjusts each caller. Hooks run in order.
    pub fn credentials_hook(mut self, hook: impl CredentialsHook) -> Self {
        self.hooks.push(Box::new(hook));
        self
    }

    /// Refuses each valid user for whom `refuses` is true (UDA's `excludeFilter`).
    ///
    /// Their browser is sent to `denied_url`, where they count as anonymous. They can still log out.
    #[track_caller]
    pub fn exclude(
        mut self,
        denied_url: &str,
        refuses: impl Fn(&Authentication, &RequestInfo<'_>) -> bool + Send + Sync + 'static,
    ) -> Self {
        if let Some(denied_url) = self.parse(denied_url) {
            let (refuses, place) = (Box::new(refuses), SettingLocation::caller());
            self.exclusions.push(Exclusion {
                refuses,
                denied_url,
                place,
            });
        }
        self
    }

    /// Replaces the texts of the layer's pages.
    pub fn texts(mut self, texts: Texts) -> Self {
        self.config.texts = texts;
        self
    }

    /// Replaces the HTML document around the layer's pages and the wrappers' login pages.
    pub fn layout(mut self, layout: impl Fn(&Page<'_>) -> String + Send + Sync + 'static) -> Self {
        self.layout = Some(Box::new(layout));
        self
    }

    /// Whether a warning about a function's rule or a URL rule keeps the layer from starting, as in
    /// [`secure_runtime::verify_strict`]. By default it is logged.
    pub fn strict(mut self, strict: bool) -> Self {
        self.is_strict = strict;
        self
    }

    /// Checks the settings, runs [`secure_runtime::verify`], and makes the layer.
    ///
    /// # Errors
    ///
    /// A bad value, no wrapper, no URL rule, a rule that can never apply or that names a role outside
    /// the catalogue, or whatever `verify` finds.
    pub fn build(mut self) -> Result<SecurityLayer, SetupError> {
        let unused = take_unused().filter(|_| !self.has_settings);
        if let Some(error) = self.first_error {
            return Err(error);
        }
        let front_servers = self.wrappers.iter().flat_map(|it| it.front_servers());
        let front_servers = Vec::from_iter(front_servers.copied());
        if self.trusts_front_servers {
            self.config.trusted_proxies.extend(&front_servers);
        }
        checks::unused_settings(unused, self.is_strict)?;
        checks::values(&self.config, &self.rules)?;
        checks::wrappers(&self.config, &self.wrappers)?;
        checks::warnings(&self.config, &self.rules, self.is_strict)?;
        self.config.rebase_links();
        for exclusion in &mut self.exclusions {
            exclusion.denied_url.rebase(&self.config.base_path);
        }
        let config = Arc::new(self.config);
        let sessions = Arc::new(Sessions::new(&config, self.store));
        let gate = Gate {
            front_servers,
            own_pages: OwnPage::all(&config, &self.wrappers),
            ignored: Ignored::new(&config.ignored, &self.rules)?,
            urls: UrlTable::new(self.rules)?,
            nesting: Once::new(),
            cors_advice: Once::new(),
            cross_site: CrossSite::new(&config)?,
            identities: Identities::new(&config, self.wrappers, self.hooks, sessions.clone()),
            sessions,
            exclusions: self.exclusions,
            pages: Pages {
                config: config.clone(),
                layout: self.layout,
            },
            anonymous: SecurityContext::new(Authentication::anonymous()),
            config,
        };
        checks::exclusions(&gate)?;
        Ok(SecurityLayer(Arc::new(gate)))
    }

    #[track_caller]
    fn parse<T: FromStr<Err: Display>>(&mut self, text: &str) -> Option<T> {
        let place = SettingLocation::caller();
        let parsed = text.parse().map_err(|cause| place.error(cause));
        parsed
            .map_err(|error| self.first_error.get_or_insert(error))
            .ok()
    }
}

impl fmt::Debug for SecurityLayerBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecurityLayerBuilder")
            .field("config", &self.config)
            .field("rules", &self.rules)
            .finish_non_exhaustive()
    }
}
