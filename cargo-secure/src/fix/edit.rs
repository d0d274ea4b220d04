//! Puts attributes into a file's text, and leaves every other byte as it is.

use crate::repair::Attribute;

/// `None` if the text has no such place.
pub(super) fn insert(text: &str, attributes: &[&Attribute]) -> Option<String> {
    // The parser never saw the mark, so its columns start after it.
    let (mark, text) = text.split_at(text.len() - text.trim_start_matches('\u{feff}').len());
    let mut lines = Vec::from_iter(text.split_inclusive('\n').map(str::to_owned));
    let ending = if lines.first()?.ends_with("\r\n") {
        "\r\n"
    } else {
        "\n"
    };
    let mut attributes = attributes.to_vec();
    attributes.sort_by_key(|attribute| std::cmp::Reverse(attribute.spot.column));
    for Attribute { spot, runtime, .. } in attributes {
        let line = lines.get_mut(spot.line.checked_sub(1)?)?;
        let (at, _) = line.char_indices().nth(spot.column)?;
        let gap = match &line[..at] {
            indent if indent.trim().is_empty() => format!("{ending}{indent}"),
            _ => " ".to_owned(),
        };
        line.insert_str(at, &format!("#[{runtime}::secured]{gap}"));
    }
    Some(mark.to_owned() + &lines.concat())
}
