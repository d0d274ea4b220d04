//! What the test programs share. It is also "another crate" to them, with a pointcut of its own.

pub mod explained;

use std::cell::Cell;
use std::io::Write;
use std::sync::{Arc, Mutex};

use secure_runtime::{AccessDenied, Authentication, DenialKind, SecurityContext};

/// The context of a logged-in user.
pub fn user(name: &str, roles: &[&str]) -> SecurityContext {
    SecurityContext::new(Authentication::builder(name).roles(roles).build())
}

/// The context of a visitor.
pub fn anonymous() -> SecurityContext {
    SecurityContext::new(Authentication::anonymous())
}

thread_local!(static RUNS: Cell<usize> = const { Cell::new(0) });

/// Called by guarded bodies, so that a test can tell whether one ran on this thread.
pub fn ran<T>(value: T) -> Result<T, AccessDenied> {
    RUNS.set(RUNS.get() + 1);
    Ok(value)
}

/// How many bodies have run on this thread.
pub fn runs() -> usize {
    RUNS.get()
}

/// The kind of a call's denial, if it is denied. Fails unless the body ran exactly when it was not.
#[track_caller]
pub fn denial<T>(call: impl FnOnce() -> Result<T, AccessDenied>) -> Option<DenialKind> {
    let before = runs();
    let kind = call().err().map(|denied| denied.kind());
    assert_eq!(
        runs() > before,
        kind.is_none(),
        "the body ran, or did not, against the decision"
    );
    kind
}

/// Whether `call` is allowed in `context`, checked as by [`denial`].
#[track_caller]
pub fn allows<T>(
    context: &SecurityContext,
    call: impl FnOnce() -> Result<T, AccessDenied>,
) -> bool {
    denial(|| context.clone().sync_scope(call)).is_none()
}

/// Polls a future to its end on this thread, in the current context.
pub fn now<F: Future>(future: F) -> F::Output {
    let mut future = std::pin::pin!(future);
    let mut context = std::task::Context::from_waker(std::task::Waker::noop());
    loop {
        if let std::task::Poll::Ready(output) = future.as_mut().poll(&mut context) {
            return output;
        }
    }
}

/// Each line of `source` that ends in a comment, by its number, with that comment.
pub fn marks(source: &str) -> Vec<(u32, &str)> {
    let lines = (1..).zip(source.lines());
    lines
        .filter_map(|(line, text)| Some((line, text.split_once(" // ")?.1)))
        .collect()
}

/// What a `tracing` subscriber writes.
#[derive(Clone, Debug, Default)]
pub struct Log(Arc<Mutex<Vec<u8>>>);

impl Log {
    /// All that is written so far.
    pub fn lines(&self) -> Vec<String> {
        String::from_utf8_lossy(&self.0.lock().unwrap())
            .lines()
            .map(str::to_owned)
            .collect()
    }
}

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Functions whose pointcut is in this crate, and which also matches in the programs.
pub mod ledger {
    use secure_runtime::{AccessDenied, protect_pointcut, secured};

    protect_pointcut! { "within(*::ledger..*)" => "hasRole('CLERK')" }

    /// Guarded by the pointcut above.
    #[secured]
    pub fn balance() -> Result<u32, AccessDenied> {
        crate::ran(1)
    }
}

/// A named rule for other crates.
#[secure_runtime::rule("#author == principal", reason = "not_the_author")]
pub fn wrote(author: &str);

/// A trait for other crates, whose rule uses a private predicate and a private field.
pub mod archive {
    use secure_runtime::{AccessDenied, Authentication, secured};

    /// What the trait is about.
    #[derive(Debug)]
    pub struct Shelf(u8);

    /// The shelf of this number.
    pub fn shelf(number: u8) -> Shelf {
        Shelf(number)
    }

    fn is_low(_: &Authentication, number: &u8) -> bool {
        *number < 10
    }

    /// Its `impl`s are in the programs.
    #[secured(access = "isAuthenticated() and @is_low(#shelf.0)")]
    pub trait Archive {
        /// Only a low shelf can be reached.
        fn reach(&self, shelf: Shelf) -> Result<(), AccessDenied>;
    }
}
