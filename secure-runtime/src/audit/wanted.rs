//! Whether any subscriber wants grants. The level alone does not say: it is `DEBUG` for the whole
//! program as soon as one module logs at that.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use tracing::level_filters::{LevelFilter, STATIC_MAX_LEVEL};
use tracing_core::{Callsite, Interest, Kind, Level, Metadata};

use super::AUDIT_TARGET;

/// Stands in for the event of a grant, whose own callsite is out of reach inside its macro. tracing
/// tells it of each new subscriber and each reloaded filter.
struct Grants {
    may_be_wanted: AtomicBool,
}

static GRANTS: Grants = Grants {
    may_be_wanted: AtomicBool::new(true),
};

/// A filter can go by any of this, so it is the event's.
static METADATA: Metadata<'static> = tracing_core::metadata! {
    name: "access granted",
    target: AUDIT_TARGET,
    level: Level::DEBUG,
    fields: &["message", "function", "stage", "rule", "origin", "user", "actor", "client_ip", "outcome", "removed", "rows", "resource"],
    callsite: &GRANTS,
    kind: Kind::EVENT,
};

impl Callsite for Grants {
    fn set_interest(&self, interest: Interest) {
        self.may_be_wanted
            .store(!interest.is_never(), Ordering::Relaxed);
    }

    fn metadata(&self) -> &Metadata<'_> {
        &METADATA
    }
}

/// It is two loads at most, cheap enough for every call.
#[inline]
pub(crate) fn grants_wanted() -> bool {
    Level::DEBUG <= STATIC_MAX_LEVEL
        && Level::DEBUG <= LevelFilter::current()
        && GRANTS.may_be_wanted.load(Ordering::Relaxed)
}

/// Until this is called, grants count as wanted wherever the level allows.
pub(super) fn ask_subscribers() {
    static ASKED: Once = Once::new();
    ASKED.call_once(|| tracing_core::callsite::register(&GRANTS));
}
