use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

/// An IPv4 or IPv6 address with an optional mask, as `hasIpAddress` takes it.
///
/// Host bits may be set, and an IPv4 address mapped into IPv6 counts as IPv4.
///
/// ```
/// # use secure_core::IpRange;
/// let office: IpRange = "10.170.17.0/20".parse()?;
/// assert!(office.contains("::ffff:10.170.16.1".parse()?));
/// assert!(!office.contains("10.170.32.0".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IpRange {
    address: IpAddr,
    prefix: u32,
}

/// A text that is no [`IpRange`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct IpRangeError(Cause);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Cause {
    #[error("{0:?} is not an IPv4 or IPv6 address")]
    Address(String),
    #[error("the mask {0:?} is not a number from {1} to {2}")]
    Mask(String, u32, u32),
}

impl IpRange {
    /// How many leading bits an address must share with it. With 0, it holds a whole family.
    pub fn prefix_len(&self) -> u32 {
        self.prefix
    }

    /// Whether `address` lies in the range. An address of the other family never does.
    pub fn contains(&self, address: IpAddr) -> bool {
        let equal_bits = match (self.address, address.to_canonical()) {
            (IpAddr::V4(a), IpAddr::V4(b)) => (a.to_bits() ^ b.to_bits()).leading_zeros(),
            (IpAddr::V6(a), IpAddr::V6(b)) => (a.to_bits() ^ b.to_bits()).leading_zeros(),
            _ => return false,
        };
        equal_bits >= self.prefix
    }
}

impl FromStr for IpRange {
    type Err = IpRangeError;

    fn from_str(text: &str) -> Result<Self, IpRangeError> {
        let (address, mask) = match text.split_once('/') {
            Some((address, mask)) => (address, Some(mask)),
            None => (text, None),
        };
        let written: IpAddr = address
            .parse()
            .map_err(|_| IpRangeError(Cause::Address(address.to_owned())))?;
        let address = written.to_canonical();
        let width = |address: IpAddr| if address.is_ipv4() { 32 } else { 128 };
        let (least, most) = (width(written) - width(address), width(written));
        let prefix = match mask {
            None => most,
            Some(mask) => mask
                .parse()
                .ok()
                .filter(|bits| (least..=most).contains(bits))
                .ok_or_else(|| IpRangeError(Cause::Mask(mask.to_owned(), least, most)))?,
        };
        Ok(Self {
            address,
            prefix: prefix - least,
        })
    }
}

impl fmt::Display for IpRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.address, self.prefix)
    }
}
