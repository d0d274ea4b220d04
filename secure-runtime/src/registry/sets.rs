//! Each distinct rule about roles and logins in the program is a set of callers, with a number. A
//! context works out once which sets its caller belongs to, so a check tests one bit, however many
//! roles the rule names or the caller holds.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use secure_core::__private::{Hierarchy, Login, login_of};
use secure_core::Authentication;

/// How many words of memberships are copied to the thread, for the first 1,024 sets.
pub(crate) const HOT_WORDS: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Set {
    Holders(Holders),
    Combined(Combined),
}

/// The callers who hold one of the authorities, or logged in in one of the ways.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Holders {
    pub authorities: BTreeSet<String>,
    pub logins: BTreeSet<Login>,
}

/// A set made of others, whose numbers are lower than its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Combined {
    Not(usize),
    All(BTreeSet<usize>),
    Any(BTreeSet<usize>),
}

impl Combined {
    fn includes(&self, caller: &Memberships) -> bool {
        match self {
            Self::Not(set) => !caller.contains(*set),
            Self::All(sets) => sets.iter().all(|set| caller.contains(*set)),
            Self::Any(sets) => sets.iter().any(|set| caller.contains(*set)),
        }
    }
}

/// One bit for each set. Bit 0, of the empty set, is never on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Memberships {
    hot: [u64; HOT_WORDS],
    rest: Vec<u64>,
}

impl Memberships {
    #[inline]
    pub fn hot(&self) -> &[u64; HOT_WORDS] {
        &self.hot
    }

    #[inline]
    pub fn contains(&self, set: usize) -> bool {
        let word = match self.hot.get(set / 64) {
            Some(word) => Some(word),
            None => self.rest.get(set / 64 - HOT_WORDS),
        };
        word.is_some_and(|word| word >> (set % 64) & 1 == 1)
    }

    fn insert(&mut self, set: usize) {
        let word = match (set / 64).checked_sub(HOT_WORDS) {
            None => &mut self.hot[set / 64],
            Some(index) => {
                self.rest.resize(self.rest.len().max(index + 1), 0);
                &mut self.rest[index]
            }
        };
        *word |= 1 << (set % 64);
    }
}

/// For each authority and each kind of login, the sets that it gets a caller into.
#[derive(Debug, Default)]
pub(crate) struct Sets {
    by_authority: HashMap<String, Vec<usize>>,
    by_login: [Memberships; Login::ALL.len()],
    /// By number, so that each comes after those that it is made of.
    combined: BTreeMap<usize, Combined>,
}

impl Sets {
    pub(super) fn new(numbered: HashMap<Set, usize>, hierarchy: &Hierarchy) -> Self {
        let mut sets = Self::default();
        for (set, number) in numbered {
            let set = match set {
                Set::Holders(holders) => holders,
                Set::Combined(combined) => {
                    sets.combined.insert(number, combined);
                    continue;
                }
            };
            for authority in set.authorities {
                sets.by_authority.entry(authority).or_default().push(number);
            }
            for login in set.logins {
                sets.by_login[login as usize].insert(number);
            }
        }
        let direct = sets.by_authority.clone();
        for role in hierarchy.roles() {
            let included = hierarchy.included_by(role);
            let inherited = included.filter_map(|lower| direct.get(lower)).flatten();
            let numbers = sets.by_authority.entry(role.to_owned()).or_default();
            numbers.extend(inherited);
        }
        sets
    }

    pub fn memberships(&self, who: &Authentication) -> Memberships {
        let mut memberships = self.by_login[login_of(who) as usize].clone();
        let held = who.authorities();
        held.filter_map(|authority| self.by_authority.get(authority))
            .flatten()
            .for_each(|set| memberships.insert(*set));
        for (number, set) in &self.combined {
            if set.includes(&memberships) {
                memberships.insert(*number);
            }
        }
        memberships
    }
}
