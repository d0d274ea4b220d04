//! URL rules.
//!
//! `chains` and `rules` read the XML, and a `reading` says what one version of Spring does with
//! it. `entries` lays that out as one list. `regions` finds every kind of request that the patterns
//! tell apart, and `narrow` holds the list against each reading for each of them.

mod ant;
mod automaton;
mod chain;
mod chains;
mod entries;
mod index;
mod java;
mod narrow;
mod patterns;
mod reading;
mod regions;
mod rules;
mod servlet;
mod tables;

use std::collections::HashSet;

use super::access::Access;
use super::context::Context;
use super::draft::Draft;
use super::survey::Survey;
use super::version::Eras;
use super::xml::Element;
use chain::Chain;
use entries::{Entry, Lister};
use narrow::Narrowing;
use patterns::{ANY, Matcher, Pattern, Patterns, Sees};
use reading::Reading;
use rules::{Reader, Visitors};
use servlet::ServletPath;

/// As many as the layer takes.
const MAX_RULES: usize = 20_000;

pub(super) fn translate<'a>(
    cx: &Context<'a>,
    survey: &Survey<'a>,
    eras: Eras,
    draft: &mut Draft<'a>,
) {
    let mut reader = Reader {
        cx,
        eras,
        patterns: Patterns::new(eras),
        servlet_path: ServletPath::default(),
    };
    let chains = chains::read(&mut reader, survey);
    let Some(first) = chains.first().map(|chain| chain.element) else {
        return;
    };
    if chains.iter().map(|it| it.guard.rules.len()).sum::<usize>() > MAX_RULES {
        return cx.stop_start(first, &format!("there are more than {MAX_RULES} URL rules"));
    }
    let logout_path = draft.text_of("logout.path").unwrap_or("/logout");
    let logout = Some(logout_path).filter(|path| !path.contains(['*', '{']));
    let logout = logout.and_then(|path| reader.patterns.add(Matcher::Ant, Sees::Path, path).ok());
    let patterns = &reader.patterns.all;
    let is_plain = || eras.oldest == eras.newest && is_one_list(&chains, patterns);
    let regions = regions::regions(patterns).ok();
    let Some(regions) = &regions.or_else(|| is_plain().then(|| regions::one_each(patterns))) else {
        return cx.stop_start(first, "the URL patterns overlap in too many ways to be checked; try --spring-version, or write the rules by hand");
    };

    let mut replaced = HashSet::new();
    let readings = Vec::from_iter(
        eras.each()
            .map(|era| Reading::new(cx, &chains, era, &mut replaced)),
    );
    let Some(reading) = readings.first() else {
        return;
    };
    let entries = Lister {
        cx,
        patterns,
        regions,
        reading,
        oldest: eras.oldest,
    }
    .list();
    let narrowing = Narrowing::new(cx, entries, &readings, regions, logout);

    note_version(cx, first, eras, patterns);
    reader.servlet_path.report(cx, eras);
    report_idle(cx, &chains, &narrowing, &replaced);
    note_unmatched(cx, &chains, &narrowing, eras);
    report_closed(cx, &chains, &narrowing, eras, logout_path);
    if chains
        .iter()
        .all(|it| it.guard.visitors == Visitors::LogInFirst)
    {
        draft.set(cx, first, "require_login", Some("true".to_owned()));
    }
    let is_closed = chains
        .iter()
        .any(|it| it.guard.unmatched.is_denied(eras.newest));
    let rest = if is_closed {
        Access::nobody()
    } else {
        Access::everyone()
    };
    let mut needed = narrowing.needed();
    if needed.is_empty() {
        needed.push(Entry::end_of_chain(first, ANY));
    }
    draft.urls = tables::write(&needed, patterns, &rest);
}

