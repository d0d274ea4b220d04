//! What a program pays around the check: a new caller for each request, each poll, and its own logging.

use std::future::{pending, poll_fn};
use std::hint::black_box;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Waker};

use protect_endpoints_core::authorities::{AuthDetails, AuthoritiesCheck};
use secure_runtime::SecurityContext;
use tracing_subscriber::EnvFilter;

use crate::timing::{Case, sample};
use crate::{EDITOR, Outcome, READER, by_attribute, context};

tokio::task_local! {
    static NAME: Arc<String>;
}

/// From the roles' names to one check, and dropping all that was built.
pub fn request(roles: &[String]) -> Case<'static> {
    let (roles, function) = (roles.to_vec(), by_attribute as fn() -> Outcome);
    Box::new(move || {
        sample(|| {
            context(black_box(&roles))
                .sync_scope(black_box(function))
                .is_ok()
        })
    })
}

pub fn protect_endpoints_request(roles: &[String]) -> Case<'static> {
    let roles = roles.to_vec();
    Box::new(move || {
        sample(|| {
            let details: AuthDetails = AuthDetails::new(black_box(&roles).iter().cloned());
            black_box(&details).has_any_authority(&[READER, EDITOR])
        })
    })
}

pub fn poll(context: SecurityContext) -> Case<'static> {
    Box::new(move || polling(pin!(context.clone().scope(waiting()))))
}

pub fn task_local_poll() -> Case<'static> {
    Box::new(|| polling(pin!(NAME.scope(Arc::new("ana".to_owned()), waiting()))))
}

/// The compiler cannot see what it does, so it must keep all of the scope around it.
fn waiting() -> impl Future<Output = ()> {
    let mut inner: Pin<Box<dyn Future<Output = ()>>> = black_box(Box::pin(pending()));
    poll_fn(move |cx| inner.as_mut().poll(cx))
}

#[inline(never)]
fn polling(mut future: Pin<&mut dyn Future<Output = ()>>) -> f64 {
    let mut cx = Context::from_waker(Waker::noop());
    sample(|| black_box(future.as_mut()).poll(&mut cx).is_pending())
}

/// `work`, under a subscriber that wants the application's own `DEBUG` events.
pub fn while_debugging<T>(work: impl FnOnce() -> T) -> T {
    let filter = EnvFilter::new("info,shop=debug");
    let subscriber = tracing_subscriber::fmt().with_env_filter(filter).finish();
    tracing::subscriber::with_default(subscriber, work)
}
