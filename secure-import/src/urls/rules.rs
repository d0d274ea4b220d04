//! The `intercept-url` elements of one holder.

use super::patterns::{ANY, Patterns, Selectors};
use super::servlet::ServletPath;
use crate::access::{Access, Meaning, Syntax};
use crate::context::Context;
use crate::version::{Era, Eras};
use crate::voting::Voting;
use crate::xml::{Element, attribute, children, name, unknown_attribute};

const ATTRIBUTES: &str =
    "pattern access method requires-channel filters request-matcher-ref servlet-path";
const METHODS: [&str; 8] = [
    "GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE",
];

/// `None` is every method in a rule, and in a request any that no rule names.
pub(super) type Method = Option<&'static str>;

pub(super) struct Rule<'a> {
    pub element: Element<'a>,
    pub pattern: Selectors,
    pub method: Method,
    pub meaning: Meaning,
}

impl<'a> Rule<'a> {
    pub fn for_all(element: Element<'a>, access: Access) -> Self {
        Self {
            element,
            pattern: Selectors::any("/**"),
            method: None,
            meaning: Meaning::always(access),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Visitors {
    /// They come to the rules as `anonymousUser`.
    Anonymous,
    LogInFirst,
}

pub(super) struct Reader<'c, 'a> {
    pub cx: &'c Context<'a>,
    pub eras: Eras,
    pub patterns: Patterns,
    pub servlet_path: ServletPath<'a>,
}

impl<'a> Reader<'_, 'a> {
    pub fn rules(
        &mut self,
        holder: Element<'a>,
        voting: &Voting,
        visitors: Visitors,
    ) -> Vec<Rule<'a>> {
        if matches!(voting, Voting::Unknown) {
            self.cx.stop_start(holder, "the decision manager of these rules, or a voter of it, is not known; write what it asks for into the rules");
        }
        let syntax = self.syntax(holder);
        let all = children(holder).filter(|it| name(*it) == "intercept-url");
        let mut rules = Vec::from_iter(all.filter_map(|it| self.rule(it, holder, syntax, voting)));
        if visitors == Visitors::LogInFirst {
            self.cx.note(holder, "no visitor gets to these rules, so each asks for a login first, as with `require_login`");
            rules
                .iter_mut()
                .for_each(|rule| rule.meaning = rule.meaning.for_users());
        }
        rules
    }

    /// The pattern of a rule or a chain. Without it, the settings do not load.
    pub fn pattern(&mut self, element: Element<'a>, holder: Element<'a>) -> Option<Selectors> {
        let pattern = self.patterns.read(self.cx, element, holder);
        let pattern = pattern.map_err(|cause| self.refuse(element, &cause)).ok()?;
        if pattern.modern.id != ANY {
            self.servlet_path.see(element, holder, self.eras);
        }
        Some(pattern)
    }

    fn refuse(&self, element: Element<'a>, cause: &str) {
        let part = |before, name| {
            attribute(element, name)
                .map(|it| format!("{before}{it}"))
                .unwrap_or_default()
        };
        let (pattern, access) = (part(" ", "pattern"), part(" for ", "access"));
        self.cx.stop_start(
            element,
            &format!("the URL rule{pattern}{access} is not translated ({cause})"),
        );
    }

    fn syntax(&self, holder: Element<'a>) -> Syntax {
        match attribute(holder, "use-expressions") {
            Some("true") => Syntax::Expression,
            Some(_) => Syntax::List,
            None if self.eras.oldest.has_modern_rules() => Syntax::Expression,
            None if self.eras.newest.has_modern_rules() => Syntax::Either,
            None => Syntax::List,
        }
    }

    fn rule(
        &mut self,
        element: Element<'a>,
        holder: Element<'a>,
        syntax: Syntax,
        voting: &Voting,
    ) -> Option<Rule<'a>> {
        let cx = self.cx;
        let method = self
            .method(element, holder)
            .map_err(|cause| self.refuse(element, &cause))
            .ok()?;
        let needs_channel = attribute(element, "requires-channel").is_some_and(|it| it != "any");
        let meaning = match attribute(element, "access") {
            // It is a chain of its own, which comes first.
            _ if element.has_attribute("filters") => return None,
            None if needs_channel => {
                cx.finding(element, "requires-channel is for the front server to enforce; the rule has no access, so it is left out");
                return None;
            }
            None => {
                cx.note(
                    element,
                    "Spring skips a rule with no access, so it is left out, and later rules decide",
                );
                return None;
            }
            Some(access) if needs_channel => {
                cx.finding(element, &format!("requires-channel is for the front server to enforce, so it becomes denyAll; once that does, write {access}"));
                Meaning::always(Access::nobody())
            }
            Some(_) => Meaning::read(cx, element, syntax, voting),
        };
        let (old, modern) = (
            meaning.under(self.eras.oldest),
            meaning.under(self.eras.newest),
        );
        if is_rootless(element, holder) && !Access::everyone().exceeds(modern) {
            cx.finding(element, "an Ant pattern that does not start with `/` matches nothing, so the rule is left out");
            return None;
        }
        if old == modern && !self.eras.newest.has_modern_rules() && old != meaning.under(Era::V6) {
            cx.note(
                element,
                &format!(
                    "before Spring Security 4, hasRole adds no ROLE_, so this is {}",
                    old.text
                ),
            );
        }
        let pattern = self.pattern(element, holder)?;
        Some(Rule {
            element,
            pattern,
            method,
            meaning,
        })
    }

    /// Also checks the rule's other attributes.
    fn method(&self, element: Element<'a>, holder: Element<'a>) -> Result<Method, String> {
        if let Some(unknown) = unknown_attribute(element, ATTRIBUTES) {
            return Err(format!("its attribute `{unknown}` is not known"));
        }
        if element.has_attribute("filters")
            && !(self.is_unfiltered(element) && name(holder) == "http")
        {
            return Err(
                "`filters` can only be \"none\", in an `http` of Spring Security 2 or 3.0"
                    .to_owned(),
            );
        }
        let known = |method: &str| {
            let known = METHODS
                .into_iter()
                .find(|it| it.eq_ignore_ascii_case(method));
            known.ok_or(format!("{method:?} is not an HTTP method"))
        };
        attribute(element, "method").map(known).transpose()
    }

    pub fn is_unfiltered(&self, element: Element<'a>) -> bool {
        self.eras.oldest <= Era::V3 && attribute(element, "filters") == Some("none")
    }
}

fn is_rootless(element: Element<'_>, holder: Element<'_>) -> bool {
    let matcher = attribute(holder, "request-matcher").or(attribute(holder, "path-type"));
    let is_rootless = |pattern: &str| pattern != "**" && !pattern.starts_with(['/', '$', '#']);
    matches!(matcher, None | Some("ant")) && attribute(element, "pattern").is_some_and(is_rootless)
}
