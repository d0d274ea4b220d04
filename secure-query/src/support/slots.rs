//! A rule as a table's policy has it: one tree for every caller, with slots where their values go.
//!
//! The same generated code that makes a condition also fills the slots, so the two cannot disagree.
//! A slot that is left empty holds for no row, which can only narrow a rule.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use secure_runtime::__private::NamedRule;

use super::join::Join;
use crate::condition::{Needs, Slot, Test};
use crate::slot_key::Key;
use crate::{Condition, Field};

/// What each term came to for one caller.
pub type Filled = Vec<(Key, Filling)>;

#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "nearly all are terms")]
pub enum Filling {
    Term(Condition),
    Elements(Vec<Filled>),
}

/// Where generated code is in a policy, and where it notes what terms come to. For a query it is nowhere.
#[derive(Clone, Debug)]
pub struct Slots(Option<Place>);

#[derive(Clone, Debug)]
struct Place {
    rule: TypeId,
    within: Arc<str>,
    filled: Rc<RefCell<Filled>>,
}

/// One slot among them.
#[derive(Debug)]
pub struct Named<'a> {
    slots: &'a Slots,
    number: usize,
    text: &'static str,
    wanted: bool,
    /// Its owner and its text, if it means the same in every rule.
    shared: Option<(TypeId, &'static str)>,
}

/// Has a rule that asks a table, and is not given the row, make its tree or fill that.
#[derive(Debug)]
pub struct Request {
    slots: Slots,
    wanted: bool,
    rows: Option<Condition>,
}

thread_local! {
    /// Such a rule is called as any predicate is, so nothing more can be passed to it.
    static REQUEST: RefCell<Option<Request>> = const { RefCell::new(None) };
}

/// Puts a request back, also on a panic.
struct Restore(Option<Request>);

impl Drop for Restore {
    fn drop(&mut self) {
        REQUEST.set(self.0.take());
    }
}

impl Slots {
    pub fn none() -> Self {
        Self(None)
    }

    pub(crate) fn of(rule: TypeId, name: &str) -> Self {
        let (within, filled) = (name.into(), Rc::default());
        Self(Some(Place {
            rule,
            within,
            filled,
        }))
    }

    pub(crate) fn take(&self) -> Filled {
        self.0
            .as_ref()
            .map(|place| place.filled.take())
            .unwrap_or_default()
    }

    /// Those of the rule that is called with this text.
    pub fn within(&self, call: &str) -> Self {
        Self(self.0.clone().map(|place| Place {
            within: format!("{}: {call}", place.within).into(),
            ..place
        }))
    }

    /// Those of one element of a collection.
    pub fn element(&self) -> Self {
        Self(self.0.clone().map(|place| Place {
            filled: Rc::default(),
            ..place
        }))
    }

    /// For a policy it matters only whether `rows` settle a join, and thousands of whole parts are slow to join.
    pub fn brief(&self, rows: Condition) -> Condition {
        match (&self.0, rows) {
            (None, rows) | (_, rows @ (Condition::All | Condition::None)) => rows,
            _ => self.given().flag(),
        }
    }

    pub fn named(&self, number: usize, text: &'static str, wanted: bool) -> Named<'_> {
        Named {
            slots: self,
            number,
            text,
            wanted,
            shared: None,
        }
    }

    /// That no argument of the rule is absent.
    pub fn given(&self) -> Named<'_> {
        self.named(usize::MAX, "given", true)
    }
}

