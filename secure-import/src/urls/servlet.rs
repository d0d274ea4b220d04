//! An `mvc` pattern leaves out the path of Spring MVC's servlet, and every other pattern has it.

use crate::context::Context;
use crate::version::{Era, Eras};
use crate::xml::{Element, attribute};

/// The first pattern of each kind, other than a catch-all.
#[derive(Default)]
pub(super) struct ServletPath<'a> {
    left_out: Option<Element<'a>>,
    included: Option<Element<'a>>,
}

impl<'a> ServletPath<'a> {
    /// Notes the pattern of `element`, whose matcher its `holder` names.
    pub fn see(&mut self, element: Element<'a>, holder: Element<'a>, eras: Eras) {
        let is_mvc = match attribute(holder, "request-matcher") {
            Some(matcher) => matcher == "mvc",
            None => eras.each().any(|era| era == Era::V6),
        };
        match is_mvc {
            true => self.left_out.get_or_insert(element),
            false => self.included.get_or_insert(element),
        };
    }

    pub fn report(&self, cx: &Context<'a>, eras: Eras) {
        const MVC: &str = "an `mvc` pattern, the default of Spring Security 6, leaves out the DispatcherServlet's own path";
        match (self.left_out, self.included) {
            (None, _) => {}
            (Some(mvc), _) if eras.oldest != eras.newest => cx.note(
                mvc,
                &format!("{MVC}; if that is not `/`, give --spring-version"),
            ),
            (Some(mvc), None) => cx.note(
                mvc,
                &format!("{MVC}; if that is not `/`, add it to --base-path"),
            ),
            (Some(mvc), Some(other)) => {
                let other = cx.cite(cx.place(other));
                cx.stop_start(mvc, &format!("{MVC}, and the pattern at {other} has it, so no --base-path fits both; give the context path alone, and unless the servlet's path is `/`, write that before each `mvc` pattern"));
            }
        }
    }
}
