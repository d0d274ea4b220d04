//! Reads the filter chains, from `http` elements or from a `FilterChainProxy`.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::chain::{Chain, Guard, Unmatched, one_rule};
use super::patterns::Selectors;
use super::rules::{Reader, Visitors};
use crate::access::Access;
use crate::bean::{Bean, Value};
use crate::classes::{Class, Filter, Login};
use crate::namespace::{RULE_SOURCES, logins, stops_visitors};
use crate::survey::Survey;
use crate::version::Era;
use crate::voting::Voting;
use crate::words::is_among;
use crate::xml::{Element, attribute, children, name, unknown_attribute};

pub(super) fn read<'a>(reader: &mut Reader<'_, 'a>, survey: &Survey<'a>) -> Vec<Chain<'a>> {
    let cx = reader.cx;
    let mut chains = Chains {
        reader,
        all: Vec::new(),
        guards: HashMap::new(),
        used: HashSet::new(),
    };
    survey.https.iter().for_each(|http| chains.http(*http));
    check_managers(chains.reader, &survey.https);
    for (position, proxy) in survey.proxies.iter().enumerate() {
        if position > 0 || !survey.https.is_empty() {
            cx.stop_start(
                proxy.element,
                "there are other chains too, and only web.xml says which a request goes through",
            );
        }
        chains.proxy(proxy);
    }
    // UDA's rules are in a file of their own, and its chain has no anonymous filter.
    if chains.all.is_empty() {
        let source = || survey.sources.first().map(|it| (*it, None));
        let interceptor = survey.interceptors.first().map(|it| (it.element, Some(it)));
        if let Some((element, interceptor)) = interceptor.or_else(source) {
            let guard = match interceptor {
                Some(interceptor) => chains.interceptor(interceptor, Visitors::LogInFirst),
                None => chains.source(element),
            };
            // Rules may stand with nothing of Spring Security's around them.
            let rule = children(element).find(|it| name(*it) == "intercept-url");
            let loose = rule.filter(|_| !is_among(name(element), RULE_SOURCES));
            chains.add(
                loose.unwrap_or(element),
                Some(Selectors::any("/**")),
                None,
                guard,
            );
        }
    }
    let interceptors = survey.interceptors.iter().map(|it| &it.element);
    for element in interceptors
        .chain(&survey.sources)
        .chain(&survey.filter_chains)
    {
        if !chains.used.contains(element) {
            cx.stop_start(
                *element,
                "no known filter chain has this, so the files do not say which requests it is for",
            );
        }
    }
    chains.all
}

/// Every wrapper's users reach every rule here.
fn check_managers<'a>(reader: &Reader<'_, 'a>, https: &[Element<'a>]) {
    let mut guarded = https.iter().filter(|it| !it.has_attribute("security"));
    let manager = |http: &Element<'a>| attribute(*http, "authentication-manager-ref");
    let first = guarded.next().map(manager);
    for http in guarded.filter(|http| Some(manager(http)) != first) {
        reader.cx.stop_start(*http, "this chain has users of its own, and here every wrapper's users reach every rule; ask for a role that only they have");
    }
    let mut ways = https
        .iter()
        .map(|http| (*http, logins(*http)))
        .filter(|(_, ways)| !ways.is_empty());
    let first = ways.next().map(|(_, ways)| ways);
    for (http, _) in ways.filter(|(_, ways)| Some(ways) != first.as_ref()) {
        reader.cx.stop_start(http, "this chain has another way to log in than the first, and here every wrapper's users reach every rule; give each chain a layer, or ask for a role that only its users have");
    }
}

struct Chains<'r, 'c, 'a> {
    reader: &'r mut Reader<'c, 'a>,
    all: Vec<Chain<'a>>,
    guards: HashMap<(Element<'a>, Visitors), Rc<Guard<'a>>>,
    used: HashSet<Element<'a>>,
}

impl<'a> Chains<'_, '_, 'a> {
    fn add(
        &mut self,
        element: Element<'a>,
        pattern: Option<Selectors>,
        keyed_until: Option<Era>,
        guard: Rc<Guard<'a>>,
    ) {
        self.all.extend(pattern.map(|pattern| Chain {
            element,
            pattern,
            keyed_until,
            guard,
        }));
    }

    fn http(&mut self, http: Element<'a>) {
        let (cx, keyed_until) = (self.reader.cx, Some(Era::V3));
        for rule in children(http) {
            if self.reader.is_unfiltered(rule) {
                let pattern = self.reader.pattern(rule, http);
                self.add(
                    rule,
                    pattern,
                    keyed_until,
                    one_rule(rule, Access::everyone()),
                );
            }
        }
        let pattern = match attribute(http, "pattern") {
            Some(_) => self.reader.pattern(http, http),
            // Spring keeps the chain under its matcher's own catch-all.
            None if attribute(http, "path-type") == Some("regex") => Some(Selectors::any(".*")),
            None => Some(Selectors::any("/**")),
        };
        let guard = match attribute(http, "security") {
            Some("none") if children(http).next().is_none() => one_rule(http, Access::everyone()),
            Some(_) => {
                return cx.stop_start(
                    http,
                    "`security` can only be \"none\", with nothing inside the element",
                );
            }
            None => {
                let is_asked_for = attribute(http, "auto-config") == Some("true")
                    || children(http).any(|child| name(child) == "anonymous");
                // Anonymous users are on by default from 3.0.
                let stops = (self.reader.eras.oldest == Era::V2 && !is_asked_for)
                    || children(http).any(|child| stops_visitors(cx, child));
                let visitors = if stops {
                    Visitors::LogInFirst
                } else {
                    Visitors::Anonymous
                };
                let unmatched = match attribute(http, "use-authorization-manager") {
                    Some("false") => Unmatched::Open,
                    _ => Unmatched::DeniedFrom6,
                };
                let rules = self
                    .reader
                    .rules(http, &Voting::of_element(cx, http), visitors);
                Rc::new(Guard {
                    rules,
                    visitors,
                    unmatched,
                })
            }
        };
        self.add(http, pattern, keyed_until, guard);
    }

