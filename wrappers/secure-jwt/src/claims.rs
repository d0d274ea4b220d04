use std::fmt;

use secure_runtime::Authentication;
use serde::de::DeserializeOwned;

use crate::payload::Payload;

/// Every claim of the caller's token, attached to their credentials. `Debug` shows the names only.
///
/// ```
/// fn email(who: &secure_runtime::Authentication) -> Option<String> {
///     who.credentials().extension::<secure_jwt::Claims>()?.get("email")
/// }
/// ```
#[derive(Clone)]
pub struct Claims(Box<[Claim]>);

/// A cached login keeps these, and a `Value` takes several times the room of its text.
#[derive(Clone)]
struct Claim {
    name: Box<str>,
    json: Box<str>,
}

impl Claims {
    pub(crate) fn of(payload: Payload) -> Self {
        let claim = |(name, value): (String, _)| Claim {
            name: name.into(),
            json: serde_json::to_string(&value)
                .unwrap_or_default()
                .as_str()
                .into(),
        };
        Self(payload.0.into_iter().map(claim).collect())
    }

    /// The claim at `path`, if it is there and is a `T`. Dots lead into objects, and may also be
    /// part of a name, as in a URL.
    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Option<T> {
        let on_the_way = self.0.iter().filter(|it| path.starts_with(&*it.name));
        let read = |it: &Claim| Some((it.name.to_string(), serde_json::from_str(&it.json).ok()?));
        Payload(on_the_way.filter_map(read).collect()).get(path)
    }
}

/// About how many bytes the claims of `who` take.
pub fn claims_weight(who: &Authentication) -> usize {
    /// With what the allocator adds to two texts.
    const EACH: usize = size_of::<Claim>() + 48;
    let claims = who.credentials().extension::<Claims>();
    let claims = claims.into_iter().flat_map(|claims| &claims.0);
    claims.map(|it| EACH + it.name.len() + it.json.len()).sum()
}

impl fmt::Debug for Claims {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.0.iter().map(|claim| &claim.name);
        f.debug_set().entries(names).finish()
    }
}
