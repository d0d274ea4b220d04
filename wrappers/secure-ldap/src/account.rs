//! Whether an account may be used. A form login is read again without a bind, so the directory
//! does not say this itself.

use secure_web::wrapper::AuthError;
use time::{Date, OffsetDateTime, UtcOffset};

use crate::entry::Entry;

/// Whether this value bars the account at this time. `None` if it cannot be read.
type Test = fn(&str, OffsetDateTime) -> Option<bool>;

/// Each is asked of any kind of server, which leaves out those that it does not know.
const BARS: [(&str, Test); 8] = [
    ("pwdAccountLockedTime", |_, _| Some(true)),
    ("pwdReset", is_true),
    ("pwdStartTime", |value, now| {
        Some(now < generalized_time(value)?)
    }),
    ("pwdEndTime", |value, now| {
        Some(now >= generalized_time(value)?)
    }),
    ("nsAccountLock", is_true),
    ("userAccountControl", has_barring_flag),
    ("msDS-User-Account-Control-Computed", has_barring_flag),
    ("accountExpires", has_expired),
];

pub(crate) fn attributes<'a>() -> impl Iterator<Item = &'a str> {
    BARS.iter().map(|(attribute, _)| *attribute)
}

/// The attribute that bars the account, if one does.
pub(crate) fn bar(entry: &Entry) -> Result<Option<&'static str>, AuthError> {
    let now = OffsetDateTime::now_utc();
    for (attribute, test) in BARS {
        let unreadable =
            || AuthError::unavailable(format!("the user's {attribute} cannot be read"));
        if let Some(value) = entry.first(attribute)
            && test(&value, now).ok_or_else(unreadable)?
        {
            return Ok(Some(attribute));
        }
    }
    Ok(None)
}

/// Says in the log what the client is not told.
pub(crate) fn log_refusal(dn: &str, why: &str) {
    tracing::warn!(dn, why, "an LDAP account is refused");
}

fn is_true(value: &str, _: OffsetDateTime) -> Option<bool> {
    Some(!value.eq_ignore_ascii_case("false"))
}

fn has_barring_flag(value: &str, _: OffsetDateTime) -> Option<bool> {
    const DISABLED: i64 = 0x2;
    const LOCKED_OUT: i64 = 0x10;
    const PASSWORD_EXPIRED: i64 = 0x80_0000;
    Some(value.parse::<i64>().ok()? & (DISABLED | LOCKED_OUT | PASSWORD_EXPIRED) != 0)
}

/// In tenths of a microsecond since 1601. Zero means never, and so in effect does the largest number.
fn has_expired(value: &str, now: OffsetDateTime) -> Option<bool> {
    const SECONDS_TO_1970: i64 = 11_644_473_600;
    let ticks: i64 = value.parse().ok()?;
    Some(ticks > 0 && ticks / 10_000_000 - SECONDS_TO_1970 <= now.unix_timestamp())
}

/// RFC 4517's form, `20240131235959.5+0100`, in which all after the hour may be left out but the
/// zone. A fraction is dropped.
fn generalized_time(text: &str) -> Option<OffsetDateTime> {
    let (local, zone) = text.split_at(text.find(['Z', '+', '-'])?);
    let digits = local.split(['.', ',']).next()?;
    let pair = |text: &str, at: usize| text.get(at..at + 2).map(str::parse::<u8>)?.ok();
    let month = pair(digits, 4)?.try_into().ok()?;
    let date = Date::from_calendar_date(digits.get(..4)?.parse().ok()?, month, pair(digits, 6)?);
    let [minute, second] = [10, 12].map(|at| pair(digits, at).unwrap_or(0).min(59));
    let time = date.ok()?.with_hms(pair(digits, 8)?, minute, second).ok()?;
    let [hours, minutes] = [1, 3].map(|at| i32::from(pair(zone, at).unwrap_or(0)));
    let sign = if zone.starts_with('-') { -1 } else { 1 };
    let offset = UtcOffset::from_whole_seconds(sign * (hours * 3600 + minutes * 60));
    Some(time.assume_offset(offset.ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_each_form() {
        for text in ["1970010201Z", "19700102023000+0130", "197001012300.5-02"] {
            assert_eq!(
                generalized_time(text).unwrap().unix_timestamp(),
                25 * 3600,
                "{text}"
            );
        }
    }

    #[test]
    fn a_value_that_cannot_be_read_lets_nobody_in() {
        let with = |name: &str, value: &str| {
            bar(&Entry::new(
                String::new(),
                vec![(name.to_owned(), vec![value.into()])],
            ))
        };
        for attribute in attributes() {
            assert!(!matches!(with(attribute, "ñZ"), Ok(None)), "{attribute}");
        }
        assert_eq!(
            with("nsaccountlock", "true").unwrap(),
            Some("nsAccountLock")
        );
        assert_eq!(with("nsAccountLock", "False").unwrap(), None);
    }
}
