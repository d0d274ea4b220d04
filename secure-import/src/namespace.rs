//! Each element of the security namespace is translated, is known to be harmless, or stops the output.

use std::collections::BTreeSet;

use super::bean::Value;
use super::beans::{note_login, other_visitor};
use super::classes::{Class, Filter, Login};
use super::context::Context;
use super::draft::Draft;
use super::ldap;
use super::words::is_among;
use super::xml::{Element, attribute, children, name, unknown_attribute};

const HTTP: &str = "pattern security request-matcher path-type lowercase-comparisons use-expressions
    access-decision-manager-ref authorization-manager-ref use-authorization-manager access-denied-page
    auto-config authentication-manager-ref name realm entry-point-ref create-session once-per-request
    disable-url-rewriting servlet-api-provision jaas-api-provision session-fixation-protection
    security-context-repository-ref security-context-explicit-save observation-registry-ref
    security-context-holder-strategy-ref filter-all-dispatcher-types";

const METHOD_SECURITY: &str =
    "secured-annotations jsr250-annotations pre-post-annotations order mode
    secured-enabled jsr250-enabled pre-post-enabled proxy-target-class access-decision-manager-ref
    authentication-manager-ref security-context-holder-strategy-ref observation-registry-ref";

pub(super) const RULE_SOURCES: &str =
    "filter-security-metadata-source filter-invocation-definition-source";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// It has these attributes, which are translated or harmless.
    Read(&'static str),
    /// The code that reads the rules judges all of it.
    Rule,
    /// It and all inside it are about this way to log in.
    Login(Login),
    /// It and all inside it let nobody in and keep nobody out.
    Harmless,
    /// As `Harmless`, but something else does its work here.
    Replaced(&'static str),
    MethodRules,
}

impl Kind {
    pub fn of(name: &str) -> Option<Self> {
        Some(match name {
            "http" => Self::Read(HTTP),
            "intercept-url" | "filter-chain" => Self::Rule,
            "filter-chain-map" => Self::Read("request-matcher path-type"),
            _ if is_among(name, RULE_SOURCES) => {
                Self::Read("id use-expressions request-matcher path-type lowercase-comparisons")
            }
            "global-method-security" | "method-security" => Self::Read(METHOD_SECURITY),
            "protect-pointcut" => Self::Read("expression access"),
            "intercept-methods" => Self::Read("access-decision-manager-ref"),
            "anonymous" => Self::Read("enabled key username granted-authority"),
            "custom-filter" => Self::Read("ref before after position"),
            "expression-handler" | "http-firewall" => Self::Read("ref"),
            "access-denied-handler" => Self::Read("ref error-page"),
            "logout" => Self::Read(
                "logout-url logout-success-url invalidate-session delete-cookies success-handler-ref",
            ),
            "session-management" => Self::Read(
                "invalid-session-url invalid-session-strategy-ref session-fixation-protection
                session-authentication-error-url authentication-strategy-explicit-invocation
                session-authentication-strategy-ref",
            ),
            "authentication-manager" => {
                Self::Read("id alias erase-credentials observation-registry-ref")
            }
            "form-login"
            | "http-basic"
            | "authentication-provider"
            | "user-service"
            | "jdbc-user-service"
            | "custom-authentication-provider" => Self::Login(Login::Password),
            "ldap-server" | "ldap-authentication-provider" | "ldap-user-service" => {
                Self::Login(Login::Directory)
            }
            "openid-login" | "oauth2-login" | "saml2-login" => Self::Login(Login::SingleSignOn),
            "oauth2-resource-server" => Self::Login(Login::Token),
            "x509" | "jee" => Self::Login(Login::FrontServer),
            "remember-me" => Self::Login(Login::Remembered),
            "debug"
            | "port-mappings"
            | "request-cache"
            | "client-registrations"
            | "oauth2-client"
            | "relying-party-registrations"
            | "saml2-logout"
            | "password-management" => Self::Harmless,
            "csrf" => Self::Replaced(
                "the layer checks where a request comes from, and takes no token; see `cross_site`",
            ),
            "headers" => Self::Replaced("set response headers with a middleware"),
            "cors" => Self::Replaced("use tower-http's `CorsLayer`"),
            "protect"
            | "method-security-metadata-source"
            | "after-invocation-provider"
            | "custom-after-invocation-provider"
            | "pre-post-annotation-handling" => Self::MethodRules,
            _ => return None,
        })
    }

    /// Whether it speaks for the namespace's elements inside it.
    pub fn covers_children(self) -> bool {
        !matches!(self, Self::Read(_) | Self::Rule)
    }
}

pub(super) fn translate<'a>(
    cx: &Context<'a>,
    element: Element<'a>,
    kind: Kind,
    draft: &mut Draft<'a>,
) {
    let own = name(element);
    match kind {
        Kind::Rule | Kind::Harmless => {}
        // Spring's and UDA's own providers get a more exact note, or none, as beans.
        Kind::Login(_)
            if own == "authentication-provider"
                && class_of(cx, element).is_some_and(|it| it != Class::Unrelated) => {}
        Kind::Login(login) => {
            note_login(cx, element, own, login);
            ldap::element(cx, element);
            if let Some(roles) = attribute(element, "mappable-roles") {
                cx.note(element, &format!("only the roles {roles} came from the container; have the wrapper give no other"));
            }
        }
        Kind::Replaced(advice) => cx.note(element, &format!("`{own}` is not imported; {advice}")),
        Kind::MethodRules => cx.stop_build(
            element,
            &format!("`{own}` guards methods, and is not imported; write it as #[secured]"),
        ),
        Kind::Read(known) => {
            if let Some(unknown) = unknown_attribute(element, known) {
                let text =
                    format!("`{unknown}` of `{own}` is not translated, and may change who gets in");
                match is_for_methods(element) {
                    true => cx.stop_build(element, &text),
                    false => cx.stop_start(element, &text),
                }
            }
            settings(cx, element, draft);
            judge(cx, element);
        }
    }
}

