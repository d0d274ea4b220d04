//! The HTML that the layer serves itself.

mod texts;

use maud::{DOCTYPE, PreEscaped, html};

pub use texts::Texts;

use crate::caller::Caller;

/// One of the layer's pages, before it has a layout: login, logout, a refusal or an outage.
///
/// See [`SecurityLayerBuilder::layout`](crate::SecurityLayerBuilder::layout).
#[derive(Clone, Copy, Debug)]
pub struct Page<'a> {
    pub(crate) title: &'a str,
    pub(crate) html: &'a str,
    pub(crate) caller: Option<&'a Caller>,
}

impl<'a> Page<'a> {
    /// The title. It is text, so escape it.
    pub fn title(&self) -> &'a str {
        self.title
    }

    /// The content under the title, as HTML that is already escaped. Its buttons have the classes
    /// `primary` and `choice`.
    pub fn html(&self) -> &'a str {
        self.html
    }

    /// The caller, if they are logged in.
    pub fn caller(&self) -> Option<&'a Caller> {
        self.caller
    }

    pub(crate) fn in_default_layout(&self, texts: &Texts, logout_path: &str) -> String {
        let document = html! {
            (DOCTYPE)
            html lang=(texts.language) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    link rel="icon" href="data:,";
                    title { (self.title) }
                    style { (PreEscaped(include_str!("style.css"))) }
                }
                body {
                    @if let Some(caller) = self.caller {
                        header { span { (caller.display_name()) } a href=(logout_path) { (texts.log_out) } }
                    }
                    main { h1 { (self.title) } (PreEscaped(self.html)) }
                }
            }
        };
        document.into_string()
    }
}
