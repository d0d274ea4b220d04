//! Tells a slip of the fingers from another word. A suggestion gets applied without a second look,
//! so it must never be a name that means something else: `EDITOR` is no spelling of `AUDITOR`.

/// Longer words get no suggestion, since the distance takes quadratic time.
const LONGEST: usize = 256;

/// The candidate that `word` is a misspelling of, if there is just one.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let near = candidates.into_iter();
    let mut near: Vec<_> = near
        .filter_map(|known| Some((slips(word, known)?, known)))
        .collect();
    near.sort_unstable();
    near.dedup();
    match *near {
        [(best, _), (next, _), ..] if best == next => None,
        _ => near.first().map(|(_, known)| *known),
    }
}

/// Whether one of the two may be a misspelling of the other.
pub(crate) fn is_near(a: &str, b: &str) -> bool {
    slips(a, b).is_some()
}

/// 0 if only case or separators differ, 1 for a plural, and 2 for one wrong letter.
fn slips(a: &str, b: &str) -> Option<u8> {
    if a.len().max(b.len()) > LONGEST {
        return None;
    }
    let [a, b] = [a, b].map(|word| word.to_lowercase().replace(['_', '-', ' '], ""));
    if a == b {
        return Some(0);
    }
    if singular(&a) == singular(&b) {
        return Some(1);
    }
    let digits = |word: &str| word.replace(|c: char| !c.is_numeric(), "");
    let lengths = [&a, &b].map(|word| word.chars().count());
    // Short words, and words that start differently, are one letter apart by chance: `get`, `set`.
    let is_chance = lengths[0].max(lengths[1]) < 4
        || (lengths[0] == lengths[1] && a.chars().skip(1).eq(b.chars().skip(1)));
    (!is_chance && digits(&a) == digits(&b) && strsim::osa_distance(&a, &b) == 1).then_some(2)
}

fn singular(word: &str) -> String {
    match word.strip_suffix("ies") {
        Some(stem) => format!("{stem}y"),
        None => word.strip_suffix('s').unwrap_or(word).to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn a_slip_is_mended_and_another_word_is_not() {
        let known = [
            "ADMIN", "EDITOR", "VERIFIED", "IN-0001", "RW", "LEAD", "CLERK", "CLARK",
        ];
        for (word, expected) in [
            ("ADMNI", Some("ADMIN")),
            ("admins", Some("ADMIN")),
            ("EDITR", Some("EDITOR")),
            ("IN_0001", Some("IN-0001")),
            ("AUDITOR", None),
            ("UNVERIFIED", None),
            ("IN-0003", None),
            ("ADMIN2", None),
            ("RO", None),
            ("READ", None),
            ("CLIRK", None),
        ] {
            assert_eq!(nearest(word, known), expected, "{word}");
        }
    }
}
