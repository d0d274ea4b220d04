use std::fmt;

use super::{Caller, Callers, Function, Input, Kind, Meaning, Spelling, Syntax};
use crate::ParseError;
use crate::authority::{ROLE_PREFIX, role_authority};
use crate::rule::call::Call;
use crate::rule::logic::Connective;
use crate::rule::operand_parser::Argument;
use crate::rule::syntax::{joined, quoted};

/// `hasRole`, `hasAuthority` and their kin.
#[derive(Clone, Debug, PartialEq)]
pub enum Authority {
    /// The caller holds one of these.
    AnyOf(Vec<String>),
    /// `hasRole(Role::Admin)`. It is unknown until the name is looked up, which makes it an `AnyOf`.
    Item(Prefix, Vec<String>),
}

/// What goes before a name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Prefix {
    /// `ROLE_`, unless the name has it.
    Role,
    /// Nothing.
    None,
}

#[rustfmt::skip]
pub(super) const FUNCTIONS: &[Function] = &[
    ("hasRole", "hasRole('A'); hasAllRoles('A', 'B') needs both, and hasAnyRole only one", |call| Prefix::Role.one(call)),
    ("hasAllRoles", "hasAllRoles('A', 'B')", |call| Prefix::Role.several(call, Connective::And)),
    ("hasAnyRole", "hasAnyRole('A', 'B')", |call| Prefix::Role.several(call, Connective::Or)),
    ("hasAuthority", "hasAuthority('a'); hasAllAuthorities('a', 'b') needs both, and hasAnyAuthority only one", |call| Prefix::None.one(call)),
    ("hasAllAuthorities", "hasAllAuthorities('a', 'b')", |call| Prefix::None.several(call, Connective::And)),
    ("hasAnyAuthority", "hasAnyAuthority('a', 'b')", |call| Prefix::None.several(call, Connective::Or)),
];

impl Prefix {
    /// The term that asks for `name`.
    pub fn before(self, name: &str) -> Authority {
        Authority::AnyOf(vec![match self {
            Self::Role => role_authority(name).into_owned(),
            Self::None => name.to_owned(),
        }])
    }

    fn one(self, call: &Call<'_>) -> Result<Syntax, ParseError> {
        let [only] = call.exactly()?;
        Ok(call.term(self.read(call, only)?))
    }

    /// Under `or`, quoted names that follow each other are one term.
    fn several(self, call: &Call<'_>, connective: Connective) -> Result<Syntax, ParseError> {
        let mut terms = Vec::new();
        for argument in call.at_least_one()? {
            let term = self.read(call, argument)?;
            if connective == Connective::Or
                && let Some(Syntax::Term(Kind::Authority(Authority::AnyOf(names)), _)) =
                    terms.last_mut()
                && let Authority::AnyOf(more) = &term
            {
                names.extend_from_slice(more);
            } else {
                terms.push(call.term(term));
            }
        }
        Ok(Syntax::join(connective, terms))
    }

    fn read(self, call: &Call<'_>, argument: &Argument) -> Result<Authority, ParseError> {
        let refuse = |message, help| Err(call.cursor.error(argument.at.clone(), message, help));
        let is_bare = argument
            .operand
            .path()
            .is_some_and(|path| path.steps.is_empty());
        if let Some(path) = argument.operand.item().filter(|_| is_bare) {
            if path.first().is_some_and(|first| first == "Self") {
                let message = "a role is looked up once for the program, where there is no `Self`";
                return refuse(message, "write the type's name");
            }
            return Ok(Authority::Item(self, path.to_vec()));
        }
        let name = call.quoted(
            argument,
            if self == Self::Role {
                "role"
            } else {
                "authority"
            },
        )?;
        if self == Self::Role && role_authority(name)[ROLE_PREFIX.len()..].trim().is_empty() {
            return refuse("the role is empty", "name it after the prefix");
        }
        Ok(self.before(name))
    }
}

impl Meaning for Authority {
    fn inputs(&self) -> &'static [Input] {
        &[Input::Caller]
    }

    fn item(&self) -> Option<&[String]> {
        match self {
            Self::AnyOf(_) => None,
            Self::Item(_, path) => Some(path),
        }
    }

    fn decide(&self, caller: Caller<'_>) -> Option<bool> {
        match self {
            Self::AnyOf(names) => Some(names.iter().any(|name| caller.who.has_authority(name))),
            Self::Item(..) => None,
        }
    }

    fn callers(&self) -> Option<Callers> {
        match self {
            Self::AnyOf(names) => Some(Callers {
                authorities: names.iter().cloned().collect(),
                ..Callers::default()
            }),
            Self::Item(..) => None,
        }
    }

    fn shuts_out(&self) -> Option<bool> {
        Some(false)
    }
}

impl Spelling for Authority {}

impl fmt::Display for Authority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = match self {
            Self::Item(Prefix::Role, path) => return write!(f, "hasRole({})", path.join("::")),
            Self::Item(Prefix::None, path) => {
                return write!(f, "hasAuthority({})", path.join("::"));
            }
            Self::AnyOf(names) => names,
        };
        let reads_back = |role: &&str| !role.trim().is_empty() && !role.starts_with(ROLE_PREFIX);
        let roles = (names.iter()).map(|name| name.strip_prefix(ROLE_PREFIX).filter(reads_back));
        let (noun, names): (_, Vec<_>) = match roles.collect() {
            Some(roles) => ("Role", roles),
            None => ("Authority", names.iter().map(String::as_str).collect()),
        };
        let any = if names.len() == 1 { "" } else { "Any" };
        write!(
            f,
            "has{any}{noun}({})",
            joined(names.into_iter().map(quoted), ", ")
        )
    }
}