fn is_for_methods(element: Element<'_>) -> bool {
    is_among(
        name(element),
        "global-method-security method-security protect-pointcut intercept-methods",
    )
}

fn settings<'a>(cx: &Context<'a>, element: Element<'a>, draft: &mut Draft<'a>) {
    let value = |name| attribute(element, name).map(Value::written);
    for (name, key) in [
        ("access-denied-page", "access_denied_url"),
        ("error-page", "access_denied_url"),
        ("logout-url", "logout.path"),
        ("logout-success-url", "logout.redirect_url"),
    ] {
        if let Some(url) = value(name) {
            draft.link(cx, element, key, &url);
        }
    }
    if let Some(clears) = value("invalidate-session") {
        draft.set(
            cx,
            element,
            "logout.clear_session",
            clears.flag().map(|it| it.to_string()),
        );
    }
}

fn judge<'a>(cx: &Context<'a>, element: Element<'a>) {
    let get = |name| attribute(element, name);
    let differs = |name, usual| get(name).is_some_and(|value| value != usual);
    let class = || class_of(cx, element);
    let is_on = |it: roxmltree::Attribute<'_, '_>| {
        it.name().ends_with("-annotations") && it.value() != "disabled"
    };
    let is_known = match name(element) {
        "http" if get("auto-config") == Some("true") => {
            return note_login(cx, element, "auto-config", Login::Password);
        }
        "anonymous"
            if differs("username", "anonymousUser")
                || differs("granted-authority", "ROLE_ANONYMOUS") =>
        {
            return other_visitor(cx, element);
        }
        own if own == "method-security" || element.attributes().any(is_on) => {
            return cx.finding(
                element,
                "rules in Java annotations are not in this file; write each as #[secured]",
            );
        }
        "custom-filter" => {
            matches!(class(), Some(Class::Filter(_)))
                && get("position") != Some("FILTER_SECURITY_INTERCEPTOR")
        }
        // The handler of method security serves only annotations, which have a finding of their own.
        "expression-handler"
            if element
                .parent_element()
                .is_some_and(|it| name(it) == "global-method-security") =>
        {
            true
        }
        "expression-handler" => class() == Some(Class::ExpressionHandler),
        "session-management" => get("session-authentication-strategy-ref").is_none_or(|name| {
            Class::behind(cx, &Value::named(cx, name)) == Some(Class::SessionStrategy)
        }),
        "http-firewall" => class() == Some(Class::Firewall),
        _ => true,
    };
    if !is_known {
        let (own, bean) = (
            name(element),
            get("ref")
                .or(get("session-authentication-strategy-ref"))
                .unwrap_or("of this bean"),
        );
        let text = format!(
            "the `{own}` {bean} is not known, and may decide who gets in; write what it does as rules, a hook or a middleware"
        );
        match element.parent_element().is_some_and(is_for_methods) {
            true => cx.stop_build(element, &text),
            false => cx.stop_start(element, &text),
        }
    }
}

/// In Spring Security 2, a `custom-filter` stands inside its bean.
fn class_of<'a>(cx: &Context<'a>, element: Element<'a>) -> Option<Class> {
    let bean = match attribute(element, "ref") {
        Some(name) => Value::named(cx, name),
        None => Value::Element(element.parent_element()?),
    };
    Class::behind(cx, &bean)
}

/// Whether this child of `http` keeps every visitor from the rules.
pub(super) fn stops_visitors<'a>(cx: &Context<'a>, child: Element<'a>) -> bool {
    match name(child) {
        "anonymous" => attribute(child, "enabled").is_some_and(|it| it != "true"),
        "custom-filter" => matches!(
            class_of(cx, child),
            Some(Class::Filter(Filter::Demanding(_)))
        ),
        _ => false,
    }
}

/// The ways in which the callers of this `http` say who they are.
pub(super) fn logins(http: Element<'_>) -> BTreeSet<Login> {
    let named = children(http).filter_map(|child| match Kind::of(name(child))? {
        Kind::Login(login) if login != Login::Remembered => Some(login),
        _ => None,
    });
    named
        .chain((attribute(http, "auto-config") == Some("true")).then_some(Login::Password))
        .collect()
}

/// Before Spring Security 4, a `logout` with no URL has another than the layer's.
pub(super) fn old_logout<'a>(cx: &Context<'a>, draft: &mut Draft<'a>) {
    let plain = cx
        .elements
        .iter()
        .filter(|it| name(**it) == "logout" && !it.has_attribute("logout-url"));
    for element in plain {
        draft.link(
            cx,
            *element,
            "logout.path",
            &Value::written("/j_spring_security_logout"),
        );
    }
}
