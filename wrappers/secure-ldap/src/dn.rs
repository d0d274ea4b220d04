//! Distinguished names.

use std::str::FromStr;

use secure_runtime::{CertificateSubject, SubjectError};

/// Its relative names, from the entry's own to the root's. Each may have several values, as
/// `cn=A+ou=B` does.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dn(Vec<CertificateSubject>);

impl FromStr for Dn {
    type Err = SubjectError;

    fn from_str(text: &str) -> Result<Self, SubjectError> {
        // Only the whole shows a name that is too long, or that has an empty level.
        text.parse::<CertificateSubject>()?;
        let (mut is_escaped, mut is_quoted) = (false, false);
        let ends_name = |c| {
            let is_plain = !is_escaped;
            is_escaped = is_plain && c == '\\';
            is_quoted ^= is_plain && c == '"';
            is_plain && !is_quoted && matches!(c, ',' | ';')
        };
        text.split(ends_name)
            .map(str::parse)
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

/// As directories compare: in any case, spacing and order.
fn comparable(name: &CertificateSubject) -> Vec<(&str, String)> {
    let plain = |value: &str| {
        Vec::from_iter(value.split_whitespace())
            .join(" ")
            .to_lowercase()
    };
    let mut values = Vec::from_iter(name.iter().map(|(key, value)| (key, plain(value))));
    values.sort();
    values
}

impl Dn {
    /// How many levels it lies below `base`.
    pub fn depth_under(&self, base: &Self) -> Option<usize> {
        let depth = self.0.len().checked_sub(base.0.len())?;
        let ours = self.0[depth..].iter().map(comparable);
        ours.eq(base.0.iter().map(comparable)).then_some(depth)
    }

    /// The value of its own name, or of the `cn` among several.
    pub fn value(&self) -> Option<&str> {
        let own = self.0.first()?;
        match (
            &Vec::from_iter(own.iter())[..],
            &Vec::from_iter(own.get_all("cn"))[..],
        ) {
            ([(_, value)], _) | (_, [value]) => Some(value),
            _ => None,
        }
    }

    /// The value of `key` in its own name.
    pub fn value_of(&self, key: &str) -> Option<&str> {
        self.0.first()?.get(key)
    }

    /// `corp.example`, for a name that ends in `dc=corp,dc=example`.
    pub fn dns_domain(&self) -> String {
        Vec::from_iter(self.0.iter().filter_map(|name| name.get("dc"))).join(".")
    }
}

#[cfg(test)]
mod tests {
    use super::Dn;

    #[test]
    fn names_are_compared_level_by_level() {
        let base: Dn = "ou=App  Groups+l=x; dc=CORP".parse().unwrap();
        for (name, depth, value) in [
            (
                r"CN=Sales\, North,L=X+OU=App Groups,DC=corp",
                Some(1),
                Some("Sales, North"),
            ),
            (
                r#"cn="a,b",ou=c,ou=App Groups+l=x,dc=corp"#,
                Some(2),
                Some("a,b"),
            ),
            (
                r"ou=b+cn=A\\,ou=App Groups+l=x,dc=corp",
                Some(1),
                Some(r"A\"),
            ),
            ("cn=A+cn=B,ou=App Groups+l=x,dc=corp", Some(1), None),
            ("cn=A+ou=App Groups+l=x,dc=corp", None, Some("A")),
            (
                r"cn=A\,ou=App Groups+l=x,dc=corp",
                None,
                Some("A,ou=App Groups"),
            ),
            ("cn=A,ou=App Groups,l=x,dc=corp", None, Some("A")),
        ] {
            let dn: Dn = name.parse().unwrap();
            assert_eq!(
                (dn.depth_under(&base), dn.value()),
                (depth, value),
                "{name}"
            );
        }
    }
}
