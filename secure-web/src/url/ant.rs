//! Ant patterns as regular expressions, with the rules of Spring's `AntPathMatcher`.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use super::regex::{parse_regex, repeat};

/// Removing the empty match takes time that grows fast with the size of a variable's regex.
const MAX_VARIABLE: usize = 128;

pub(super) fn translate(pattern: &str) -> Result<Hir, String> {
    if !pattern.starts_with('/') {
        return Err("it must start with `/`".to_owned());
    }
    let slashes = |min| repeat(min, Hir::literal(*b"/"));
    let segments: Vec<_> = pattern
        .split('/')
        .filter(|segment| !segment.is_empty())
        .collect();
    let mut parts = Vec::new();
    for segment in &segments {
        parts.push(match *segment {
            "**" => repeat(0, Hir::concat(vec![slashes(1), repeat(1, in_segment())])),
            _ => Hir::concat(vec![slashes(1), not_empty(&one_segment(segment)?)]),
        });
    }
    if segments.contains(&"**") {
        parts.push(slashes(0));
        return Ok(Hir::concat(parts));
    }
    // Without `**` a final slash must agree, except that a last `*` also takes nothing after one.
    let last = parts.pop().unwrap_or_else(Hir::empty);
    let ending = if pattern.ends_with('/') {
        slashes(1)
    } else {
        Hir::empty()
    };
    let mut endings = vec![Hir::concat(vec![last, ending])];
    if segments.last() == Some(&"*") {
        endings.push(slashes(1));
    }
    parts.push(Hir::alternation(endings));
    Ok(Hir::concat(parts))
}

fn not_slash() -> ClassUnicode {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new('/', '/')]);
    class.negate();
    class
}

fn in_segment() -> Hir {
    Hir::class(Class::Unicode(not_slash()))
}

fn one_segment(segment: &str) -> Result<Hir, String> {
    if segment.contains("**") {
        return Err("`**` must be a whole segment, as in `/admin/**`".to_owned());
    }
    if segment.contains("{*") || segment.starts_with(':') {
        return Err(
            "that is a router's syntax; write `{name}` for one segment, and `**` for any number"
                .to_owned(),
        );
    }
    let (mut parts, mut rest) = (Vec::new(), segment);
    while let Some(c) = rest.chars().next() {
        let length = if c == '{' {
            variable_length(rest)?
        } else {
            c.len_utf8()
        };
        let (piece, after) = rest.split_at(length);
        parts.push(match (c, piece.split_once(':')) {
            ('{', Some(_)) if length > MAX_VARIABLE => {
                return Err(format!("a variable is longer than {MAX_VARIABLE} bytes"));
            }
            ('{', Some((_, regex))) => confined(&parse_regex(&regex[..regex.len() - 1], false)?),
            ('{' | '*', _) => repeat(0, in_segment()),
            ('?', _) => in_segment(),
            _ => Hir::literal(piece.as_bytes()),
        });
        rest = after;
    }
    Ok(Hir::concat(parts))
}

fn variable_length(text: &str) -> Result<usize, String> {
    let (mut depth, mut escaped) = (0, false);
    for (at, c) in text.char_indices() {
        match c {
            '{' if !escaped => depth += 1,
            '}' if !escaped && depth == 1 => return Ok(at + 1),
            '}' if !escaped => depth -= 1,
            _ => {}
        }
        escaped = c == '\\' && !escaped;
    }
    Err("a `{` is not closed within its segment".to_owned())
}

/// A variable's regex, kept from matching a slash. Anchors go, as it spans just the variable.
fn confined(hir: &Hir) -> Hir {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => Hir::empty(),
        HirKind::Literal(literal) if literal.0.contains(&b'/') => Hir::fail(),
        HirKind::Literal(_) => hir.clone(),
        HirKind::Class(class) => {
            let mut class = match class {
                Class::Unicode(class) => class.clone(),
                Class::Bytes(class) => class.to_unicode_class().unwrap_or_else(ClassUnicode::empty),
            };
            class.intersect(&not_slash());
            Hir::class(Class::Unicode(class))
        }
        HirKind::Repetition(repetition) => {
            Hir::repetition(repetition.with(confined(&repetition.sub)))
        }
        HirKind::Capture(capture) => confined(&capture.sub),
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(confined).collect()),
        HirKind::Alternation(parts) => Hir::alternation(parts.iter().map(confined).collect()),
    }
}

/// All that `hir` matches but the empty text, since no segment is empty.
fn not_empty(hir: &Hir) -> Hir {
    match hir.kind() {
        _ if !is_nullable(hir) => hir.clone(),
        HirKind::Repetition(repetition) => {
            let rest = Hir::repetition(Repetition {
                min: 0,
                max: repetition.max.map(|max| max.saturating_sub(1)),
                ..repetition.clone()
            });
            Hir::concat(vec![not_empty(&repetition.sub), rest])
        }
        HirKind::Alternation(parts) => Hir::alternation(parts.iter().map(not_empty).collect()),
        HirKind::Concat(parts) => {
            let (first, rest) = parts.split_at(parts.len() / 2);
            let (first, rest) = (Hir::concat(first.to_vec()), Hir::concat(rest.to_vec()));
            let rest_alone = not_empty(&rest);
            Hir::alternation(vec![Hir::concat(vec![not_empty(&first), rest]), rest_alone])
        }
        _ => Hir::fail(),
    }
}

fn is_nullable(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Repetition(repetition) => repetition.min == 0 || is_nullable(&repetition.sub),
        HirKind::Concat(parts) => parts.iter().all(is_nullable),
        HirKind::Alternation(parts) => parts.iter().any(is_nullable),
        _ => true,
    }
}
