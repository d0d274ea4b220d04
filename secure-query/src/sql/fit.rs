//! Values that cannot be bound. Rounding one, or cutting it short, could let a row in.

#![allow(missing_docs, reason = "hidden from users")]

use chrono::{Datelike, NaiveDate, NaiveDateTime, SubsecRound, Timelike};

use crate::{Dialect, Operator, Value};

/// Where a value is among those that a column can have.
#[derive(Debug)]
pub enum Fit {
    Exact,
    /// After this one, and before the next.
    After(Value),
    /// After this one, which is the last that can be bound.
    Above(Value),
    /// Before this one, which is the first.
    Below(Value),
}

impl Fit {
    pub fn of(value: &Value, dialect: Dialect) -> Self {
        match value {
            Value::Integer(number) => {
                let most = match dialect {
                    Dialect::MySql => u64::MAX.into(),
                    _ => i64::MAX.into(),
                };
                Self::within(*number, i64::MIN.into(), most, Value::Integer)
            }
            Value::Text(text) if dialect == Dialect::Postgres => match text.split_once('\0') {
                Some((start, _)) => Self::After(Value::Text(start.to_owned())),
                None => Self::Exact,
            },
            Value::Instant(time) => Self::time(time.naive_utc(), dialect, |time| {
                Value::Instant(time.and_utc())
            }),
            Value::DateTime(time) => Self::time(*time, dialect, Value::DateTime),
            Value::Date(date) => Self::within(*date, FIRST.date(), LAST.date(), Value::Date),
            Value::Bool(_) | Value::Text(_) | Value::Uuid(_) | Value::UuidText(_) => Self::Exact,
        }
    }

    fn within<T: Ord>(value: T, least: T, most: T, wrap: fn(T) -> Value) -> Self {
        if value < least {
            Self::Below(wrap(least))
        } else if value > most {
            Self::Above(wrap(most))
        } else {
            Self::Exact
        }
    }

    fn time(time: NaiveDateTime, dialect: Dialect, wrap: fn(NaiveDateTime) -> Value) -> Self {
        if !(FIRST.year()..=LAST.year()).contains(&time.year()) {
            return Self::within(time, FIRST, LAST, wrap);
        }
        // chrono has a leap second as more nanoseconds of the second before it.
        let held = time.with_nanosecond(time.nanosecond().min(999_999_999));
        match held.map(|held| held.trunc_subsecs(if dialect == Dialect::Sqlite { 9 } else { 6 })) {
            Some(held) if held != time => Self::After(wrap(held)),
            _ => Self::Exact,
        }
    }

    /// For a value that is out of range, how a column is known to be on the near side of it.
    pub fn edge(self) -> Option<(Operator, Value)> {
        match self {
            Self::Above(last) => Some((Operator::Le, last)),
            Self::Below(first) => Some((Operator::Ge, first)),
            Self::Exact | Self::After(_) => None,
        }
    }

    /// The order that a column must be in, and to what, to be in `order` to `value`.
    pub fn ordered(self, order: Operator, value: &Value) -> Option<(Operator, Value)> {
        match (self, matches!(order, Operator::Lt | Operator::Le)) {
            (Self::Exact, _) => Some((order, value.clone())),
            (Self::After(held) | Self::Above(held), true) => Some((Operator::Le, held)),
            (Self::After(held), false) => Some((Operator::Gt, held)),
            (Self::Below(held), false) => Some((Operator::Ge, held)),
            (Self::Above(_), false) | (Self::Below(_), true) => None,
        }
    }
}

const FIRST: NaiveDateTime = NaiveDate::from_ymd_opt(1, 1, 1)
    .unwrap()
    .and_hms_opt(0, 0, 0)
    .unwrap();

const LAST: NaiveDateTime = NaiveDate::from_ymd_opt(9999, 12, 31)
    .unwrap()
    .and_hms_micro_opt(23, 59, 59, 999_999)
    .unwrap();