    fn proxy(&mut self, proxy: &Bean<'a>) {
        let cx = self.reader.cx;
        let maps = children(proxy.element).filter(|it| name(*it) == "filter-chain-map");
        let mut chains = Vec::from_iter(maps.flat_map(children).map(Value::Element));
        for argument in &proxy.arguments {
            chains.extend(argument.items(cx).unwrap_or_else(|| vec![argument.clone()]));
        }
        let chains: Option<Vec<_>> = chains.iter().map(|it| it.element("filter-chain")).collect();
        let Some(chains) = chains.filter(|chains| !chains.is_empty()) else {
            return cx.stop_start(
                proxy.element,
                "its chains are not translated; only `filter-chain` elements are",
            );
        };
        for chain in chains {
            self.used.insert(chain);
            if let Some(unknown) = unknown_attribute(chain, "pattern filters request-matcher-ref") {
                cx.stop_start(
                    chain,
                    &format!("`{unknown}` of `filter-chain` is not known"),
                );
            }
            let map = chain
                .parent_element()
                .filter(|it| name(*it) == "filter-chain-map");
            let pattern = self.reader.pattern(chain, map.unwrap_or(chain));
            let guard = self.filters(chain);
            self.add(chain, pattern, map.map(|_| Era::V3_1), guard);
        }
    }

    fn filters(&mut self, chain: Element<'a>) -> Rc<Guard<'a>> {
        let cx = self.reader.cx;
        let names = match attribute(chain, "filters") {
            Some("none") => return one_rule(chain, Access::everyone()),
            names => names.unwrap_or_default().split(',').map(str::trim),
        };
        let (mut guard, mut has_anonymous, mut demands_login) = (None, false, false);
        for name in names {
            let filter = Value::named(cx, name);
            match (
                Class::behind(cx, &filter).unwrap_or_else(|| in_uda(name)),
                &filter.bean(cx),
            ) {
                (Class::Filter(Filter::Anonymous), _) => has_anonymous = true,
                (Class::Filter(Filter::Demanding(_)), _) if guard.is_none() => demands_login = true,
                (Class::Filter(Filter::Plain | Filter::Logout | Filter::Login(_)), _) => {}
                (Class::Interceptor | Class::Unknown, Some(bean))
                    if guard.is_none() && bean.rule_source().is_some() =>
                {
                    let visitors = if has_anonymous && !demands_login {
                        Visitors::Anonymous
                    } else {
                        Visitors::LogInFirst
                    };
                    guard = Some(self.interceptor(bean, visitors));
                }
                (Class::Interceptor, None) if guard.is_none() => {
                    cx.finding(chain, &format!("the rules of `{name}` are in another file, so this chain becomes denyAll; give both files to one command"));
                    guard = Some(one_rule(chain, Access::nobody()));
                }
                _ => {
                    cx.stop_start(chain, &format!("the filter `{name}` is not known in this place, and may decide who gets in"));
                    return one_rule(chain, Access::nobody());
                }
            }
        }
        guard.unwrap_or_else(|| {
            cx.note(
                chain,
                "no filter of this chain has rules, so it asks for no role",
            );
            one_rule(
                chain,
                if demands_login {
                    Access::users()
                } else {
                    Access::everyone()
                },
            )
        })
    }

    fn interceptor(&mut self, bean: &Bean<'a>, visitors: Visitors) -> Rc<Guard<'a>> {
        let cx = self.reader.cx;
        self.used.insert(bean.element);
        if let Some(guard) = self.guards.get(&(bean.element, visitors)) {
            return guard.clone();
        }
        let Some(source) = bean.rule_source().and_then(|it| it.element(RULE_SOURCES)) else {
            cx.stop_start(
                bean.element,
                "this bean's rules are not imported; only `intercept-url` elements are",
            );
            return one_rule(bean.element, Access::nobody());
        };
        self.used.insert(source);
        let manager = bean.get("accessDecisionManager");
        let voting = manager.map_or_else(Voting::standard, |it| Voting::of(cx, bean.element, it));
        let unmatched = match bean.get("rejectPublicInvocations").map(Value::flag) {
            None | Some(Some(false)) => Unmatched::Open,
            Some(_) => Unmatched::Denied,
        };
        let rules = self.reader.rules(source, &voting, visitors);
        let guard = Rc::new(Guard {
            rules,
            visitors,
            unmatched,
        });
        self.guards.insert((bean.element, visitors), guard.clone());
        guard
    }

    /// Rules that no bean of these files uses.
    fn source(&mut self, source: Element<'a>) -> Rc<Guard<'a>> {
        self.used.insert(source);
        let visitors = match is_among(name(source), RULE_SOURCES) {
            true => Visitors::LogInFirst,
            false => Visitors::Anonymous,
        };
        let rules = self.reader.rules(source, &Voting::standard(), visitors);
        Rc::new(Guard {
            rules,
            visitors,
            unmatched: Unmatched::Open,
        })
    }
}

/// The class that a filter of this name has in the files that UDA generates.
fn in_uda(name: &str) -> Class {
    match name {
        "filterSecurityInterceptor" => Class::Interceptor,
        "preAuthenticateProcessingFilter" => Class::Filter(Filter::Demanding(Login::Uda)),
        "exceptionTranslationFilter" | "securityContextPersistenceFilter" | "logoutFilter" => {
            Class::Filter(Filter::Plain)
        }
        _ => Class::Unknown,
    }
}
