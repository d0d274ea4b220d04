//! Each distinct rule about roles and logins in the program is a set of callers, with a number. A
//! context works out once which sets its caller belongs to, so a check tests one bit, however many
//! roles the rule names or the caller holds.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use secure_core::__private::{
    Authorities, ByName, Callers, Connective, Hierarchy, Logic, Login, Name, login_of,
    names_held_by,
};
use secure_core::Authentication;

use crate::memberships::{Mask, Memberships};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Set {
    Callers(Callers),
    /// Made of sets of the first kind, by their numbers.
    Combined(Logic<usize>),
}

/// The number of each set so far.
pub(crate) struct Numbers(HashMap<Set, usize>);

impl Numbers {
    pub fn new() -> Self {
        Self(HashMap::from([(Set::Callers(Callers::default()), 0)]))
    }

    pub(super) fn of(&mut self, set: Set) -> usize {
        let next = self.0.len();
        *self.0.entry(set).or_insert(next)
    }

    fn of_one(&mut self, authority: Option<&String>, login: Option<Login>) -> usize {
        self.of(Set::Callers(Callers {
            authorities: authority.into_iter().cloned().collect(),
            logins: login.into_iter().collect(),
        }))
    }

    fn callers(&self) -> impl Iterator<Item = (&Callers, usize)> {
        self.0.iter().filter_map(|(set, number)| match set {
            Set::Callers(callers) => Some((callers, *number)),
            Set::Combined(_) => None,
        })
    }
}

/// For each authority and each kind of login, the sets that it gets a caller into.
#[derive(Debug, Default)]
pub(crate) struct Sets {
    by_authority: ByName<Mask>,
    by_login: [Memberships; Login::ALL.len()],
    /// Each with the parts that must all hold.
    combined: Vec<(usize, Vec<Logic<usize>>)>,
    /// Each authority that the program names, and each login, has a set of its own. A rule that is
    /// read later is put together from those.
    of_authority: BTreeMap<String, usize>,
    of_login: BTreeMap<Login, usize>,
}

impl Sets {
    pub(super) fn new(mut numbers: Numbers, hierarchy: &Hierarchy) -> Self {
        let in_rules = numbers.callers().flat_map(|(set, _)| &set.authorities);
        let declared = (hierarchy.roles()).flat_map(|it| hierarchy.included_by(it).chain([it]));
        let named = BTreeSet::from_iter(in_rules.cloned().chain(declared.map(str::to_owned)));
        let of_authority = (named.iter()).map(|it| (it.clone(), numbers.of_one(Some(it), None)));
        let of_authority = of_authority.collect();
        let of_login = (Login::ALL.map(|it| (it, numbers.of_one(None, Some(it))))).into();

        let mut by_login = Login::ALL.map(|_| Memberships::none(numbers.0.len()));
        let mut direct = HashMap::<&str, Vec<usize>>::new();
        for (set, number) in numbers.callers() {
            for authority in &set.authorities {
                direct.entry(authority).or_default().push(number);
            }
            for login in &set.logins {
                by_login[*login as usize].insert(number);
            }
        }
        let by_authority = named.iter().map(|authority| {
            let held = hierarchy.included_by(authority).chain([authority.as_str()]);
            let sets = held.filter_map(|held| direct.get(held)).flatten();
            (Name::lasting(authority), sets.copied().collect())
        });
        let by_authority = by_authority.collect();

        let combined = numbers.0.into_iter().filter_map(|(set, number)| match set {
            Set::Combined(Logic::Join(Connective::And, parts)) => Some((number, parts)),
            Set::Combined(whole) => Some((number, vec![whole])),
            Set::Callers(_) => None,
        });
        Self {
            by_authority,
            by_login,
            combined: combined.collect(),
            of_authority,
            of_login,
        }
    }

    pub fn memberships(&self, who: &Authentication) -> Memberships {
        let mut memberships = self.by_login[login_of(who) as usize].clone();
        let by_authority: &HashMap<Name<'_>, _, _> = &self.by_authority;
        for sets in names_held_by(who).filter_map(|name| by_authority.get(&name)) {
            memberships.insert_all(sets);
        }
        for (number, parts) in &self.combined {
            let is_met = |part: &usize, wanted| memberships.contains(*part) == wanted;
            // This runs for each new context, and most such rules are a plain `and`.
            let holds = |part: &Logic<usize>| match part {
                Logic::Leaf(set, wanted) => is_met(set, *wanted),
                Logic::Join(..) => part.holds(is_met),
            };
            if parts.iter().all(holds) {
                memberships.insert(*number);
            }
        }
        memberships
    }

    /// The sets that make up `callers`, and those of their authorities that have no set. The program
    /// names those nowhere, so no role includes them.
    pub(super) fn making_up(&self, callers: &Callers) -> (Mask, Authorities) {
        let (names, mut unlisted) = (callers.authorities.iter(), Authorities::default());
        let is_unlisted = |name: &&String| !self.of_authority.contains_key(*name);
        unlisted.add_exactly(names.clone().filter(is_unlisted));
        let authorities = names.filter_map(|name| self.of_authority.get(name));
        let logins = callers.logins.iter().filter_map(|it| self.of_login.get(it));
        (authorities.chain(logins).copied().collect(), unlisted)
    }
}
