//! Writes a rule in one standard spelling, which parses back to the same meaning.

use std::fmt::{self, Display, Formatter};

use super::field::CREDENTIALS;
use super::proof::print_span;
use super::{CallPath, Expr, LoginTest, Operand, Operator, Predicate, Proof, Root};
use crate::authority::ROLE_PREFIX;

struct Quoted<'a>(&'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "'{}'", self.0.replace('\'', "''"))
    }
}

fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

fn any_of(names: &[String], f: &mut Formatter<'_>) -> fmt::Result {
    let roles: Option<Vec<&str>> = names
        .iter()
        .map(|name| name.strip_prefix(ROLE_PREFIX))
        .map(|role| role.filter(|role| !role.trim().is_empty() && !role.starts_with(ROLE_PREFIX)))
        .collect();
    let (noun, names) = match roles {
        Some(roles) => ("Role", roles),
        None => ("Authority", names.iter().map(String::as_str).collect()),
    };
    let any = if names.len() == 1 { "" } else { "Any" };
    let names = joined(names.into_iter().map(Quoted), ", ");
    write!(f, "has{any}{noun}({names})")
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::PermitAll => f.write_str("permitAll"),
            Self::Const(true) => f.write_str("true"),
            Self::Const(false) => f.write_str("denyAll"),
            Self::AnyOf(names) => any_of(names, f),
            Self::Held(held) => {
                let noun = if held.is_role { "Role" } else { "Authority" };
                write!(f, "has{noun}({})", held.path.join("::"))
            }
            Self::Is(LoginTest::Anonymous) => f.write_str("isAnonymous()"),
            Self::Is(LoginTest::RememberMe) => f.write_str("isRememberMe()"),
            Self::Is(LoginTest::Authenticated) => f.write_str("isAuthenticated()"),
            Self::Is(LoginTest::FullyAuthenticated) => f.write_str("isFullyAuthenticated()"),
            Self::Proof(Proof::Factor(name)) => write!(f, "hasFactor({})", Quoted(name)),
            Self::Proof(Proof::Acr(name)) => write!(f, "hasAcr({})", Quoted(name)),
            Self::Proof(Proof::Within(span)) => {
                write!(f, "loggedInWithin('{}')", print_span(*span))
            }
            Self::Address(range) => write!(f, "hasIpAddress('{range}')"),
            Self::Compare(flag, Operator::Eq, Operand::Flag(true)) => flag.fmt(f),
            Self::Compare(left, operator, right) => write!(f, "{left} {operator} {right}"),
            Self::In(value, collection) => write!(f, "{value} in {collection}"),
            Self::Predicate(predicate) => predicate.fmt(f),
            Self::Permission(target, name) => {
                write!(f, "hasPermission({target}, {})", Quoted(name))
            }
            Self::Not(inner) => match &**inner {
                Self::In(value, collection) => write!(f, "{value} not in {collection}"),
                Self::Not(twice) if matches!(**twice, Self::In(..)) => write!(f, "!({inner})"),
                Self::Compare(_, Operator::Eq, Operand::Flag(true)) => write!(f, "!{inner}"),
                Self::And(_) | Self::Or(_) | Self::Compare(..) => write!(f, "!({inner})"),
                _ => write!(f, "!{inner}"),
            },
            Self::And(terms) => {
                let terms = terms.iter().map(|term| match term {
                    Self::Or(_) => format!("({term})"),
                    _ => term.to_string(),
                });
                f.write_str(&joined(terms, " and "))
            }
            Self::Or(terms) => f.write_str(&joined(terms, " or ")),
        }
    }
}

impl Display for Predicate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("@")?;
        if let Some(receiver) = &self.receiver {
            write!(f, "{}.", receiver.to_string().trim_start_matches('#'))?;
        }
        let awaited = self.awaited.as_ref().map_or("", |_| ".await");
        let arguments = joined(&self.arguments, ", ");
        write!(f, "{}({arguments}){awaited}", self.path.join("::"))
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Flag(flag) => flag.fmt(f),
            Self::Integer(number) => number.fmt(f),
            Self::Float(number) if number.fract() == 0.0 => write!(f, "{number}.0"),
            Self::Float(number) => number.fmt(f),
            Self::Text(text) => Quoted(text).fmt(f),
            Self::Caller(field) => match CREDENTIALS.iter().find(|(_, known)| known == field) {
                Some((name, _)) => write!(f, "credentials.{name}"),
                None => f.write_str("authentication.name"),
            },
            Self::Call(path) => path.fmt(f),
            Self::Lent(path) => write!(f, "&mut {path}"),
        }
    }
}

impl Display for CallPath {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.root {
            Root::Argument(name) => write!(f, "#{name}")?,
            Root::Returned => f.write_str("returnObject")?,
            Root::Element => f.write_str("filterObject")?,
            Root::Principal => f.write_str("principal")?,
            Root::Value(path) => f.write_str(&path.join("::"))?,
        }
        self.steps
            .iter()
            .try_for_each(|step| match &step.arguments {
                Some(arguments) => write!(f, ".{}({})", step.name, joined(arguments, ", ")),
                None => write!(f, ".{}", step.name),
            })
    }
}

impl Display for Operator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        })
    }
}
