//! Terms about how well, and how recently, the caller proved who they are.

use std::time::Duration;

use crate::Credentials;

/// How far a provider's clock may be ahead. A later time is a mistake, and would stay recent for long.
const CLOCKS_DIFFER: Duration = Duration::from_secs(300);

/// Each unit of a span, from the largest, with its seconds.
const UNITS: [(char, u64); 4] = [('d', 86_400), ('h', 3_600), ('m', 60), ('s', 1)];

/// What a rule asks of the login itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proof {
    /// `hasFactor('otp')`.
    Factor(String),
    /// `hasAcr('gold')`.
    Acr(String),
    /// `loggedInWithin('5m')`.
    Within(Duration),
}

impl Proof {
    /// `None` if the provider did not say.
    pub(super) fn is_given(&self, credentials: &Credentials) -> Option<bool> {
        match self {
            Self::Factor(name) => {
                let factors = credentials.factors();
                (!factors.is_empty()).then(|| factors.contains(name))
            }
            Self::Acr(name) => Some(credentials.acr()? == name),
            Self::Within(span) => match credentials.login_time()?.elapsed() {
                Ok(age) => Some(age <= *span),
                Err(early) => (early.duration() <= CLOCKS_DIFFER).then_some(true),
            },
        }
    }
}

/// Reads `90s`, `5m`, `8h` or `1d`.
pub(super) fn parse_span(text: &str) -> Option<Duration> {
    let mut units = UNITS.iter();
    let (count, seconds) =
        units.find_map(|(unit, each)| Some((text.strip_suffix(*unit)?, each)))?;
    let count: u32 = count.parse().ok().filter(|count| *count > 0)?;
    Some(Duration::from_secs(u64::from(count) * seconds))
}

/// In the largest unit that divides it.
pub(super) fn print_span(span: Duration) -> String {
    let mut units = UNITS.into_iter();
    let fitting = units.find(|(_, each)| span.as_secs().is_multiple_of(*each));
    let (unit, each) = fitting.unwrap_or(('s', 1));
    format!("{}{unit}", span.as_secs() / each)
}
