use std::num::NonZeroUsize;
use std::time::Duration;

use secure_runtime::IpRange;

use super::schema::{LogoutMode, Schema};
use crate::pages::Texts;
use crate::request::{BasePath, Link, PublicUrl};
use crate::url::UrlPattern;

/// The plain settings, from the builder and from files.
#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub base_path: BasePath,
    pub ignored: Vec<UrlPattern>,
    pub requires_login: bool,
    pub caching_period: Duration,
    pub provider_timeout: Duration,
    pub max_logins: u32,
    pub max_cache_bytes: Option<usize>,
    pub public_url: Option<PublicUrl>,
    pub home_url: Link,
    pub user_change_url: Option<Link>,
    pub access_denied_url: Option<Link>,
    pub trusted_proxies: Vec<IpRange>,
    pub session_cookie: String,
    pub secure_cookies: Option<bool>,
    pub idle_timeout: Duration,
    pub logout_path: String,
    pub logout_mode: LogoutMode,
    pub logout_clears_session: bool,
    pub logout_redirect_url: Option<Link>,
    pub cross_site_exempt: Vec<UrlPattern>,
    pub trusted_origins: Vec<PublicUrl>,
    pub texts: Texts,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            base_path: BasePath::default(),
            ignored: Vec::new(),
            requires_login: false,
            caching_period: Duration::ZERO,
            provider_timeout: Duration::from_secs(10),
            max_logins: 10_000,
            max_cache_bytes: None,
            public_url: None,
            home_url: Link::home(),
            user_change_url: None,
            access_denied_url: None,
            trusted_proxies: Vec::new(),
            session_cookie: "secure_session".to_owned(),
            secure_cookies: None,
            idle_timeout: Duration::from_secs(30 * 60),
            logout_path: "/logout".to_owned(),
            logout_mode: LogoutMode::default(),
            logout_clears_session: true,
            logout_redirect_url: None,
            cross_site_exempt: Vec::new(),
            trusted_origins: Vec::new(),
            texts: Texts::default(),
        }
    }
}

impl Config {
    pub fn cache_bytes(&self) -> usize {
        let by_count = (self.max_logins.max(10_000) as usize).saturating_mul(8 * 1024);
        self.max_cache_bytes.unwrap_or(by_count)
    }

    /// The `Path` of a cookie that is named after the session's, and is for the application's `path`.
    pub fn cookie_path(&self, path: &str) -> String {
        // A browser takes such a cookie for the whole site only.
        match (self.session_cookie.to_ascii_lowercase()).starts_with("__host-") {
            true => "/".to_owned(),
            false => self.base_path.join(path),
        }
    }

    /// Whether `path` is where the layer shows its own access-denied page.
    pub fn is_denied_page(&self, path: &str) -> bool {
        path == "/accessDenied" && self.access_denied_url.is_none()
    }

    /// Turns its links into what a browser must be given.
    pub fn rebase_links(&mut self) {
        let others = [
            &mut self.user_change_url,
            &mut self.access_denied_url,
            &mut self.logout_redirect_url,
        ];
        for link in others.into_iter().flatten().chain([&mut self.home_url]) {
            link.rebase(&self.base_path);
        }
    }

    /// Takes over each value that `file` sets, and adds its lists.
    pub fn apply(&mut self, file: Schema) {
        fn set<T>(setting: &mut T, value: Option<impl Into<T>>) {
            if let Some(value) = value {
                *setting = value.into();
            }
        }
        let seconds = |count: u32| Duration::from_secs(count.into());
        set(&mut self.base_path, file.base_path.map(|path| path.0));
        set(&mut self.requires_login, file.require_login);
        set(&mut self.caching_period, file.caching_period.map(seconds));
        set(
            &mut self.provider_timeout,
            file.provider_timeout.map(|count| seconds(count.get())),
        );
        set(&mut self.max_logins, file.max_logins);
        set(
            &mut self.max_cache_bytes,
            file.max_cache_bytes.map(NonZeroUsize::get),
        );
        set(&mut self.public_url, file.public_url.map(|url| url.0));
        set(&mut self.home_url, file.home_url.map(|url| url.0));
        set(
            &mut self.user_change_url,
            file.user_change_url.map(|url| url.0),
        );
        set(
            &mut self.access_denied_url,
            file.access_denied_url.map(|url| url.0),
        );
        set(
            &mut self.session_cookie,
            file.session.cookie.map(|name| name.0.0),
        );
        set(&mut self.secure_cookies, file.session.secure);
        set(
            &mut self.idle_timeout,
            file.session.idle_timeout.map(|count| seconds(count.get())),
        );
        set(&mut self.logout_path, file.logout.path.map(|path| path.0.0));
        set(&mut self.logout_mode, file.logout.mode);
        set(&mut self.logout_clears_session, file.logout.clear_session);
        set(
            &mut self.logout_redirect_url,
            file.logout.redirect_url.map(|url| url.0),
        );
        set(&mut self.texts, file.texts);
        self.ignored
            .extend(file.ignore.into_iter().map(|pattern| pattern.0.0));
        self.trusted_proxies
            .extend(file.trusted_proxies.into_iter().map(|range| range.0));
        self.cross_site_exempt.extend(
            file.cross_site
                .exempt
                .into_iter()
                .map(|pattern| pattern.0.0),
        );
        self.trusted_origins.extend(
            file.cross_site
                .trusted_origins
                .into_iter()
                .map(|origin| origin.0),
        );
    }
}
