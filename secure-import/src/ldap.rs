//! An LDAP filter that asks for more than a name and a person's usual class says who may log in.

use super::bean::{Bean, Value};
use super::context::Context;
use super::words::is_among;
use super::xml::{Element, attribute};

const PEOPLE: &str = "* account inetorgperson organizationalperson person posixaccount top user";

pub(super) fn element<'a>(cx: &Context<'a>, element: Element<'a>) {
    if let Some(filter) = attribute(element, "user-search-filter") {
        judge(cx, element, Value::written(filter).text());
    }
}

pub(super) fn bean<'a>(cx: &Context<'a>, bean: &Bean<'a>) {
    if bean.simple_name() == "FilterBasedLdapUserSearch" {
        let mut texts = bean.arguments.iter().filter_map(Value::text);
        judge(cx, bean.element, texts.find(|it| has_name(it)));
    } else if let Some(filter) = bean.get("searchFilter") {
        judge(cx, bean.element, filter.text());
    }
}

/// Active Directory's provider has the name with its domain first, and then without.
fn has_name(term: &str) -> bool {
    term.contains("{0}") || term.contains("{1}")
}

fn judge<'a>(cx: &Context<'a>, element: Element<'a>, filter: Option<&str>) {
    let Some(filter) = filter else {
        return cx.stop_start(element, "its filter is a placeholder or a bean, and may limit who may log in; give the filter to secure-ldap");
    };
    let is_plain = |term: &str| {
        let term = term.to_lowercase();
        let class = (term.strip_prefix("objectclass=")).or(term.strip_prefix("objectcategory="));
        has_name(&term) || class.is_some_and(|class| is_among(class, PEOPLE))
    };
    let mut terms = filter.split(['(', ')']).filter(|term| term.contains('='));
    if filter.contains('!') || !terms.all(is_plain) {
        cx.stop_start(
            element,
            &format!("the filter {filter} limits who may log in; give it to secure-ldap"),
        );
    }
}
