//! The caller of the running task.

pub(crate) mod current;
mod request_line;
mod scoped;

use std::fmt;
use std::net::IpAddr;
use std::sync::Arc;

use secure_core::__private::Caller;
use secure_core::Authentication;
use tokio::task::JoinHandle;

pub use scoped::Scoped;

use crate::memberships::{HOT_WORDS, Memberships};
use request_line::RequestLine;

/// A caller, and where they call from. Guarded functions read the one whose scope they run in.
///
/// Making one works out which of the program's role rules the caller passes. Cloning is cheap.
///
/// ```
/// use secure_runtime::{Authentication, SecurityContext};
///
/// let context = SecurityContext::new(Authentication::builder("ana").build());
/// let inside = context.sync_scope(SecurityContext::current);
/// assert_eq!(inside.unwrap().authentication().name(), "ana");
/// assert!(SecurityContext::current().is_none());
/// ```
#[derive(Clone)]
pub struct SecurityContext {
    shared: Arc<Shared>,
    /// Apart from the caller, who is cached over many requests. Each poll moves a context twice, so it is small.
    source: Option<Arc<Source>>,
}

/// Where a call comes from.
#[derive(Clone, Default)]
struct Source {
    client_ip: Option<IpAddr>,
    request: Option<RequestLine>,
}

#[repr(C)]
struct Shared {
    /// Keeps the rest off the cache line of the reference counts, so that a thread which clones the
    /// context does not slow another that reads it. An aligned allocation would take longer.
    _apart: [u8; 48],
    hot: [u64; HOT_WORDS],
    memberships: Memberships,
    authentication: Authentication,
    actor: Option<Authentication>,
}

impl SecurityContext {
    pub(crate) fn of(
        authentication: Authentication,
        memberships: Memberships,
        actor: Option<Authentication>,
    ) -> Self {
        let shared = Shared {
            _apart: [0; 48],
            hot: memberships.hot(),
            memberships,
            authentication,
            actor,
        };
        Self {
            shared: Arc::new(shared),
            source: None,
        }
    }

    /// From where `other` calls.
    pub(crate) fn with_source_of(self, other: &Self) -> Self {
        let source = other.source.clone();
        Self { source, ..self }
    }

    /// The method and the path of its request, for the audit log.
    pub(crate) fn request(&self) -> Option<(&str, &str)> {
        self.source.as_ref()?.request.as_ref()?.parts()
    }

    /// Sets the address that `hasIpAddress` tests.
    #[must_use]
    pub fn with_client_ip(mut self, address: IpAddr) -> Self {
        Arc::make_mut(self.source.get_or_insert_default()).client_ip = Some(address);
        self
    }

    /// The context of the innermost scope around this call.
    pub fn current() -> Option<Self> {
        current::with(Self::clone)
    }

    /// Who is calling.
    #[inline]
    pub fn authentication(&self) -> &Authentication {
        &self.shared.authentication
    }

    /// Who really calls, in a context from [`run_as`](Self::run_as).
    pub fn actor(&self) -> Option<&Authentication> {
        self.shared.actor.as_ref()
    }

    /// From where, if that is known.
    pub fn client_ip(&self) -> Option<IpAddr> {
        self.source.as_ref()?.client_ip
    }

    /// Makes this the current context whenever `future` is polled or dropped.
    pub fn scope<F: Future>(self, future: F) -> Scoped<F> {
        Scoped::new(Some(self), future)
    }

    /// Makes this the current context while `work` runs. It needs no runtime.
    ///
    /// All that runs on this thread meanwhile sees it, so do not run an executor inside: write
    /// `block_on(context.scope(future))`. On rayon's threads use [`propagate_fn`] instead, since
    /// one that waits runs other callers' jobs.
    pub fn sync_scope<T>(self, work: impl FnOnce() -> T) -> T {
        current::enter(&mut Some(self), work)
    }

    #[inline]
    pub(crate) fn memberships(&self) -> &Memberships {
        &self.shared.memberships
    }

    pub(crate) fn caller(&self) -> Caller<'_> {
        Caller {
            who: self.authentication(),
            address: self.client_ip(),
        }
    }
}

impl fmt::Debug for SecurityContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecurityContext")
            .field("authentication", self.authentication())
            .field("actor", &self.actor().map(Authentication::name))
            .field("client_ip", &self.client_ip())
            .finish()
    }
}

/// `context`, for the length of one request.
pub fn in_request(
    context: SecurityContext,
    method: &str,
    path: &str,
    client_ip: Option<IpAddr>,
) -> SecurityContext {
    let request = Some(RequestLine::new(method, path));
    let source = Some(Arc::new(Source { client_ip, request }));
    SecurityContext { source, ..context }
}

/// Binds `future` to the context that is current now, or to none, wherever it is polled later.
///
/// Use it for a `JoinSet` or for another executor.
pub fn propagate<F: Future>(future: F) -> Scoped<F> {
    Scoped::new(SecurityContext::current(), future)
}

/// Has `future` see no context, wherever it is polled.
pub fn without_context<F: Future>(future: F) -> Scoped<F> {
    Scoped::new(None, future)
}

/// Binds `work` to the context that is current now, or to none, for each call on any thread.
///
/// Use it for the closures of rayon's parallel iterators.
///
/// ```
/// use secure_runtime::{Authentication, SecurityContext, propagate_fn};
///
/// let ana = SecurityContext::new(Authentication::builder("ana").build());
/// let has_caller = ana.sync_scope(|| propagate_fn(|()| SecurityContext::current().is_some()));
/// assert!(std::thread::spawn(move || has_caller(())).join().unwrap());
/// ```
pub fn propagate_fn<A, R>(work: impl Fn(A) -> R) -> impl Fn(A) -> R {
    let context = SecurityContext::current();
    move |argument| current::enter(&mut context.clone(), || work(argument))
}

/// Binds `callback`, and the future that it returns, to the context that is current now, or to none.
///
/// Use it for a callback that runs later, in another task: `ws.on_upgrade(propagate_callback(talk))`.
pub fn propagate_callback<A, F: Future>(
    callback: impl FnOnce(A) -> F,
) -> impl FnOnce(A) -> Scoped<F> {
    let mut context = SecurityContext::current();
    move |argument| {
        let future = current::enter(&mut context, || callback(argument));
        Scoped::new(context, future)
    }
}

/// `tokio::spawn`, with the current context carried over.
///
/// # Panics
///
/// Outside a tokio runtime.
#[track_caller]
pub fn spawn<F>(future: F) -> JoinHandle<F::Output>
where
    F: Future + Send + 'static,
    F::Output: Send + 'static,
{
    tokio::spawn(propagate(future))
}

/// `tokio::task::spawn_blocking`, with the current context carried over.
///
/// # Panics
///
/// Outside a tokio runtime.
#[track_caller]
pub fn spawn_blocking<F, T>(work: F) -> JoinHandle<T>
where
    F: FnOnce() -> T + Send + 'static,
    T: Send + 'static,
{
    let mut context = SecurityContext::current();
    tokio::task::spawn_blocking(move || current::enter(&mut context, work))
}
