use std::fmt;
use std::time::Duration;

use super::{Caller, Function, Input, Meaning, Parsed};
use crate::rule::call::Call;
use crate::rule::operand::Operand;
use crate::rule::syntax::quoted;

/// How far a provider's clock may be ahead. A later time is a mistake, and would stay recent for long.
const CLOCKS_DIFFER: Duration = Duration::from_secs(300);

/// Each unit of a span, from the largest, with its seconds.
const UNITS: [(char, u64); 4] = [('d', 86_400), ('h', 3_600), ('m', 60), ('s', 1)];

/// How well, or how recently, the caller proved who they are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proof {
    /// `hasFactor('otp')`.
    Factor(String),
    /// `hasAcr('gold')`.
    Acr(String),
    /// `loggedInWithin('5m')`.
    Within(Duration),
}

#[rustfmt::skip]
pub(super) const FUNCTIONS: &[Function] = &[
    ("hasFactor", "hasFactor('otp'); join several with `and` or `or`", |call| named(call, "factor", Proof::Factor)),
    ("hasAcr", "hasAcr('gold'); join several with `or`", |call| named(call, "acr", Proof::Acr)),
    ("loggedInWithin", "loggedInWithin('5m'), with s, m, h or d", within),
];

fn named(call: &Call<'_>, what: &str, proof: fn(String) -> Proof) -> Parsed {
    let [argument] = call.exactly()?;
    let name = call.quoted(argument, what)?;
    if name.contains(|c: char| c == ',' || c.is_whitespace()) {
        let message = format!("the {what} has a comma or a space");
        let help = "write a term for each name; `and` needs them all, and `or` only one";
        return call.refuse(argument, &message, help);
    }
    Ok(call.term(proof(name.to_owned())))
}

/// Reads `90s`, `5m`, `8h` or `1d`.
fn within(call: &Call<'_>) -> Parsed {
    let [span] = call.exactly()?;
    if let Operand::Text(text) = &span.operand
        && let Some((unit, seconds)) = UNITS.into_iter().find(|(unit, _)| text.ends_with(*unit))
        && let Ok(count @ 1..) = text[..text.len() - unit.len_utf8()].parse::<u32>()
    {
        let span = Duration::from_secs(u64::from(count) * seconds);
        return Ok(call.term(Proof::Within(span)));
    }
    let message = "a span is a whole number above zero and its unit, in quotes";
    Err(call.misused(&span.at, message))
}

impl Meaning for Proof {
    fn inputs(&self) -> &'static [Input] {
        &[Input::Caller]
    }

    /// Unknown for a visitor, and if the provider did not say.
    fn decide(&self, caller: Caller<'_>) -> Option<bool> {
        let credentials = (!caller.who.is_anonymous()).then(|| caller.who.credentials())?;
        match self {
            Self::Factor(name) => {
                let factors = credentials.factors();
                (!factors.is_empty()).then(|| factors.contains(name))
            }
            Self::Acr(name) if credentials.acrs().contains(name) => Some(true),
            Self::Acr(name) => {
                let by_list = || (!credentials.acrs().is_empty()).then_some(false);
                credentials.acr().map(|acr| acr == name).or_else(by_list)
            }
            Self::Within(span) => match credentials.login_time()?.elapsed() {
                Ok(age) => Some(age <= *span),
                Err(early) => (early.duration() <= CLOCKS_DIFFER).then_some(true),
            },
        }
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Factor(name) => write!(f, "hasFactor({})", quoted(name)),
            Self::Acr(name) => write!(f, "hasAcr({})", quoted(name)),
            Self::Within(span) => {
                let divides = |(_, each): &(char, u64)| span.as_secs().is_multiple_of(*each);
                let (unit, each) = UNITS.into_iter().find(divides).unwrap_or(('s', 1));
                write!(f, "loggedInWithin('{}{unit}')", span.as_secs() / each)
            }
        }
    }
}