/// Whether Spring reads the rules as the layer does, however their patterns overlap.
fn is_one_list(chains: &[Chain<'_>], patterns: &[Pattern]) -> bool {
    let is_plain = |chain: &Chain<'_>| match &chain.guard.rules[..] {
        [rule] if rule.pattern.modern.id == ANY && rule.method.is_none() => true,
        rules => chain.pattern.modern.id == ANY && rules.iter().all(|it| it.method != Some("GET")),
    };
    chains.iter().all(is_plain) && patterns.iter().all(|it| it.sees == Sees::Path)
}

fn note_version<'a>(cx: &Context<'a>, first: Element<'a>, eras: Eras, patterns: &[Pattern]) {
    let is_folded = |it: &Pattern| it.matcher == Matcher::CiRegex && it.sees == Sees::Path;
    if eras.oldest != eras.newest {
        cx.note(first, "the schema does not name one version of Spring Security, so each rule has the stricter reading; name yours with --spring-version");
    } else if eras.newest.ant_ignores_case() && patterns.iter().any(is_folded) {
        cx.note(first, "before Spring Security 4.1, Ant patterns ignore case; such a pattern becomes a ci_regex");
    }
}

fn report_idle<'a>(
    cx: &Context<'a>,
    chains: &[Chain<'a>],
    narrowing: &Narrowing<'_, 'a>,
    replaced: &HashSet<Element<'a>>,
) {
    let applied = &narrowing.applied;
    for element in chains
        .iter()
        .flat_map(|it| &it.guard.rules)
        .map(|it| it.element)
    {
        if applied.by_path.contains(&element) || replaced.contains(&element) {
            continue;
        }
        match applied.by_query.contains(&element) {
            true => cx.stop_start(element, "this rule is only for requests with a query, which URL rules do not see; check the query in the handler"),
            false => cx.finding(element, "this rule can never apply, in Spring either: it is hidden by earlier rules or chains, or matches no path of its chain; it is left out"),
        }
    }
}

/// Whether the chain has no rule for some request, which Spring may then have let in.
fn was_open<'a>(chain: &Chain<'a>, narrowing: &Narrowing<'_, 'a>, eras: Eras) -> bool {
    narrowing.incomplete.contains(&chain.element) && !chain.guard.unmatched.is_denied(eras.oldest)
}

/// Rules that let nobody in, but to log out, are safe and of no use.
fn report_closed<'a>(
    cx: &Context<'a>,
    chains: &[Chain<'a>],
    narrowing: &Narrowing<'_, 'a>,
    eras: Eras,
    logout: &str,
) {
    let is_closed = |chain: &Chain<'a>| {
        let mut open = chain
            .guard
            .rules
            .iter()
            .filter(|it| it.meaning.under(eras.newest).admits_anyone());
        open.all(|it| it.pattern.key(eras.newest).starts_with(logout))
    };
    let main = chains.iter().find(|it| it.pattern.modern.id == ANY);
    if let Some(main) = main.filter(|it| is_closed(it) && was_open(it, narrowing, eras)) {
        cx.finding(main.element, "no rule here lets anybody in, so each page of this chain is denied, where Spring left it open; add a last rule such as isAuthenticated() for `/**`");
    } else if let Some(last) = chains.last().filter(|_| chains.iter().all(is_closed)) {
        cx.finding(
            last.element,
            "no URL rule lets anybody in, so every page is denied",
        );
    }
}

fn note_unmatched<'a>(
    cx: &Context<'a>,
    chains: &[Chain<'a>],
    narrowing: &Narrowing<'_, 'a>,
    eras: Eras,
) {
    for chain in chains {
        if was_open(chain, narrowing, eras) {
            cx.note(chain.element, "a request that no rule matches is denied here, where Spring may have let it in; add a last rule for those that should pass");
        }
    }
    if let Some(last) = chains.last().filter(|_| narrowing.has_gap) {
        cx.note(last.element, "a request that no chain matches is denied here, where Spring let it in; add a last rule for those that should pass");
    }
}
