use std::time::Duration;

use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use tower_sessions_core::Expiry;
use tower_sessions_core::session::Record;

pub(super) const KEY: &str = "secure.expiry";

/// About 136 years, which no clock overflows on.
const LONGEST_MS: i64 = u32::MAX as i64 * 1000;

/// No browser keeps a cookie longer.
const LONGEST_COOKIE: Duration = Duration::from_secs(400 * 24 * 3600);

/// How long a session lasts. One that the application chose is stored, so every later release must read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Lifetime {
    #[serde(rename = "idle_ms")]
    Idle(i64),
    /// Since 1970.
    #[serde(rename = "until_ms")]
    Until(i64),
}

fn milliseconds(span: time::Duration) -> i64 {
    span.whole_milliseconds().clamp(0, LONGEST_MS.into()) as i64
}

impl Lifetime {
    pub fn idle(timeout: Duration) -> Self {
        Self::Idle(milliseconds(
            timeout.try_into().unwrap_or(time::Duration::MAX),
        ))
    }

    /// `None` leaves it to the layer.
    pub fn chosen(expiry: Option<Expiry>) -> Option<Self> {
        match expiry? {
            Expiry::OnSessionEnd => None,
            Expiry::OnInactivity(span) => Some(Self::Idle(milliseconds(span))),
            Expiry::AtDateTime(end) => {
                Some(Self::Until(milliseconds(end - OffsetDateTime::UNIX_EPOCH)))
            }
        }
    }

    pub fn of(record: &Record) -> Option<Self> {
        Self::deserialize(record.data.get(KEY)?).ok()
    }

    fn span(self) -> time::Duration {
        let (Self::Idle(count) | Self::Until(count)) = self;
        time::Duration::milliseconds(count.clamp(0, LONGEST_MS))
    }

    pub fn expiry(self) -> Expiry {
        match self {
            Self::Idle(_) => Expiry::OnInactivity(self.span()),
            Self::Until(_) => Expiry::AtDateTime(OffsetDateTime::UNIX_EPOCH + self.span()),
        }
    }

    /// When a session that is used now ends.
    pub fn end(self) -> OffsetDateTime {
        let now = OffsetDateTime::now_utc();
        match self {
            Self::Idle(_) => now + self.span(),
            Self::Until(_) => now.max(OffsetDateTime::UNIX_EPOCH + self.span()),
        }
    }

    /// When a use should put off `end`. That makes about ten writes in each idle time-out.
    pub fn due(self, end: OffsetDateTime) -> OffsetDateTime {
        match self {
            Self::Idle(_) => end.saturating_sub(self.span() * 9 / 10),
            Self::Until(_) => end,
        }
    }

    /// How long a browser should keep the cookie, if that is beyond its closing.
    pub fn cookie_age(self, usual: Self) -> Option<time::Duration> {
        match self {
            Self::Idle(_) => LONGEST_COOKIE
                .try_into()
                .ok()
                .filter(|_| self.span() > usual.span()),
            Self::Until(_) => {
                Some(self.end() - OffsetDateTime::now_utc()).filter(|age| *age > usual.span())
            }
        }
    }
}
