//! The page for a user whom a rule refuses. Other refusals, as of a stale form, may have other pages.

use super::bean::{Bean, Value};
use super::context::Context;
use super::draft::Draft;
use super::xml::{attribute, name};

const MAX_DELEGATIONS: usize = 8;

pub(super) fn translate<'a>(cx: &Context<'a>, draft: &mut Draft<'a>) {
    let elements = |wanted| cx.elements.iter().filter(move |it| name(**it) == wanted);
    let beans = elements("bean").filter(|it| attribute(**it, "abstract") != Some("true"));
    let beans = Vec::from_iter(beans.map(|it| Bean::read(cx, *it)));
    let of_class = |part| beans.iter().filter(move |it| it.class.contains(part));
    let in_http = elements("access-denied-handler")
        .filter_map(|it| Some(Value::named(cx, attribute(*it, "ref")?)));
    let in_filter = of_class("ExceptionTranslationFilter")
        .filter_map(|it| it.get("accessDeniedHandler").cloned());
    let mut handlers = Vec::from_iter(in_http.chain(in_filter));
    // The chain that uses a handler may be in a file that was not given.
    for part in ["DelegatingAccessDenied", "AccessDenied"] {
        if handlers.is_empty() && elements("access-denied-handler").next().is_none() {
            handlers.extend(of_class(part).map(|it| Value::Element(it.element)));
        }
    }
    for handler in handlers {
        let delegates = std::iter::successors(handler.bean(cx), |it| delegate(cx, it));
        let last = delegates.take(MAX_DELEGATIONS).last();
        for page in last
            .iter()
            .flat_map(|it| &it.properties)
            .filter(|it| it.name == "errorPage")
        {
            draft.link(cx, page.element, "access_denied_url", &page.value);
        }
    }
}

/// The handler to which one of Spring's passes a rule's refusal: that for the exception, or else its default.
fn delegate<'a>(cx: &Context<'a>, handler: &Bean<'a>) -> Option<Bean<'a>> {
    if !handler.class.ends_with("DelegatingAccessDeniedHandler") {
        return None;
    }
    let mut entries = handler
        .arguments
        .iter()
        .filter_map(|it| it.pairs(cx))
        .flatten();
    match entries.find(|it| it.name.ends_with(".access.AccessDeniedException")) {
        Some(entry) => entry.value.bean(cx),
        None => (handler.arguments.iter().filter_map(|it| it.bean(cx)))
            .find(|it| !it.class.contains("Map")),
    }
}
