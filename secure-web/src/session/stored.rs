use std::net::{IpAddr, Ipv6Addr};
use std::sync::Arc;
use std::time::SystemTime;

use tower_sessions_core::Expiry;
use tower_sessions_core::session::Record;

use super::lifetime::Lifetime;
use super::record::{Fingerprint, LoginRecord};
use crate::bounded::Kept;

/// A session, with the layer's own entries already read.
pub(crate) struct Stored {
    pub(super) record: Record,
    pub login: Option<LoginRecord>,
    /// What the application chose.
    pub(super) lifetime: Option<Lifetime>,
    pub(super) expiry: Expiry,
    /// From when a use puts its end off.
    pub(super) due: SystemTime,
    /// Where the visitor who started it came from.
    pub(super) address: Option<IpAddr>,
}

impl Stored {
    pub(super) fn new(record: Record, usual: Lifetime, address: Option<IpAddr>) -> Arc<Self> {
        let lifetime = Lifetime::of(&record);
        Arc::new(Self {
            login: LoginRecord::of(&record),
            lifetime,
            expiry: lifetime.unwrap_or(usual).expiry(),
            due: lifetime.unwrap_or(usual).due(record.expiry_date).into(),
            address,
            record,
        })
    }

    /// Its record, still its owner's, but with no login to go on with.
    pub(super) fn logged_out(&self) -> Record {
        let mut record = self.record.clone();
        if let Some(mut login) = self.login.clone() {
            login.claim = None;
            login.write_to(&mut record);
        }
        record
    }

    pub fn owner(&self) -> Option<Fingerprint> {
        Some(self.login.as_ref()?.validation)
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Holder {
    User(Fingerprint),
    Visitor(Option<IpAddr>),
}

impl Kept for Arc<Stored> {
    type Holder = Holder;

    fn holder(&self) -> Option<Holder> {
        // One IPv6 client has a whole /64.
        let network = |address| match address {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            v4 => v4,
        };
        Some(
            self.owner()
                .map_or(Holder::Visitor(self.address.map(network)), Holder::User),
        )
    }

    fn is_over(&self) -> bool {
        self.record.expiry_date <= SystemTime::now()
    }
}
