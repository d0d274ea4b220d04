//! Upper case that keeps different names apart.

/// Changes a letter only if lower case would bring it back. Unicode's own rule also makes `I` of `ı`,
/// `S` of `ſ` and `SS` of `ß`, which would give one user the roles of another.
pub(crate) fn upper(text: &str) -> String {
    let following = text.chars().skip(1).map(Some).chain([None]);
    let letters = text.chars().zip(following).map(|(letter, next)| {
        let ends_word = !next.is_some_and(char::is_alphabetic);
        match letter {
            'ς' if ends_word => 'Σ',
            'σ' if ends_word => letter,
            _ => {
                let mut upper = letter.to_uppercase();
                let only = upper.next().filter(|_| upper.next().is_none());
                only.filter(|upper| upper.to_lowercase().eq([letter]))
                    .unwrap_or(letter)
            }
        }
    });
    letters.collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::upper;

    #[test]
    fn only_the_two_cases_of_one_letter_become_one() {
        for rest in ["", "a"] {
            let mut seen = HashMap::new();
            for name in ('\0'..='\u{1ffff}').map(|letter| format!("a{letter}{rest}")) {
                if let Some(other) = seen.insert(upper(&name), name.clone()) {
                    assert_eq!(name.to_lowercase(), other.to_lowercase());
                }
            }
        }
        assert_eq!(upper("Iñaki Νίκος Strauß"), "IÑAKI ΝΊΚΟΣ STRAUß");
    }
}
