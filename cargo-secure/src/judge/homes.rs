//! Where each type and trait is defined.

use std::collections::HashMap;

use crate::source::Segments;

/// The modules that define a type or a trait of each name.
pub(crate) struct Homes<'a>(HashMap<&'a str, Vec<&'a Segments>>);

impl<'a> Homes<'a> {
    pub fn new(definitions: impl Iterator<Item = &'a (String, Segments)>) -> Self {
        let mut homes = HashMap::<_, Vec<_>>::new();
        for (name, module) in definitions {
            homes.entry(name.as_str()).or_default().push(module);
        }
        Self(homes)
    }

    /// The module of the program's only definition of `name`.
    pub fn only(&self, name: &str) -> Option<&'a Segments> {
        match **self.0.get(name)? {
            [home] => Some(home),
            _ => None,
        }
    }

    /// The module and the name of the definition that one of `origins` leads to.
    pub fn of(&self, origins: &[Segments]) -> Option<(Segments, String)> {
        origins.iter().find_map(|origin| {
            let (name, module) = origin.split_last()?;
            let home = self
                .0
                .get(&**name)?
                .iter()
                .find(|home| home[..] == *module)?;
            Some(((*home).clone(), name.clone()))
        })
    }
}
