//! The terms that read the row.
//!
//! Each also gets the term as `allows` has it. For an enum or a `bool` that is asked of every value,
//! so the order of the variants is Rust's, and a stored value that is no variant never passes.

use secure_runtime::__private::{Members, Operator as Written, Outcome, Value as Literal};

use super::join::{Join, none_of, one_of};
use super::row::Row;
use super::slots::Named;
use crate::condition::Test;
use crate::{Condition, Field, Kind, Operator, Stored, Value};

pub fn value<T: Stored + ?Sized>(value: &T) -> Option<Value> {
    Some(value.to_value())
}

/// A literal, or a property of the caller.
pub fn plain(value: Literal<'_>) -> Option<Value> {
    match value {
        Literal::Flag(flag) => Some(Value::Bool(flag)),
        Literal::Integer(number) => Some(Value::Integer(number)),
        Literal::Text(text) => Some(Value::Text(text.to_owned())),
        Literal::Float(_) | Literal::Single(_) => None,
    }
}

pub fn members<'a, C: Members<'a> + ?Sized>(
    collection: &'a C,
    value: impl FnMut(&'a C::Member) -> Option<Value>,
) -> Vec<Option<Value>> {
    collection.members().map(value).collect()
}

#[diagnostic::on_unimplemented(
    message = "a query cannot tell whether a `{Self}` is null",
    label = "in this rule",
    note = "name a field that is an `Option`"
)]
pub trait Nullable {}

#[diagnostic::do_not_recommend]
impl<T> Nullable for Option<T> {}

#[diagnostic::do_not_recommend]
impl<T> Nullable for &Option<T> {}

#[diagnostic::do_not_recommend]
impl<T: Stored + ?Sized> Nullable for T {}

impl<T: ?Sized> Row<T> {
    pub fn is_null(self, wanted: bool, kind: Option<Kind>) -> Condition
    where
        T: Nullable,
    {
        match wanted {
            true => Condition::Null(self.field(kind)),
            false => Condition::NotNull(self.field(kind)),
        }
    }

    pub fn compare(
        self,
        slot: Named<'_>,
        operator: Written,
        other: Option<Value>,
        term: impl Fn(&T) -> Outcome,
    ) -> Condition
    where
        T: Stored,
    {
        let other = other.filter(|other| other.kind() == T::KIND);
        let rows = self.listed(slot.wanted(), term).or_else(|| {
            Some(match turned(operator, slot.wanted()) {
                Operator::Eq => one_of(self.stored_field(), vec![other?]),
                Operator::Ne => none_of(self.stored_field(), vec![other?]),
                order => Condition::Compare(self.stored_field(), order, other?),
            })
        });
        self.fill(&slot, rows)
    }

    pub fn compare_with<U>(
        self,
        wanted: bool,
        operator: Written,
        other: Row<U>,
        term: impl Fn(&T, &U) -> Outcome,
    ) -> Condition
    where
        T: Stored,
        U: Stored + ?Sized,
    {
        match (T::__all(), U::__all()) {
            (Some(all), Some(_)) => {
                let mut any = Join::new(false);
                for left in all {
                    let mut both = Join::new(true);
                    both.add(one_of(self.stored_field(), vec![left.to_value()]));
                    let rights = other.listed(wanted, |right| term(&left, right));
                    both.add(rights.unwrap_or(Condition::None));
                    any.add(both.finish());
                }
                any.finish()
            }
            (None, None) if T::KIND == U::KIND => Condition::CompareFields(
                self.stored_field(),
                turned(operator, wanted),
                other.stored_field(),
            ),
            _ => Condition::None,
        }
    }

    /// If a member is absent, a value that is not found is unknown.
    pub fn is_among(
        self,
        slot: Named<'_>,
        members: Vec<Option<Value>>,
        term: impl Fn(&T) -> Outcome,
    ) -> Condition
    where
        T: Stored,
    {
        let members = members
            .into_iter()
            .map(|member| member.filter(|member| member.kind() == T::KIND));
        let rows = self
            .listed(slot.wanted(), term)
            .or_else(|| match slot.wanted() {
                true => Some(one_of(self.stored_field(), members.flatten().collect())),
                false => Some(none_of(self.stored_field(), Option::from_iter(members)?)),
            });
        self.fill(&slot, rows)
    }
}

impl<T: Stored + ?Sized> Row<T> {
    /// The slot that [`compare`](Self::compare) fills, or with no `operator` [`is_among`](Self::is_among).
    pub fn slot(self, slot: Named<'_>, operator: Option<Written>) -> Condition {
        let field = self.slot_field();
        let test = match operator {
            _ if field.is_listed => Test::In(field.clone()),
            Some(operator) => Test::Compare(field.clone(), turned(operator, slot.wanted())),
            None if slot.wanted() => Test::In(field.clone()),
            None => Test::NotIn(field.clone()),
        };
        slot.open(Some(&field), test)
    }

    fn stored_field(&self) -> Field {
        self.field(Some(T::KIND))
    }

    fn slot_field(&self) -> Field {
        let mut field = self.stored_field();
        field.is_listed = T::__all().is_some();
        field
    }

    fn fill(&self, slot: &Named<'_>, rows: Option<Condition>) -> Condition {
        slot.fill_field(|| self.slot_field(), rows.unwrap_or(Condition::None))
    }

    fn listed(&self, wanted: bool, term: impl Fn(&T) -> Outcome) -> Option<Condition> {
        let all = T::__all()?;
        let passing = all.iter().filter(|value| term(value).is(wanted));
        let values = passing.map(|value| value.to_value()).collect();
        let mut field = self.stored_field();
        field.is_listed = true;
        Some(one_of(field, values))
    }
}

/// `slot`, of any other type. The same term is an error where it is filled, and one error is enough.
pub trait NoSlot: Sized {
    fn slot(self, _: Named<'_>, _: Option<Written>) -> Condition {
        Condition::None
    }
}

impl<T: ?Sized> NoSlot for Row<T> {}

/// The operator that holds where `operator` comes out as `wanted`.
fn turned(operator: Written, wanted: bool) -> Operator {
    let (same, opposite) = match operator {
        Written::Eq => (Operator::Eq, Operator::Ne),
        Written::Ne => (Operator::Ne, Operator::Eq),
        Written::Lt => (Operator::Lt, Operator::Ge),
        Written::Le => (Operator::Le, Operator::Gt),
        Written::Gt => (Operator::Gt, Operator::Le),
        Written::Ge => (Operator::Ge, Operator::Lt),
    };
    if wanted { same } else { opposite }
}
