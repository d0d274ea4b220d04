//! The type and the trait of a guarded method.
//!
//! An attribute on a method sees neither. It plants a marker function in the body instead, whose
//! `type_name` has both.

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
    let mut segments = split(path, "::");
    segments.pop();
    let position = segments.iter().rposition(|s| name(s) == Some(function))?;
    let owner = segments.get(position.checked_sub(1)?)?;
    let Some(qualified) = owner.strip_prefix('<') else {
        // What else can stand there is a module, or the function or closure around a nested one.
        let is_type = has_receiver || owner.starts_with(char::is_uppercase);
        let type_name = name(owner).filter(|_| is_type && position != module_depth);
        return Some((type_name, None));
    };
    let qualified = qualified.strip_suffix('>')?;
    let qualified = qualified.strip_prefix("impl ").unwrap_or(qualified);
    let (as_trait, for_type) = (split(qualified, " as "), split(qualified, " for "));
    Some(match (&*as_trait, &*for_type) {
        ([ty, implemented], _) | (_, [implemented, ty]) => (name(ty), name(implemented)),
        _ => (name(qualified), None),
    })
}

/// The last name in the path of a type, without references or generics.
pub(super) fn name(mut ty: &str) -> Option<&str> {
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
