use std::collections::BTreeMap;
use std::error::Error;
use std::sync::Arc;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use secure_runtime::Rule;
use secure_web::{Caller, Page};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Texts {
    language: String,
    portal: String,
    home: String,
    log_out: String,
    welcome: String,
    introduction: String,
    user: String,
    position: String,
    roles: String,
    certificate: String,
    none: String,
    orders: String,
    item: String,
    delete: String,
    no_orders: String,
    experimental: String,
    quarter: String,
}

#[derive(Clone)]
pub struct Pages {
    texts: Arc<Texts>,
    /// Only hides the button. The service is what refuses.
    may_delete: Rule,
}

impl Pages {
    pub fn new() -> Result<Self, Box<dyn Error>> {
        Ok(Self {
            texts: Arc::new(toml::from_str(include_str!("../texts.toml"))?),
            may_delete: "hasRole('X21A-IN-0003')".parse()?,
        })
    }

    pub fn home(&self, caller: &Caller) -> String {
        let (texts, who) = (&self.texts, caller.authentication());
        let roles: Vec<_> = who.authorities().collect();
        let content = html! {
            p { (texts.introduction) }
            dl {
                dt { (texts.user) } dd { (who.name()) }
                dt { (texts.position) } dd { (who.credentials().position().unwrap_or(&texts.none)) }
                dt { (texts.roles) } dd { @if roles.is_empty() { (texts.none) } @else { (roles.join(", ")) } }
                dt { (texts.certificate) }
                dd {
                    @if !who.credentials().is_certificate() { (texts.none) }
                    @for (key, value) in who.credentials().subject().iter() { div { (key) "=" (value) } }
                }
            }
        };
        self.layout(&texts.welcome, Some(caller), &content)
    }

    pub fn orders(&self, caller: &Caller, orders: &BTreeMap<u64, String>) -> String {
        let (texts, may_delete) = (&self.texts, caller.may(&self.may_delete));
        let content = html! {
            table {
                tr { th { "#" } th { (texts.item) } td {} }
                @for (id, item) in orders {
                    tr {
                        td { (id) }
                        td { (item) }
                        td {
                            @if may_delete {
                                form method="post" action={ "/orders/" (id) "/delete" } {
                                    button aria-label={ (texts.delete) ": " (item) } { (texts.delete) }
                                }
                            }
                        }
                    }
                }
            }
            @if orders.is_empty() { p { (texts.no_orders) } }
        };
        self.layout(&texts.orders, Some(caller), &content)
    }

    pub fn experimental(&self, caller: &Caller) -> String {
        let content = html! {
            table {
                tr { th { (self.texts.quarter) } th { (self.texts.orders) } }
                @for (quarter, count) in (1..).zip([14, 22, 9, 31]) { tr { td { (quarter) } td { (count) } } }
            }
        };
        self.layout(&self.texts.experimental, Some(caller), &content)
    }

    /// Gives the layer's login, logout and refusal pages the portal's look.
    pub fn around(&self, page: &Page<'_>) -> String {
        self.layout(
            page.title(),
            page.caller(),
            &PreEscaped(page.html().to_owned()),
        )
    }

    fn layout(&self, title: &str, caller: Option<&Caller>, content: &Markup) -> String {
        let texts = &self.texts;
        let navigation = caller.map(|caller| {
            html! {
                nav {
                    a href="/" { (texts.home) }
                    a href="/orders" { (texts.orders) }
                    a href="/experimental/table" { (texts.experimental) }
                }
                div.user { span { (caller.display_name()) } a href="/logout" { (texts.log_out) } }
            }
        });
        let head = html! {
            title { (title) " · " (texts.portal) }
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            link rel="icon" href="data:,";
            style { (PreEscaped(include_str!("style.css"))) }
        };
        let body = html! {
            header { strong { (texts.portal) } @if let Some(links) = navigation { (links) } }
            main { h1 { (title) } (content) }
        };
        html! { (DOCTYPE) html lang=(texts.language) { head { (head) } body { (body) } } }
            .into_string()
    }
}
