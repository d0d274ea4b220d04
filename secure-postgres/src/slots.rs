//! The names of the slots, and what a caller's values look like in them.

use std::collections::{HashMap, HashSet};

use secure_query::__private::{Filled, Filling, Key};
use secure_query::{Condition, Operator};

use crate::quote::{Spelling, array, digest, ordered, words};

/// A slot is a setting of the connection, or a member of the JSON of an element in such a setting.
#[derive(Debug, Default)]
pub struct SlotNames {
    names: HashMap<Key, Name>,
    taken: HashSet<String>,
    pub settings: Vec<String>,
}

#[derive(Debug)]
struct Name {
    text: String,
    /// Its place among the settings, if it is one.
    setting: Option<usize>,
}

impl SlotNames {
    /// It comes from the slot's meaning, and so is the same in each version of a program.
    pub fn member(&mut self, key: &Key) -> &str {
        &self.name(key).text
    }

    pub fn setting(&mut self, key: &Key) -> String {
        let next = self.settings.len();
        let name = self.name(key);
        let setting = format!("secure.{}", name.text);
        if *name.setting.get_or_insert(next) == next {
            self.settings.push(setting.clone());
        }
        setting
    }

    fn name(&mut self, key: &Key) -> &mut Name {
        self.names.entry(key.clone()).or_insert_with(|| {
            let within = key.within.as_deref().unwrap_or_default();
            let kind = key.kind.map(crate::quote::type_of).unwrap_or_default();
            let meaning = digest(&format!("{within} {} {} {kind}", key.text, key.wanted));
            let mut text = format!("{}_{}", words(key.text), &meaning[..6]);
            // Two rules, or two principals, may read the same and mean different things.
            while !self.taken.insert(text.clone()) {
                text.push('_');
            }
            Name {
                text,
                setting: None,
            }
        })
    }

    /// Puts what one rule has `filled` in its places among the `settings`.
    pub fn fill(&self, filled: &Filled, settings: &mut [String]) {
        for (key, filling) in filled {
            let place = self
                .names
                .get(key)
                .and_then(|name| settings.get_mut(name.setting?));
            if let Some(place) = place.filter(|place| place.is_empty()) {
                *place = self.value(filling).unwrap_or_default();
            }
        }
    }

    /// `None` for a slot that no row passes.
    fn value(&self, filling: &Filling) -> Option<String> {
        let rows = match filling {
            Filling::Term(rows) => rows,
            Filling::Elements(elements) => {
                let member = |(key, filling): &(Key, Filling)| {
                    Some((self.names.get(key)?.text.clone(), self.value(filling)?))
                };
                let object = |element: &Filled| {
                    serde_json::Value::from_iter(element.iter().filter_map(member))
                };
                return Some(serde_json::Value::from_iter(elements.iter().map(object)).to_string());
            }
        };
        Some(match rows {
            Condition::All => "on".to_owned(),
            Condition::In(_, values) => array(values, Spelling::Stored),
            Condition::NotIn(_, values) => array(values, Spelling::Exact),
            Condition::NotNull(_) => array(&[], Spelling::Exact),
            // The bound, and then the bound again if a row must not equal it.
            Condition::Compare(_, order, value) => match ordered(*order, value)? {
                (Operator::Lt | Operator::Gt, bound) => {
                    array(&[bound.clone(), bound], Spelling::Exact)
                }
                (_, bound) => array(&[bound], Spelling::Exact),
            },
            _ => return None,
        })
    }
}