impl Named<'_> {
    /// `text` means the same in every rule whose principal is a `P`.
    pub fn shared<P: ?Sized + 'static>(self, text: &'static str) -> Self {
        Self {
            shared: Some((TypeId::of::<P>(), text)),
            ..self
        }
    }

    pub(crate) fn wanted(&self) -> bool {
        self.wanted
    }

    /// Which variants pass depends on the field's type too, so such a slot is never shared.
    fn key(&self, field: Option<&Field>) -> Option<Key> {
        let place = self.slots.0.as_ref()?;
        let (owner, within, number, text) = match self.shared {
            Some((owner, text)) if !field.is_some_and(|it| it.is_listed) => (owner, None, 0, text),
            _ => (
                place.rule,
                Some(place.within.clone()),
                self.number,
                self.text,
            ),
        };
        let (wanted, kind) = (self.wanted, field.and_then(Field::kind));
        Some(Key {
            owner,
            within,
            number,
            text,
            wanted,
            kind,
        })
    }

    fn note(&self, field: Option<&Field>, filling: impl FnOnce() -> Filling) {
        if let Some((place, key)) = self.slots.0.as_ref().zip(self.key(field)) {
            place.filled.borrow_mut().push((key, filling()));
        }
    }

    pub(crate) fn fill_field(&self, field: impl FnOnce() -> Field, rows: Condition) -> Condition {
        if self.slots.0.is_some() {
            self.note(Some(&field()), || Filling::Term(rows.clone()));
        }
        rows
    }

    pub fn fill(&self, rows: Condition) -> Condition {
        self.note(None, || Filling::Term(rows.clone()));
        rows
    }

    pub fn fill_elements(&self, elements: Vec<Slots>) {
        self.note(None, || {
            Filling::Elements(elements.iter().map(Slots::take).collect())
        });
    }

    /// A predicate or a rule that is not given the row, of which `known` gives the rows.
    pub fn fill_call(&self, known: impl FnOnce() -> Condition) -> Condition {
        let _outer = Restore(REQUEST.replace(self.slots.0.as_ref().map(|_| self.request())));
        let rows = known();
        (REQUEST.take().and_then(|it| it.rows)).unwrap_or_else(|| self.fill(rows))
    }

    fn request(&self) -> Request {
        let (slots, wanted) = (self.slots.within(self.text), self.wanted);
        Request {
            slots,
            wanted,
            rows: None,
        }
    }

    pub(crate) fn open(&self, field: Option<&Field>, test: Test) -> Condition {
        (self.key(field)).map_or(Condition::None, |key| {
            Condition::Slot(Box::new(Slot { key, test }))
        })
    }

    pub fn flag(&self) -> Condition {
        self.open(None, Test::Flag)
    }

    pub fn elements(&self, needs_one: bool, body: Condition) -> Condition {
        let needs = if needs_one { Needs::One } else { Needs::Each };
        self.open(None, Test::Elements(needs, body))
    }

    pub fn call<N: NamedRule>(&self, _: Option<N>) -> Condition {
        if !N::A_RULE_CANNOT_USE_ITSELF.asks_table {
            return self.flag();
        }
        let mut request = self.request();
        N::shape(&mut request);
        request
            .rows
            .unwrap_or_else(|| self.open(None, Test::Unwritable))
    }
}

impl Request {
    /// What [`NamedRule::shape`] does, for a rule with this `shape`.
    pub fn shape(request: &mut dyn Any, shape: fn(&Slots, bool) -> Condition) {
        if let Some(request) = request.downcast_mut::<Self>() {
            request.rows = Some(after_given(
                &request.slots,
                shape(&request.slots, request.wanted),
            ));
        }
    }

    /// Whether the rule `N` was called for the sake of a policy. If so, `fill` has run.
    #[inline]
    pub fn fill<N: NamedRule>(fill: impl FnOnce(&Slots, bool) -> Condition) -> bool {
        let take = || REQUEST.with_borrow_mut(|it| it.take_if(|it| it.rows.is_none()));
        let Some(mut request) = N::A_RULE_CANNOT_USE_ITSELF.asks_table.then(take).flatten() else {
            return false;
        };
        let _ = request.slots.given().fill(Condition::All);
        request.rows = Some(fill(&request.slots, request.wanted));
        REQUEST.set(Some(request));
        true
    }
}

/// The tree of a rule that is unknown if an argument is absent.
pub fn after_given(slots: &Slots, shape: Condition) -> Condition {
    let mut all = Join::new(true);
    all.add(slots.given().flag());
    all.add(shape);
    all.finish()
}
