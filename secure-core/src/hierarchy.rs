use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::authority::{Authorities, ByName, Name, role_authority};

/// The catalogue of roles, and who includes whom.
#[derive(Clone, Debug, Default)]
pub struct Hierarchy {
    /// Each declared role's authority, with all that it includes at any distance.
    below: BTreeMap<String, BTreeSet<String>>,
}

/// The lower role already includes the higher.
pub(crate) struct Cycle;

impl Hierarchy {
    /// Roles that are linked above `role` earlier do not get these `grants`.
    pub(crate) fn declare(&mut self, role: &str, grants: &[String]) {
        let granted = self.below.entry(role_authority(role).into()).or_default();
        granted.extend(grants.iter().cloned());
    }

    /// Makes `higher`, which is declared, include `lower`.
    pub(crate) fn link(&mut self, higher: &str, lower: &str) -> Result<(), Cycle> {
        let (high, low) = (role_authority(higher), role_authority(lower));
        let mut gained = self.below.entry(low.to_string()).or_default().clone();
        gained.insert(low.into());
        if gained.contains(&*high) {
            return Err(Cycle);
        }
        for (role, included) in &mut self.below {
            if *role == high || included.contains(&*high) {
                included.extend(gained.iter().cloned());
            }
        }
        Ok(())
    }

    /// Every declared role, as an authority.
    pub fn roles(&self) -> impl Iterator<Item = &str> {
        self.below.keys().map(String::as_str)
    }

    pub(crate) fn has(&self, authority: &str) -> bool {
        self.below.contains_key(authority)
    }

    /// The authorities that holding `authority` implies.
    pub fn included_by<'a>(&'a self, authority: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let included = self.below.get(authority).into_iter().flatten();
        included.map(String::as_str)
    }
}

/// A hierarchy read upwards: for each authority, the roles that include it.
#[derive(Debug)]
pub struct Includers(ByName<Authorities>);

impl Includers {
    /// Its names last as long as the program, so make one only once.
    pub fn new(hierarchy: &Hierarchy) -> Self {
        let mut above = BTreeMap::<_, Authorities>::new();
        for (role, included) in &hierarchy.below {
            for authority in included {
                above.entry(authority).or_default().add_exactly([role]);
            }
        }
        let named = above
            .into_iter()
            .map(|(authority, roles)| (Name::lasting(authority), roles));
        Self(named.collect())
    }

    /// Whether one of `held` includes `wanted`.
    pub(crate) fn imply(&self, held: &Authorities, wanted: Name<'_>) -> bool {
        let above: &HashMap<Name<'_>, _, _> = &self.0;
        above.get(&wanted).is_some_and(|roles| roles.meets(held))
    }
}
