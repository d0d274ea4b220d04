use std::fmt;

use super::{Caller, Callers, Function, Input, Kind, Meaning, Operand, Parsed, Syntax};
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

    fn noun(self) -> &'static str {
        match self {
            Self::Role => "Role",
            Self::None => "Authority",
        }
    }

    fn one(self, call: &Call<'_>) -> Parsed {
        let [only] = call.exactly()?;
        Ok(call.term(self.read(call, only)?))
    }

    /// Under `or`, quoted names that follow each other are one term.
    fn several(self, call: &Call<'_>, connective: Connective) -> Parsed {
        let mut terms = Vec::new();
        for argument in call.at_least_one()? {
            let term = self.read(call, argument)?;
            if connective == Connective::Or
                && let Some(Syntax::Term(Kind::Authority(Authority::AnyOf(names)), _)) =
                    terms.last_mut()
                && let Kind::Authority(Authority::AnyOf(more)) = &term
            {
                names.extend_from_slice(more);
            } else {
                terms.push(call.term(term));
            }
        }
        Ok(Syntax::join(connective, terms))
    }

    fn read(self, call: &Call<'_>, argument: &Argument) -> Result<Kind, ParseError> {
        let is_bare = matches!(&argument.operand, Operand::Path(path) if path.steps.is_empty());
        if let Some(path) = argument.operand.item().filter(|_| is_bare) {
            if path.first().is_some_and(|first| first == "Self") {
                let message = "a role is looked up once for the program, where there is no `Self`";
                return call.refuse(argument, message, "write the type's name");
            }
            return Ok(Authority::Item(self, path.to_vec()).into());
        }
        if let name @ Operand::Path(_) = argument.operand.clone() {
            return Ok(Needed { prefix: self, name }.into());
        }
        let noun = self.noun().to_lowercase();
        let name = call.quoted(argument, &noun)?;
        if self == Self::Role && role_authority(name)[ROLE_PREFIX.len()..].trim().is_empty() {
            return call.refuse(argument, "the role is empty", "name it after the prefix");
        }
        Ok(self.before(name).into())
    }
}

impl Authority {
    /// `None` until they are looked up.
    pub(crate) fn names(&self) -> Option<&[String]> {
        match self {
            Self::AnyOf(names) => Some(names),
            Self::Item(..) => None,
        }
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
        Some(self.names()?.iter().any(|it| caller.who.has_authority(it)))
    }

    fn callers(&self) -> Option<Callers> {
        let mut callers = Callers::default();
        callers.authorities.extend(self.names()?.iter().cloned());
        Some(callers)
    }

    fn shuts_out(&self) -> Option<bool> {
        Some(false)
    }
}

impl fmt::Display for Authority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = match self {
            Self::Item(prefix, path) => {
                return write!(f, "has{}({})", prefix.noun(), path.join("::"));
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
        let names = joined(names.into_iter().map(quoted), ", ");
        write!(f, "has{any}{noun}({names})")
    }
}

/// `hasAuthority(#needed)` or `hasRole(#step.role)`: a name that only the call knows.
#[derive(Clone, Debug, PartialEq)]
pub struct Needed {
    /// What goes before the name.
    pub prefix: Prefix,
    /// A text.
    pub name: Operand,
}

impl Meaning for Needed {
    fn inputs(&self) -> &'static [Input] {
        &[Input::Caller, Input::Code]
    }

    fn operands(&self) -> Vec<&Operand> {
        vec![&self.name]
    }

    fn operands_mut(&mut self) -> Vec<&mut Operand> {
        vec![&mut self.name]
    }
}

impl fmt::Display for Needed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "has{}({})", self.prefix.noun(), self.name)
    }
}
