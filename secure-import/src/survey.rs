//! One pass over every element. It settles all but the rules, and notes where those are.

use std::collections::{HashMap, HashSet};

use super::bean::{Bean, Value};
use super::classes::{Class, UDA};
use super::context::Context;
use super::draft::Draft;
use super::interceptors;
use super::namespace::{self, Kind, RULE_SOURCES};
use super::words::is_among;
use super::xml::{BEANS, Element, OAUTH, SECURITY, attribute, name};

const SPRING: &str = "http://www.springframework.org/schema/";

#[derive(Default)]
pub(super) struct Survey<'a> {
    pub https: Vec<Element<'a>>,
    pub proxies: Vec<Bean<'a>>,
    pub filter_chains: Vec<Element<'a>>,
    /// The beans that have URL rules.
    pub interceptors: Vec<Bean<'a>>,
    /// The elements other than `http` that hold URL rules.
    pub sources: Vec<Element<'a>>,
    /// Those that hold pointcuts.
    pub pointcuts: Vec<Element<'a>>,
}

/// Whether an element has a say in the output.
#[derive(PartialEq)]
enum Bearing {
    Some,
    None,
}

impl<'a> Survey<'a> {
    pub fn of(cx: &Context<'a>, draft: &mut Draft<'a>) -> Self {
        let mut survey = Self::default();
        let (mut covered, mut profiles) = (HashSet::new(), HashMap::new());
        for &element in &cx.elements {
            let parent = element.parent_element();
            let is_profile = name(element) == "beans" && attribute(element, "profile").is_some();
            let inherited = parent.and_then(|it| profiles.get(&it).copied());
            let profile = is_profile.then_some(element).or(inherited);
            profiles.extend(profile.map(|profile| (element, profile)));

            let space = element.tag_name().namespace();
            let kind =
                Kind::of(name(element)).filter(|_| matches!(space, None | Some(SECURITY | BEANS)));
            let is_covered =
                parent.is_some_and(|it| covered.contains(&it)) && name(element) != "bean";
            let bearing = match kind {
                _ if interceptors::may_decide(cx, element) => {
                    cx.stop_start(element, "this interceptor of Spring MVC may decide who gets in; write what it does as rules or a middleware");
                    Bearing::Some
                }
                // A rule in the wrong place is still meant to guard.
                _ if is_covered && !matches!(kind, Some(Kind::Rule | Kind::Read(_))) => {
                    covered.insert(element);
                    Bearing::None
                }
                Some(kind) => {
                    covered.extend(kind.covers_children().then_some(element));
                    survey.security(cx, element, kind, draft)
                }
                None if name(element) == "bean" => survey.bean(cx, element, draft),
                None => other(cx, element),
            };
            if let Some(profile) = profile.filter(|_| bearing == Bearing::Some) {
                let text = "the rules of every profile would be mixed; import a file with one profile's alone";
                cx.stop_start(profile, text);
                cx.stop_build(profile, text);
            }
        }
        for holders in [&mut survey.sources, &mut survey.pointcuts] {
            let mut seen = HashSet::new();
            holders.retain(|holder| seen.insert(*holder));
        }
        survey
    }

    fn security(
        &mut self,
        cx: &Context<'a>,
        element: Element<'a>,
        kind: Kind,
        draft: &mut Draft<'a>,
    ) -> Bearing {
        namespace::translate(cx, element, kind, draft);
        match name(element) {
            "http" => self.https.push(element),
            "filter-chain" => self.filter_chains.push(element),
            "intercept-url" => self
                .sources
                .extend(element.parent().filter(|it| name(*it) != "http")),
            "protect-pointcut" => self.pointcuts.extend(element.parent()),
            "authentication-manager" => return Bearing::None,
            own if is_among(own, RULE_SOURCES) => self.sources.push(element),
            _ => {}
        }
        match kind {
            Kind::Login(_) | Kind::Harmless | Kind::Replaced(_) => Bearing::None,
            _ => Bearing::Some,
        }
    }

    fn bean(&mut self, cx: &Context<'a>, element: Element<'a>, draft: &mut Draft<'a>) -> Bearing {
        // It counts through the beans that inherit from it.
        if attribute(element, "abstract") == Some("true") {
            return Bearing::None;
        }
        let bean = Bean::read(cx, element);
        let class = Class::of(&bean);
        super::beans::translate(cx, &bean, class, draft);
        match class {
            Class::Unrelated
            | Class::Harmless
            | Class::Login(_)
            | Class::SessionStrategy
            | Class::LoggingAspect => return Bearing::None,
            Class::ChainProxy => self.proxies.push(bean),
            Class::Interceptor => self.interceptors.push(bean),
            Class::Unknown if bean.rule_source().is_some() => self.interceptors.push(bean),
            _ => {}
        }
        Bearing::Some
    }
}

/// Whether the aspect is UDA's own, with UDA's own loggers in it.
fn only_logs<'a>(cx: &Context<'a>, aspect: Element<'a>) -> bool {
    let is_udas = |it: &Value<'a>| it.bean(cx).is_some_and(|it| it.class.starts_with(UDA));
    let bean = attribute(aspect, "ref").and_then(|name| Value::named(cx, name).bean(cx));
    bean.is_some_and(|bean| {
        Class::of(&bean) == Class::LoggingAspect
            && bean.properties.iter().all(|it| is_udas(&it.value))
    })
}

fn other<'a>(cx: &Context<'a>, element: Element<'a>) -> Bearing {
    let (own, space) = (name(element), element.tag_name().namespace());
    let parent = element.parent_element();
    let is_outermost = parent.is_some_and(|it| it.tag_name().namespace() != space);
    match (own, space) {
        ("import", _) if cx.has_file_of(element) => {}
        ("import", None | Some(BEANS)) => cx.stop_start(
            element,
            "an imported file may have rules; give it to the same command, under the path that is named here",
        ),
        ("concurrency-control", _) if attribute(element, "max-sessions") == Some("-1") => return Bearing::None,
        ("client" | "resource" | "rest-template", Some(OAUTH)) => return Bearing::None,
        ("aspect", _) if only_logs(cx, element) => return Bearing::None,
        ("aspect", _) => cx.stop_build(element, "an aspect may guard methods, and only its code shows how; write what it does as pointcuts"),
        ("concurrency-control" | "concurrent-session-control", _) => {
            cx.stop_start(
                element,
                "the layer does not limit how many sessions a user has",
            );
        }
        ("property-override", _) => cx.stop_start(
            element,
            "`property-override` may change any bean; write its values into the XML",
        ),
        _ if space == Some(SECURITY)
            || (is_outermost && space.is_some_and(|it| it.starts_with(SECURITY))) =>
        {
            cx.stop_start(
                element,
                &format!("`{own}` is not translated, and may change who gets in"),
            );
        }
        _ if parent.is_some_and(|it| name(it) == "http" || is_among(name(it), RULE_SOURCES))
            && own != "description" =>
        {
            cx.stop_start(
                element,
                &format!("`{own}` is not known here, and may be meant as a rule"),
            );
        }
        (_, Some(space))
            if is_outermost
                && !space.starts_with(SPRING)
                && parent.is_some_and(|it| name(it) == "beans") =>
        {
            cx.finding(
                element,
                &format!(
                    "`{own}` is not Spring's, and is not read; see whether it guards anything"
                ),
            );
            return Bearing::None;
        }
        _ => return Bearing::None,
    }
    Bearing::Some
}
