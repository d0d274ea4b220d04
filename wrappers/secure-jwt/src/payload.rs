//! A token's claims, while they are checked.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

pub(crate) struct Payload(pub Map<String, Value>);

impl Payload {
    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Option<T> {
        T::deserialize(self.find(path)?).ok()
    }

    pub fn find(&self, path: &str) -> Option<&Value> {
        find(&self.0, path)
    }

    pub fn text(&self, path: &str) -> &str {
        self.find(path).and_then(Value::as_str).unwrap_or_default()
    }

    pub fn id(&self, path: &str) -> String {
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

pub(crate) fn find<'a>(object: &'a Map<String, Value>, path: &str) -> Option<&'a Value> {
    let nested = |(dot, _)| find(object.get(&path[..dot])?.as_object()?, &path[dot + 1..]);
    object
        .get(path)
        .or_else(|| path.match_indices('.').find_map(nested))
}
