//! Finds a layer that is built once for each worker, whose logins would hold on that worker alone.

use std::collections::BTreeMap;
use std::panic::Location;
use std::sync::{Mutex, PoisonError};

use secure_web::__private::adapter::memory_of;
use secure_web::SecurityLayer;

type CallSite = &'static Location<'static>;

pub(crate) fn warn_unless_shared(layer: &SecurityLayer, call_site: CallSite) {
    /// For each server's system and each call site, the first worker's layer, or `None` once warned of.
    static FIRST: Mutex<BTreeMap<(usize, CallSite), Option<usize>>> = Mutex::new(BTreeMap::new());

    let is_worker = (std::thread::current().name()).is_some_and(|name| name.starts_with("actix"));
    let Some(memory) = memory_of(layer).filter(|_| is_worker) else {
        return;
    };
    let system = actix_web::rt::System::try_current().map_or(usize::MAX, |system| system.id());
    let mut all = FIRST.lock().unwrap_or_else(PoisonError::into_inner);
    let first = all.entry((system, call_site)).or_insert(Some(memory));
    if first.take_if(|first| *first != memory).is_some() {
        tracing::warn!(
            target: "secure::verify",
            "{call_site}: each worker has a security layer of its own, so a login or a logout holds on \
             one worker only; build the layer before `HttpServer::new`, and clone it in the closure"
        );
    }
}
