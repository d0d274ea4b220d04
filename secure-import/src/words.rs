//! Lists of names, written as one text.

pub(crate) fn is_among(name: &str, list: &str) -> bool {
    list.split_whitespace().any(|known| known == name)
}

pub(crate) fn ends(name: &str, endings: &str) -> bool {
    let mut endings = endings.split_whitespace();
    endings.any(|ending| name.ends_with(ending))
}
