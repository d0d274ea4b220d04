//! Spring MVC's interceptors, in which applications often keep checks of their own.

use super::bean::Value;
use super::context::Context;
use super::words::is_among;
use super::xml::{Element, attribute, name};

/// Those of Spring and UDA that let every request go on.
const HARMLESS: &str = "ConversionServiceExposingInterceptor LocaleChangeInterceptor MvcInterceptor
    OpenEntityManagerInViewInterceptor OpenSessionInViewInterceptor ThemeChangeInterceptor
    ResourceUrlProviderExposingInterceptor WebContentInterceptor";

/// Whether `element` is a bean or a reference in a list of interceptors, and not known to be harmless.
pub(super) fn may_decide<'a>(cx: &Context<'a>, element: Element<'a>) -> bool {
    let is_inner = |it: &Element<'a>| is_among(name(*it), "array interceptor list set");
    let holder = element.ancestors().skip(1).find(|it| !is_inner(it));
    let is_listed = holder.is_some_and(|it| {
        name(it) == "interceptors" || attribute(it, "name") == Some("interceptors")
    });
    if !is_listed || !is_among(name(element), "bean ref") {
        return false;
    }
    let bean = Value::of(cx, element).bean(cx);
    !bean.is_some_and(|it| {
        it.is_library()
            && is_among(it.simple_name(), HARMLESS)
            && it.get("supportedMethods").is_none()
            && it.get("requireSession").is_none()
    })
}
