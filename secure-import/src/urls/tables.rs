//! The entries as `[[url]]` tables.

use super::entries::{Aside, Entry, Purpose};
use super::patterns::{Matcher, Pattern};
use crate::access::Access;
use crate::draft::{Table, quoted};

/// The layer's `.` takes Unicode's two line breaks, and it takes the long s and the kelvin sign for
/// `s` and `k` where case is ignored. Java does neither.
const ODD_LETTERS: &str = r#"# A regex below would match these characters, where Java's did not.
[[url]]
regex = '.*[\x{17F}\x{212A}\x{2028}\x{2029}].*'
access = "denyAll"
"#;

/// Past this many different rules, any is taken to be wider than a later one.
const FEW: usize = 16;

/// `rest` is whom Spring lets in where no entry matches.
pub(super) fn write<'a>(
    entries: &[Entry<'a>],
    patterns: &[Pattern],
    rest: &Access,
) -> Vec<Table<'a>> {
    let odd = opening_regex(entries, patterns, rest).map(|entry| Table {
        origin: entry.origin,
        text: ODD_LETTERS.to_owned(),
    });
    let tables = entries
        .iter()
        .map(|entry| table(entry, &patterns[entry.pattern]));
    odd.into_iter().chain(tables).collect()
}

/// An entry that would let somebody in if its regex matched more.
fn opening_regex<'e, 'a>(
    entries: &'e [Entry<'a>],
    patterns: &[Pattern],
    rest: &'e Access,
) -> Option<&'e Entry<'a>> {
    let mut later = vec![rest];
    entries.iter().rev().find(|entry| {
        let is_regex = patterns[entry.pattern].matcher != Matcher::Ant;
        let opens =
            is_regex && (later.len() > FEW || later.iter().any(|it| entry.access.exceeds(it)));
        if later.len() <= FEW && !later.contains(&&entry.access) {
            later.push(&entry.access);
        }
        opens
    })
}

fn table<'a>(entry: &Entry<'a>, pattern: &Pattern) -> Table<'a> {
    let reason = match entry.purpose {
        Purpose::Rule => "",
        Purpose::EndOfChain => "# The end of a chain: what its rules leave goes to no other's.\n",
        Purpose::Aside(Aside::Head) => "# Spring's rule for GET is not for HEAD.\n",
        Purpose::Aside(Aside::OtherCase) => {
            "# Before Spring Security 4.1, the pattern matched in any letter case.\n"
        }
        Purpose::Aside(Aside::MethodFirst) => {
            "# Before Spring Security 3.1, a rule with a method came first.\n"
        }
        Purpose::Aside(Aside::Folder) => {
            "# In Spring, a query made the pattern match the folder itself.\n"
        }
    };
    let mut text = format!(
        "{reason}[[url]]\n{} = {}\n",
        pattern.matcher.key(),
        quoted(&pattern.text)
    );
    text.extend(
        entry
            .method
            .map(|method| format!("methods = [{}]\n", quoted(method))),
    );
    text += &format!("access = {}\n", quoted(&entry.access.text));
    Table {
        origin: entry.origin,
        text,
    }
}
