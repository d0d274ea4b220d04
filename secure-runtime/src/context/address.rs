use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// An `Option<IpAddr>` in whole words. Each poll moves a context twice, and to move the 17 bytes of
/// that type in uneven pieces stalls the processor.
#[derive(Clone, Copy)]
pub(super) struct Address {
    /// 4, 6, or 0 for none.
    version: u64,
    high: u64,
    low: u64,
}

impl From<Option<IpAddr>> for Address {
    #[inline]
    fn from(address: Option<IpAddr>) -> Self {
        let (version, bits) = match address {
            None => (0, 0),
            Some(IpAddr::V4(address)) => (4, address.to_bits().into()),
            Some(IpAddr::V6(address)) => (6, address.to_bits()),
        };
        Self {
            version,
            high: (bits >> 64) as u64,
            low: bits as u64,
        }
    }
}

impl From<Address> for Option<IpAddr> {
    #[inline]
    fn from(Address { version, high, low }: Address) -> Self {
        match version {
            4 => Some(Ipv4Addr::from_bits(low as u32).into()),
            6 => Some(Ipv6Addr::from_bits((u128::from(high) << 64) + u128::from(low)).into()),
            _ => None,
        }
    }
}
