//! The way from a check to the database, which secure-query provides.

use std::pin::Pin;

use secure_core::__private::Logic;

use crate::outcome::Outcome;
use crate::pending::{Detail, Pending, Question};
use crate::{AccessDenied, CheckError, DenialKind, Stage, audit};

/// A pool, a connection or a transaction. With this around it, secure-query may implement [`Ask`] for any.
#[derive(Debug)]
pub struct Db<D>(pub D);

pub type Replies<'a, T> = Pin<
    Box<dyn Future<Output = Result<Vec<T>, Box<dyn std::error::Error + Send + Sync>>> + Send + 'a>,
>;

/// rustc infers `How`, which tells the libraries apart.
#[diagnostic::on_unimplemented(
    message = "a rule cannot ask a database without the crate secure-query",
    note = "add it to this package's dependencies, with the feature for your database"
)]
pub trait Ask<How> {
    /// Whether each holds.
    fn ask<'a>(&'a mut self, questions: Vec<Logic<&'a Question>>) -> Replies<'a, bool>;
}

/// The outcome of each rule. The database is asked once for all, and not at all if they leave nothing open.
async fn settle<How>(
    db: &mut impl Ask<How>,
    rules: &[Pending],
    detail: Detail,
) -> Result<Vec<Outcome>, CheckError> {
    let mut questions = Vec::new();
    let outcomes = Vec::from_iter(rules.iter().map(|rule| {
        rule.walk(true, detail, &mut |question| {
            questions.push(question);
            false
        })
    }));
    if questions.is_empty() {
        return Ok(outcomes);
    }
    let mut replies = db
        .ask(questions)
        .await
        .map_err(CheckError::Database)?
        .into_iter();
    let mut reply = |_| replies.next() == Some(true);
    Ok(Vec::from_iter(
        rules.iter().map(|rule| rule.walk(true, detail, &mut reply)),
    ))
}

/// The outcome of `rule`, with the reason and the trail of a refusal.
pub async fn outcome_in<How>(mut db: impl Ask<How>, rule: Pending) -> Result<Outcome, CheckError> {
    if rule.is(true) {
        return Ok(Outcome::of(Some(true)));
    }
    let detail = Detail::of_refusal(&rule);
    let outcomes = settle(&mut db, &[rule], detail).await?;
    Ok(outcomes.first().copied().unwrap_or(Outcome::UNKNOWN))
}

/// Whether each of `rules` allows.
pub async fn each_in<How>(
    mut db: impl Ask<How>,
    rules: Vec<Pending>,
) -> Result<Vec<bool>, CheckError> {
    let outcomes = settle(&mut db, &rules, Detail::default()).await?;
    Ok(Vec::from_iter(
        outcomes.iter().map(|outcome| outcome.is(true)),
    ))
}

#[diagnostic::on_unimplemented(
    message = "a function with `db` that returns `{Self}` has no way to return the database's error",
    label = "this cannot hold a `CheckError`",
    note = "return a `Result` whose error type implements `From<secure_query::CheckError>`"
)]
pub trait CarriesFailure {
    fn carry(error: CheckError) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T, E: From<CheckError>> CarriesFailure for Result<T, E> {
    fn carry(error: CheckError) -> Self {
        Err(error.into())
    }
}

#[cfg(feature = "axum")]
#[diagnostic::do_not_recommend]
impl CarriesFailure for axum_core::response::Response {
    fn carry(error: CheckError) -> Self {
        error.into()
    }
}

#[cfg(feature = "actix")]
#[diagnostic::do_not_recommend]
impl CarriesFailure for actix_web::HttpResponse {
    fn carry(error: CheckError) -> Self {
        Self::from_error(error)
    }
}

pub fn fail<R: CarriesFailure>(error: CheckError) -> R {
    R::carry(error)
}

/// Records that the database has refused the current caller at `place`, and gives the denial.
pub fn refused_by_database(place: &str) -> AccessDenied {
    let denial = AccessDenied::new(DenialKind::of_caller());
    audit::denied(place, Stage::Access, &denial, &());
    denial
}
