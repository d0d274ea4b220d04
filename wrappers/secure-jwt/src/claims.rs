use std::fmt;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

/// Every claim of the caller's token, attached to their credentials. `Debug` shows the names only.
///
/// ```
/// fn email(who: &secure_runtime::Authentication) -> Option<String> {
///     who.credentials().extension::<secure_jwt::Claims>()?.get("email")
/// }
/// ```
#[derive(Clone)]
pub struct Claims(pub(crate) Map<String, Value>);

impl Claims {
    /// The claim at `path`, if it is there and is a `T`. Dots lead into objects, and may also be
    /// part of a name, as in a URL.
    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Option<T> {
        T::deserialize(find(&self.0, path)?).ok()
    }

    pub(crate) fn find(&self, path: &str) -> Option<&Value> {
        find(&self.0, path)
    }

    pub(crate) fn text(&self, path: &str) -> &str {
        self.find(path).and_then(Value::as_str).unwrap_or_default()
    }

    pub(crate) fn id(&self, path: &str) -> String {
        id_of(self.find(path))
    }
}

/// A text or a whole number, and else empty. Any other number may have been rounded to somebody else's.
pub fn id_of(claim: Option<&Value>) -> String {
    match claim {
        Some(Value::String(text)) => text.clone(),
        Some(Value::Number(number)) if !number.is_f64() => number.to_string(),
        _ => String::new(),
    }
}

fn find<'a>(object: &'a Map<String, Value>, path: &str) -> Option<&'a Value> {
    let nested = |(dot, _)| find(object.get(&path[..dot])?.as_object()?, &path[dot + 1..]);
    object
        .get(path)
        .or_else(|| path.match_indices('.').find_map(nested))
}

impl fmt::Debug for Claims {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}
