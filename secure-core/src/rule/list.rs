//! The list form of `global-method-security`: `ROLE_A, ROLE_B`.

use super::logic::Connective;
use super::term::{Authority, Constant, Kind, LoginTest, Parsed, Syntax};
use crate::ParseError;
use crate::authority::ROLE_PREFIX;
use crate::suggest::nearest;

#[rustfmt::skip]
const LOGINS: [(&str, Kind); 3] = [
    ("IS_AUTHENTICATED_FULLY", Kind::LoginTest(LoginTest::FullyAuthenticated)),
    ("IS_AUTHENTICATED_REMEMBERED", Kind::LoginTest(LoginTest::Authenticated)),
    ("IS_AUTHENTICATED_ANONYMOUSLY", Kind::Constant(Constant::True)),
];

pub(super) fn is_list(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with(ROLE_PREFIX) || text.starts_with("IS_AUTHENTICATED")
}

pub(super) fn parse(text: &str) -> Parsed {
    let (mut roles, mut terms) = (Vec::new(), Vec::new());
    let mut offset = 0;
    for piece in text.split(',') {
        let item = piece.trim();
        let start = offset + piece.len() - piece.trim_start().len();
        offset += piece.len() + 1;
        let error = |message: &str, help: &str| {
            ParseError::new(text, start..start + item.len(), message, help)
        };
        if let Some((_, login)) = LOGINS.into_iter().find(|(name, _)| *name == item) {
            terms.push(Syntax::Term(login, start..start + item.len()));
        } else if item.is_empty() || item == ROLE_PREFIX {
            return Err(error("a role is missing", "name it, or remove the comma"));
        } else if item.contains(|c: char| !c.is_alphanumeric() && !"_-.:/@".contains(c)) {
            return Err(error(
                "a list takes role names with commas between them, and nothing else",
                "for anything more, write an expression: hasRole('A') and hasRole('B C')",
            ));
        } else if item.starts_with(ROLE_PREFIX) {
            roles.push(item.to_owned());
        } else {
            let fix = nearest(item, LOGINS.iter().map(|(name, _)| *name))
                .map_or_else(|| format!("{ROLE_PREFIX}{item}"), str::to_owned);
            let message = format!("`{item}` is not a role: in a list, a role starts with `ROLE_`");
            return Err(error(&message, &format!("did you mean `{fix}`?")));
        }
    }
    if !roles.is_empty() {
        let any = Authority::AnyOf(roles).into();
        terms.insert(0, Syntax::Term(any, 0..text.len()));
    }
    Ok(Syntax::join(Connective::Or, terms))
}
