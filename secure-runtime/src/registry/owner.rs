//! The type and the trait of a guarded method.
//!
//! An attribute on a method sees neither. It plants a marker function in the body instead, whose
//! `type_name` has both.

use secure_core::__private::{BODY_PREFIX, Relation};

pub(super) type Names<'a> = (Option<&'a str>, Option<&'a str>);

/// The names in what `module_path!` gives.
pub(super) fn segments(path: &str) -> impl Iterator<Item = &str> {
    path.split("::").map(|name| name.trim_start_matches("r#"))
}

/// `None` if the marker's path is not understood.
pub(super) fn from_marker<'a>(
    path: &'a str,
    module_depth: usize,
    function: &str,
    has_receiver: bool,
) -> Option<Names<'a>> {
    let segments = up_to(function, path);
    let position = segments.len().checked_sub(1)?;
    let owner = segments.get(position.checked_sub(1)?)?;
    let Some((ty, implemented)) = qualified(owner) else {
        // What else can stand there is a module, or the function or closure around a nested one.
        let is_type = has_receiver || owner.starts_with(char::is_uppercase);
        let type_name = name(owner).filter(|_| is_type && position != module_depth);
        return Some((type_name, None));
    };
    Some((name(ty), implemented.and_then(name)))
}

/// How the function with the marker at `path` stands to a trait.
pub(super) fn relation(path: &str, function: &str, inherits: bool) -> Relation {
    let mut segments = up_to(function, path);
    segments.pop();
    let implemented = segments.last().and_then(|owner| qualified(owner)?.1);
    let full = |path: &str| without_generics(path).replace("r#", "");
    match implemented {
        _ if inherits => Relation::Inherits(full(implemented.unwrap_or_default())),
        Some(implemented) => Relation::Overrides(full(implemented)),
        // If this is a type or a module, no `impl` will ask for it.
        None => Relation::Declares(full(&segments.join("::"))),
    }
}

/// The segments of a marker's `path` up to `function`, by the name that callers use. None if it is not there.
pub(super) fn up_to<'a>(function: &str, path: &'a str) -> Vec<&'a str> {
    let segments = split(path, "::").into_iter();
    let mut segments =
        Vec::from_iter(segments.map(|it| it.strip_prefix(BODY_PREFIX).unwrap_or(it)));
    segments.pop();
    let own = segments.iter().rposition(|it| name(it) == Some(function));
    segments.truncate(own.map_or(0, |position| position + 1));
    segments
}

/// The type and the trait in `<Type as Trait>`, `<impl Trait for Type>` or `<impl Type>`.
fn qualified(owner: &str) -> Option<(&str, Option<&str>)> {
    let inside = owner.strip_prefix('<')?.strip_suffix('>')?;
    let inside = inside.strip_prefix("impl ").unwrap_or(inside);
    Some(match (&*split(inside, " as "), &*split(inside, " for ")) {
        (&[ty, implemented], _) | (_, &[implemented, ty]) => (ty, Some(implemented)),
        _ => (inside, None),
    })
}

/// The last name in the path of a type, without references or generics.
fn name(mut ty: &str) -> Option<&str> {
    let prefixes = ["&", "'_ ", "mut ", "dyn "];
    while let Some(rest) = prefixes.iter().find_map(|it| ty.strip_prefix(it)) {
        ty = rest;
    }
    let path = ty.split(['<', ' ']).next()?;
    let last = path.rsplit("::").next()?.trim_start_matches("r#");
    path.starts_with(|c: char| c.is_alphabetic() || c == '_')
        .then_some(last)
}

/// Splits at each `separator` that is outside all brackets.
pub(super) fn split<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut pieces, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, c) in text.char_indices() {
        match c {
            '<' | '(' | '[' => depth += 1,
            '>' if text[..at].ends_with('-') => {}
            '>' | ')' | ']' => depth -= 1,
            _ if depth == 0 && at >= start && text[at..].starts_with(separator) => {
                pieces.push(&text[start..at]);
                start = at + separator.len();
            }
            _ => {}
        }
    }
    pieces.push(&text[start..]);
    pieces
}

pub(super) fn without_generics(path: &str) -> String {
    let (mut bare, mut depth, mut last) = (String::new(), 0, ' ');
    for c in path.chars() {
        match c {
            '<' if depth > 0 || last.is_alphanumeric() || last == '_' => depth += 1,
            '>' if depth > 0 && last != '-' => depth -= 1,
            _ if depth == 0 => bare.push(c),
            _ => {}
        }
        last = c;
    }
    bare
}

#[cfg(test)]
mod tests {
    use super::from_marker;

    #[test]
    fn every_spelling_of_an_owner_is_read() {
        let (shop, store) = (Some("Shop"), Some("Store"));
        for (path, names) in [
            ("app::m::find::marker", (None, None)),
            ("app::m::outer::find::{{closure}}::X::marker", (None, None)),
            ("app::m::Shop<_>::find::marker", (shop, None)),
            ("app::m::<impl app::Shop<u8>>::find::marker", (shop, None)),
            (
                "<&mut app::Shop as app::Store<fn() -> u8>>::find::marker",
                (shop, store),
            ),
            (
                "app::m::<impl app::Store for app::Shop>::find::marker",
                (shop, store),
            ),
            (
                "<dyn app::Store + core::marker::Send>::find::marker",
                (store, None),
            ),
            (
                "<(app::Shop, u8) as app::Store>::find::marker",
                (None, store),
            ),
        ] {
            assert_eq!(from_marker(path, 2, "find", false), Some(names), "{path}");
        }
    }

    #[test]
    fn a_path_without_the_function_is_not_guessed_at() {
        assert_eq!(
            from_marker("app::m::renamed::marker", 2, "find", false),
            None
        );
    }
}
