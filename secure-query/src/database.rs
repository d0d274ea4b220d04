//! What a check can ask: a pool, a connection or a transaction.

use std::marker::PhantomData;
use std::ops::Deref;

use secure_runtime::__private::{Ask, Db, Logic, Pooled, Question, Replies};

use crate::Dialect;
use crate::sql::{Fragment, statements};
use crate::support::condition_of;

/// rustc infers `How`, which keeps the `impl`s of the libraries apart.
#[diagnostic::on_unimplemented(
    message = "a rule cannot ask a `{Self}`",
    label = "not a database",
    note = "give it a `&` to a pool, or a `&mut` to a connection or a transaction, as in `db = \"&mut #tx\"`; all of SeaORM's go by `&`",
    note = "secure-query needs the feature for it: `sqlx-postgres`, `sea-orm`, `diesel-async` or the like",
    note = "it must be of sqlx 0.9, SeaORM 2 or diesel-async 0.10; beside an older one, open a second pool with the newer"
)]
pub trait Database<How>: Send {
    /// `None` for one that no SQL is written for.
    fn dialect(&self) -> Option<Dialect>;

    /// The one column of `statement`.
    fn numbers(&mut self, statement: Fragment) -> Replies<'_, i64>;
}

/// The same for a pool, or for a pointer to one.
pub trait Shared<How>: Sync {
    fn dialect(&self) -> Option<Dialect>;

    fn numbers(&self, statement: Fragment) -> Replies<'_, i64>;
}

/// A pool, or a pointer to one. SeaORM's transactions are `Shared` too, and are not this.
pub trait Pool<How> {}

impl<How, P: Deref<Target: Pool<How>> + ?Sized> Pool<Pointer<How>> for P {}

impl<How, D: Pool<How>> Pooled<Pointer<How>> for Db<D> {}

#[derive(Debug)]
pub struct Pointer<How>(PhantomData<How>);

impl<How, P: Deref<Target: Shared<How>> + Sync + ?Sized> Shared<Pointer<How>> for P {
    fn dialect(&self) -> Option<Dialect> {
        (**self).dialect()
    }

    fn numbers(&self, statement: Fragment) -> Replies<'_, i64> {
        (**self).numbers(statement)
    }
}

#[diagnostic::do_not_recommend]
impl<How, S: Shared<How> + ?Sized> Database<Pointer<How>> for &S {
    fn dialect(&self) -> Option<Dialect> {
        S::dialect(self)
    }

    fn numbers(&mut self, statement: Fragment) -> Replies<'_, i64> {
        S::numbers(self, statement)
    }
}

impl<How, D: Database<How>> Ask<Pointer<How>> for Db<D> {
    fn ask<'a>(&'a mut self, questions: Vec<Logic<&'a Question>>) -> Replies<'a, bool> {
        Box::pin(async move {
            let dialect = self
                .0
                .dialect()
                .ok_or("secure-query writes no SQL for this database")?;
            let mut holds = vec![false; questions.len()];
            for statement in statements(questions.iter().map(condition_of), dialect)? {
                for position in self.0.numbers(statement).await? {
                    if let Some(question) = usize::try_from(position)
                        .ok()
                        .and_then(|at| holds.get_mut(at))
                    {
                        *question = true;
                    }
                }
            }
            Ok(holds)
        })
    }
}
