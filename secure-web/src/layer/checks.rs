//! The mistakes that keep the layer from starting.

use std::str::FromStr;

use http::{Method, Version};
use secure_runtime::__private::strictness;

use crate::request::PublicUrl;
use crate::settings::Config;
use crate::settings::schema::PagePath;
use crate::setup::SetupError;
use crate::url::{MAX_RULES, Target, UrlRule, too_many_rules};
use crate::verdict::Gate;
use crate::wrapper::{Wrapper, pages_of};

pub(super) fn values(config: &Config, rules: &[UrlRule]) -> Result<(), SetupError> {
    if config.max_logins == 0 || config.provider_timeout.is_zero() || config.idle_timeout.is_zero()
    {
        return Err(SetupError::new(
            "`max_logins` and the time-outs must be more than zero",
        ));
    }
    if config.cache_bytes() < 64 * 1024 {
        return Err(SetupError::new(
            "`max_cache_bytes` counts bytes, and must be 65536 or more",
        ));
    }
    if config
        .trusted_proxies
        .iter()
        .any(|range| range.prefix_len() == 0)
    {
        return Err(SetupError::new(
            "a trusted proxy is every address, so any client could choose its own",
        ));
    }
    if config.secure_cookies.is_none()
        && config
            .public_url
            .as_ref()
            .is_some_and(PublicUrl::is_plain_remote)
    {
        return Err(SetupError::new(
            "`public_url` has no TLS, so browsers would drop the session cookie; use https, or set `session.secure` to false",
        ));
    }
    if rules.is_empty() {
        return Err(SetupError::new(
            "there is no URL rule, so every request would be denied; \
                 add one, such as .rule(\"/**\", \"isAuthenticated()\")",
        ));
    }
    if let Some(rule) = rules.get(MAX_RULES) {
        return Err(rule.place.error(too_many_rules()));
    }
    for rule in rules {
        let unknown = rule.access().verify().err();
        if let Some(problem) = unknown.as_ref().and_then(|error| error.problems().first()) {
            return Err(rule
                .place
                .error(format!("{}; {}", problem.message(), problem.help())));
        }
    }
    Ok(())
}

/// Verifies the program's rules, and logs or refuses what is suspicious in them or in `rules`.
pub(super) fn warnings(
    config: &Config,
    rules: &[UrlRule],
    is_strict: bool,
) -> Result<(), SetupError> {
    for rule in rules {
        for (code, text) in rule.warnings(&config.base_path)? {
            let is_spared = code
                .parse()
                .is_ok_and(|it| strictness().spares(it).is_some());
            warn(
                code,
                rule.place.error(format!("warning[{code}]: {text}")),
                is_strict && !is_spared,
            )?;
        }
    }
    Ok(if is_strict {
        secure_runtime::verify_strict()
    } else {
        secure_runtime::verify()
    }?)
}

pub(super) fn unused_settings(file: Option<String>, is_strict: bool) -> Result<(), SetupError> {
    let Some(file) = file else {
        return Ok(());
    };
    let code = "unused-settings";
    let text = format!(
        "warning[{code}]: this file has settings for the layer, which was built without them; \
         call `.settings(&settings)` on its builder"
    );
    warn(code, SetupError::in_file(&file, text), is_strict)
}

fn warn(code: &str, warning: SetupError, is_strict: bool) -> Result<(), SetupError> {
    if is_strict {
        return Err(warning);
    }
    tracing::warn!(target: "secure::verify", code, "{warning}");
    Ok(())
}

pub(super) fn wrappers(config: &Config, wrappers: &[Box<dyn Wrapper>]) -> Result<(), SetupError> {
    if wrappers.is_empty() {
        return Err(SetupError::new(
            "the layer has no wrapper, so nobody could log in",
        ));
    }
    let mut paths = vec![config.logout_path.as_str()];
    for (position, wrapper) in wrappers.iter().enumerate() {
        let name = wrapper.name();
        for earlier in &wrappers[..position] {
            match earlier.token_issuer().zip(wrapper.token_issuer()) {
                Some((one, other)) if one == other => {
                    return Err(SetupError::new(format!(
                        "two wrappers take the tokens of {one:?}, so the second would get none"
                    )));
                }
                Some(_) if earlier.name() == name => tracing::warn!(
                    target: "secure::verify",
                    "two issuers' users of one name are one principal; unless that is meant, add the \
                     second with `named_wrapper`"
                ),
                None if earlier.name() == name => {
                    return Err(SetupError::new(format!(
                        "two wrappers are called {name:?}; add the second with `named_wrapper`"
                    )));
                }
                _ => {}
            }
        }
        for path in pages_of(&**wrapper) {
            let error = |cause| SetupError::new(format!("the login page of {name:?}: {cause}"));
            PagePath::from_str(path).map_err(error)?;
            if paths.contains(&path) {
                return Err(error(format!("another page has the path {path:?}")));
            }
            paths.push(path);
        }
    }
    let base = &config.base_path;
    match paths.iter().find(|path| base.is_repeated_in(path)) {
        Some(path) => Err(SetupError::new(format!(
            "the page {path:?} would be under {base}{base}, since the layer's pages are relative \
             to `base_path`; take `{base}` out of it"
        ))),
        None => Ok(()),
    }
}

/// An excluded user is anonymous at the denied URL. If that asked for a login, they would loop.
pub(super) fn exclusions(gate: &Gate) -> Result<(), SetupError> {
    for exclusion in &gate.exclusions {
        let whole = exclusion.denied_url.local_path();
        let Some(path) = whole
            .as_ref()
            .and_then(|it| gate.config.base_path.strip(it))
        else {
            continue;
        };
        let target = Target {
            method: &Method::GET,
            version: Version::HTTP_11,
            path,
            written: path,
        };
        let ruling = gate
            .urls
            .ruling(target, &|rule| rule.access().allows(&gate.anonymous));
        if !gate.config.is_denied_page(path) && !gate.ignored.has(path, path) && ruling.is_err() {
            let message =
                format!("excluded users could not open {path:?}; give it a `permitAll` URL rule");
            return Err(exclusion.place.error(message));
        }
    }
    Ok(())
}
