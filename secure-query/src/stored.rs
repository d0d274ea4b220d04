use std::borrow::Cow;
use std::num::NonZero;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use chrono::{DateTime, NaiveDate, NaiveDateTime, TimeDelta, TimeZone, Utc};

use crate::{Kind, Value};

/// A type that a column can hold, and that a query rule can therefore compare.
///
/// [Derive it](macro@crate::Stored) for a newtype or an enum. If you write it by hand, two of your
/// values must compare as their [`Value`]s do, and those must be what you write to the database.
///
/// ```
/// use secure_query::{Kind, Stored, Value};
///
/// /// A UUID in a text column.
/// struct Key(uuid::Uuid);
///
/// impl Stored for Key {
///     const KIND: Kind = Kind::UuidText;
///
///     fn to_value(&self) -> Value {
///         Value::UuidText(self.0)
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "a query cannot compare a `{Self}`",
    label = "this needs a type that a column holds",
    note = "for a newtype or an enum of yours, add #[derive(secure_query::Stored)]",
    note = "`bool`, integers, texts, `Uuid` and chrono's times are built in, and those of `time` with the feature `time`"
)]
pub trait Stored {
    /// The variant that [`to_value`](Self::to_value) gives. A term with any other holds for no row.
    const KIND: Kind;

    /// This, as the database has it.
    fn to_value(&self) -> Value;

    /// Every value of a type that has few. A term is asked of each, so its own operators decide.
    #[doc(hidden)]
    fn __all() -> Option<Vec<Box<Self>>> {
        None
    }
}

#[diagnostic::do_not_recommend]
impl Stored for bool {
    const KIND: Kind = Kind::Bool;

    fn to_value(&self) -> Value {
        Value::Bool(*self)
    }

    fn __all() -> Option<Vec<Box<Self>>> {
        Some(vec![Box::new(false), Box::new(true)])
    }
}

macro_rules! stored {
    ($kind:ident, |$value:ident| $convert:expr, for $($stored:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl Stored for $stored {
            const KIND: Kind = Kind::$kind;

            fn to_value(&self) -> Value {
                let $value = self;
                Value::$kind($convert)
            }
        }
    )+};
}

macro_rules! integers {
    ($($integer:ty)+) => {
        stored!(Integer, |number| *number as i128, for $($integer),+);
        stored!(Integer, |number| number.get() as i128, for $(NonZero<$integer>),+);
    };
}

integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);
stored!(Text, |text| text.to_string(), for str, &str, String, Box<str>, Rc<str>, Arc<str>, Cow<'_, str>);
stored!(Uuid, |id| *id, for uuid::Uuid);
stored!(UuidText, |id| id.into_uuid(), for uuid::fmt::Hyphenated);
stored!(DateTime, |time| *time, for NaiveDateTime);
stored!(Date, |date| *date, for NaiveDate);
stored!(Instant, |time| of_system(*time), for SystemTime);

#[diagnostic::do_not_recommend]
impl<Zone: TimeZone> Stored for DateTime<Zone> {
    const KIND: Kind = Kind::Instant;

    fn to_value(&self) -> Value {
        Value::Instant(self.to_utc())
    }
}

fn of_system(time: SystemTime) -> DateTime<Utc> {
    match time.duration_since(UNIX_EPOCH) {
        Ok(after) => of_nanoseconds(after.as_nanos() as i128),
        Err(before) => of_nanoseconds(-(before.duration().as_nanos() as i128)),
    }
}

/// What chrono cannot hold becomes its first or last moment, which is past what is bound.
fn of_nanoseconds(since_1970: i128) -> DateTime<Utc> {
    const SECOND: i128 = 1_000_000_000;
    let seconds = i64::try_from(since_1970.div_euclid(SECOND)).ok();
    let since =
        seconds.and_then(|whole| TimeDelta::new(whole, since_1970.rem_euclid(SECOND) as u32));
    let time = since.and_then(|since| DateTime::UNIX_EPOCH.checked_add_signed(since));
    time.unwrap_or(match since_1970 {
        ..0 => DateTime::<Utc>::MIN_UTC,
        _ => DateTime::<Utc>::MAX_UTC,
    })
}

#[cfg(feature = "time")]
mod of_time {
    use time::{Date, OffsetDateTime, PrimitiveDateTime};

    use super::{Kind, NaiveDateTime, Stored, Value, of_nanoseconds};

    fn naive(time: PrimitiveDateTime) -> NaiveDateTime {
        of_nanoseconds(time.assume_utc().unix_timestamp_nanos()).naive_utc()
    }

    stored!(Instant, |time| of_nanoseconds(time.unix_timestamp_nanos()), for OffsetDateTime);
    stored!(DateTime, |time| naive(*time), for PrimitiveDateTime);
    stored!(Date, |date| naive(date.midnight()).date(), for Date);
}
