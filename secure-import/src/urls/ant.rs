//! Ant patterns as the layer wants them, and as regular expressions where case is ignored.

use regex_syntax::hir::{Class, Hir, HirKind};
use secure_web::__private::pattern_hir;
use secure_web::UrlPattern;

use super::java::{self, Case};

/// In Ant, `**` inside a segment is `*`.
pub(super) fn with_single_stars(pattern: &str) -> String {
    let single = |segment: &str| {
        let mut chars = Vec::from_iter(segment.chars());
        if segment != "**" {
            chars.dedup_by(|one, other| (*one, *other) == ('*', '*'));
        }
        String::from_iter(chars)
    };
    Vec::from_iter(pattern.split('/').map(single)).join("/")
}

/// The regex of each `{name:regex}` goes to the layer as it is, so it must mean the same there.
pub(super) fn check_variables(pattern: &str) -> Result<(), String> {
    let mut regexes = pieces(pattern).into_iter().filter_map(regex_of);
    regexes.try_for_each(
        |regex| match java::translate(regex, Case::Matters)? == regex {
            true => Ok(()),
            false => Err(format!("the layer would read `{regex}` in another way")),
        },
    )
}

/// A regex for the paths that `pattern` matches. The layer has accepted the pattern.
pub(super) fn as_regex(pattern: &str) -> Result<String, String> {
    let segments = Vec::from_iter(pattern.split('/').filter(|it| !it.is_empty()));
    let is_deep = segments.contains(&"**");
    let mut regex = String::new();
    for (position, segment) in segments.iter().enumerate() {
        let is_last = position + 1 == segments.len();
        match *segment {
            "**" if is_last => return Ok(regex + "(/.*)?"),
            "**" => regex += "(/[^/]+)*",
            "*" if is_last && !is_deep && pattern.ends_with('/') => return Ok(regex + "/([^/]+/)?"),
            "*" if is_last && !is_deep => regex += "/[^/]*",
            _ => regex += &format!("/{}", one_segment(segment)?),
        }
    }
    Ok(match (is_deep, pattern.ends_with('/')) {
        (true, _) => regex + "/?",
        (false, true) => regex + "/",
        (false, false) => regex,
    })
}

fn one_segment(segment: &str) -> Result<String, String> {
    let pieces = pieces(segment);
    let is_wildcard =
        |piece: &str| piece == "*" || (piece.starts_with('{') && regex_of(piece).is_none());
    if pieces.iter().all(|piece| is_wildcard(piece)) {
        return Ok("[^/]+".to_owned());
    }
    let translate = |piece: &str| match regex_of(piece) {
        Some(regex) if is_confined(regex) => Ok(format!("({regex})")),
        Some(regex) => Err(format!(
            "`{regex}` is not translated for a version that ignores case"
        )),
        None if is_wildcard(piece) => Ok("[^/]*".to_owned()),
        None if piece == "?" => Ok("[^/]".to_owned()),
        None => Ok(piece.chars().map(java::literal).collect()),
    };
    pieces.into_iter().map(translate).collect()
}

/// Each `{variable}`, and each other character.
fn pieces(text: &str) -> Vec<&str> {
    let (mut pieces, mut start, mut depth) = (Vec::new(), 0, 0usize);
    for (at, c) in text.char_indices() {
        depth = match c {
            '{' => depth + 1,
            '}' => depth.saturating_sub(1),
            _ => depth,
        };
        if depth == 0 {
            pieces.push(&text[start..at + c.len_utf8()]);
            start = at + c.len_utf8();
        }
    }
    pieces
}

fn regex_of(piece: &str) -> Option<&str> {
    Some(piece.strip_suffix('}')?.split_once(':')?.1)
}

/// Whether it matches something, and only within a segment.
fn is_confined(regex: &str) -> bool {
    fn has_slash(hir: &Hir) -> bool {
        match hir.kind() {
            HirKind::Class(Class::Unicode(class)) => class
                .iter()
                .any(|run| (run.start()..=run.end()).contains(&'/')),
            kind => kind.subs().iter().any(has_slash),
        }
    }
    let fits = |hir: &Hir| !has_slash(hir) && hir.properties().minimum_len() != Some(0);
    !regex.contains(['^', '$']) && UrlPattern::regex(regex).is_ok_and(|it| fits(pattern_hir(&it)))
}
