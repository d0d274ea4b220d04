//! Each bean is translated, is known to be harmless, or keeps the settings from loading.

use super::bean::{Bean, Value};
use super::classes::{Class, Filter, Login};
use super::context::Context;
use super::draft::Draft;
use super::words::is_among;
use super::xml::{Element, attribute};
use super::{ldap, uda};

const ROLE_PREFIX: &str = "ROLE_";

pub(super) fn translate<'a>(
    cx: &Context<'a>,
    bean: &Bean<'a>,
    class: Class,
    draft: &mut Draft<'a>,
) {
    let element = bean.element;
    match class {
        Class::Unknown => {
            let name = if bean.class.is_empty() {
                "this bean"
            } else {
                bean.class
            };
            let cause = if bean.is_whole {
                "only its code shows how"
            } else {
                "a parent of it is missing, or a method is replaced"
            };
            cx.stop_start(element, &format!("{name} may decide who gets in, and {cause}; write what it does as rules, a hook or a middleware"));
        }
        Class::Hierarchy => cx.stop_start(
            element,
            "a role hierarchy is not imported; write it as declare_roles!",
        ),
        Class::MethodRules => cx.stop_build(
            element,
            "this bean's method rules are not imported; write them as pointcuts",
        ),
        Class::Login(login) | Class::Filter(Filter::Login(login) | Filter::Demanding(login)) => {
            note_login(cx, element, bean.simple_name(), login);
            ldap::bean(cx, bean);
        }
        Class::Filter(Filter::Logout) => logout(cx, bean, draft),
        Class::Filter(Filter::Anonymous) if !is_usual_visitor(cx, bean) => {
            other_visitor(cx, element)
        }
        Class::Filter(Filter::Plain) | Class::SessionStrategy if hides_strategy(cx, bean) => {
            cx.stop_start(element, "one of its session strategies is not known, and may refuse a login; write what it does as a hook")
        }
        Class::Filter(Filter::Plain) if bean.simple_name() == "ForwardedHeaderFilter" => {
            let mut rules = cx.elements.iter().filter_map(|it| attribute(*it, "access"));
            if rules.any(|access| access.contains("hasIpAddress")) {
                cx.stop_start(element, "with this filter, hasIpAddress saw the client behind a proxy; list the proxy in `trusted_proxies`");
            }
        }
        Class::RoleDefaults => role_prefix(cx, element, bean.arguments.first()),
        Class::Voter(_) => role_prefix(cx, element, bean.get("rolePrefix")),
        Class::ExpressionHandler => role_prefix(cx, element, bean.get("defaultRolePrefix")),
        _ => {}
    }
    for property in &bean.properties {
        let (name, value, element) = (property.name.as_str(), &property.value, property.element);
        let is = |known: &[Class]| Class::behind(cx, value).is_some_and(|it| known.contains(&it));
        let is_known = match name {
            _ if class
                .properties()
                .is_some_and(|known| !is_among(name, known)) =>
            {
                false
            }
            "expressionHandler" if matches!(class, Class::Voter(_)) => {
                is(&[Class::ExpressionHandler])
            }
            "preAuthenticationChecks" | "postAuthenticationChecks" | "userDetailsChecker" => false,
            "sessionAuthenticationStrategy" => is(&[Class::SessionStrategy]),
            "firewall" if class == Class::ChainProxy => is(&[Class::Firewall]),
            "perimetralSecurityWrapper" => {
                matches!(value, Value::Missing(_))
                    || is(&[Class::Mock, Class::Xlnets, Class::Login(Login::Oam)])
            }
            _ => true,
        };
        if !is_known {
            cx.stop_start(
                element,
                &format!("`{name}` is not translated, and may change who gets in"),
            );
        }
    }
    uda::translate(cx, bean, class, draft);
}

pub(super) fn note_login<'a>(cx: &Context<'a>, element: Element<'a>, what: &str, login: Login) {
    cx.note(
        element,
        &format!(
            "`{what}` is for logging in, which is not imported; {}",
            login.advice()
        ),
    );
}

pub(super) fn other_visitor<'a>(cx: &Context<'a>, element: Element<'a>) {
    cx.stop_start(element, "a visitor is always anonymousUser with ROLE_ANONYMOUS here; write the rules about visitors with isAnonymous()");
}

fn is_usual_visitor<'a>(cx: &Context<'a>, filter: &Bean<'a>) -> bool {
    let is_usual = |user: &Value<'a>| {
        user.texts(cx)
            .is_some_and(|it| it == ["anonymousUser", "ROLE_ANONYMOUS"])
    };
    filter.arguments.len() <= 1 && filter.get("userAttribute").is_none_or(is_usual)
}

/// Whether it is given something to run at each login, other than Spring's harmless strategies.
fn hides_strategy<'a>(cx: &Context<'a>, bean: &Bean<'a>) -> bool {
    let is_plain = |it: &Value<'a>| Class::behind(cx, it) == Some(Class::SessionStrategy);
    match (bean.simple_name(), &bean.arguments[..]) {
        ("SessionManagementFilter", both @ [_, _]) => !both.iter().any(is_plain),
        ("CompositeSessionAuthenticationStrategy", [all]) => {
            !all.items(cx).is_some_and(|all| all.iter().all(is_plain))
        }
        _ => false,
    }
}

fn role_prefix<'a>(cx: &Context<'a>, element: Element<'a>, prefix: Option<&Value<'a>>) {
    if prefix.is_some_and(|prefix| prefix.text() != Some(ROLE_PREFIX)) {
        let text = "a role prefix other than ROLE_ changes what the rules mean; write them with hasAuthority and each whole name";
        cx.stop_start(element, text);
        cx.stop_build(element, text);
    }
}

fn logout<'a>(cx: &Context<'a>, filter: &Bean<'a>, draft: &mut Draft<'a>) {
    if let Some(path) = filter.get("filterProcessesUrl") {
        draft.link(cx, filter.element, "logout.path", path);
    }
    match filter.arguments.iter().find(|it| it.text().is_some()) {
        Some(url) => draft.link(cx, filter.element, "logout.redirect_url", url),
        None => cx.note(
            filter.element,
            "where a logout leads is not imported; set `logout.redirect_url`",
        ),
    }
    if filter.get("logoutRequestMatcher").is_some() {
        cx.finding(
            filter.element,
            "`logoutRequestMatcher` is not imported; set `logout.path`",
        );
    }
}
