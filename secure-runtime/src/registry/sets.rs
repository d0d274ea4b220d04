//! Each distinct rule about roles and logins in the program is a set of callers, with a number. A
//! context works out once which sets its caller belongs to, so a check tests one bit, however many
//! roles the rule names or the caller holds.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use secure_core::__private::{
    Authorities, ByName, Expr, Hierarchy, Login, Name, login_of, names_held_by,
};
use secure_core::Authentication;

use crate::memberships::{Mask, Memberships};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Set {
    Holders(Holders),
    Combined(Combined),
}

/// The callers who hold one of the authorities, or logged in in one of the ways.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Holders {
    authorities: BTreeSet<String>,
    logins: BTreeSet<Login>,
}

impl Holders {
    /// The callers whom `rule` allows, if this can describe them.
    pub fn of(rule: &Expr) -> Option<Self> {
        let mut holders = Self::default();
        holders.widen(rule).then_some(holders)
    }

    fn widen(&mut self, rule: &Expr) -> bool {
        let logins = Login::ALL.into_iter();
        match rule {
            Expr::PermitAll | Expr::Const(true) => self.logins.extend(logins),
            Expr::Const(false) => {}
            Expr::AnyOf(names) => self.authorities.extend(names.iter().cloned()),
            Expr::Is(test) => self
                .logins
                .extend(logins.filter(|login| test.accepts(*login))),
            Expr::Or(terms) => return terms.iter().all(|term| self.widen(term)),
            _ => return false,
        }
        true
    }
}

/// A set made of others, whose numbers are lower than its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Combined {
    Not(usize),
    All(Mask),
    Any(Mask),
}

impl Combined {
    fn includes(&self, caller: &Memberships) -> bool {
        match self {
            Self::Not(set) => !caller.contains(*set),
            Self::All(sets) => caller.contains_all(sets),
            Self::Any(sets) => caller.contains_any(sets),
        }
    }
}

/// The number of each set so far.
pub(super) struct Numbers(HashMap<Set, usize>);

impl Numbers {
    pub fn new() -> Self {
        Self(HashMap::from([(Set::Holders(Holders::default()), 0)]))
    }

    pub fn of(&mut self, set: Set) -> usize {
        let next = self.0.len();
        *self.0.entry(set).or_insert(next)
    }

    fn of_authority(&mut self, authority: &str) -> usize {
        let mut holders = Holders::default();
        holders.authorities.insert(authority.to_owned());
        self.of(Set::Holders(holders))
    }

    fn of_login(&mut self, login: Login) -> usize {
        let mut holders = Holders::default();
        holders.logins.insert(login);
        self.of(Set::Holders(holders))
    }

    fn holders(&self) -> impl Iterator<Item = (&Holders, usize)> {
        self.0.iter().filter_map(|(set, number)| match set {
            Set::Holders(holders) => Some((holders, *number)),
            Set::Combined(_) => None,
        })
    }
}

/// For each authority and each kind of login, the sets that it gets a caller into.
#[derive(Debug, Default)]
pub(crate) struct Sets {
    by_authority: ByName<Mask>,
    by_login: [Memberships; Login::ALL.len()],
    /// By number, so that each comes after those that it is made of.
    combined: Vec<(usize, Combined)>,
    /// Each authority that the program names, and each login, has a set of its own. A rule that is
    /// read later is put together from those.
    of_authority: BTreeMap<String, usize>,
    of_login: BTreeMap<Login, usize>,
}

impl Sets {
    pub(super) fn new(mut numbers: Numbers, hierarchy: &Hierarchy) -> Self {
        let in_rules = numbers.holders().flat_map(|(set, _)| &set.authorities);
        let declared = hierarchy
            .roles()
            .flat_map(|role| hierarchy.included_by(role).chain([role]));
        let named: BTreeSet<_> = in_rules
            .map(String::as_str)
            .chain(declared)
            .map(str::to_owned)
            .collect();
        let of_authority = named
            .iter()
            .map(|name| (name.clone(), numbers.of_authority(name)))
            .collect();
        let of_login = Login::ALL
            .map(|login| (login, numbers.of_login(login)))
            .into();

        let mut by_login = Login::ALL.map(|_| Memberships::none(numbers.0.len()));
        let mut direct = HashMap::<&str, Vec<usize>>::new();
        for (set, number) in numbers.holders() {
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
            Set::Combined(combined) => Some((number, combined)),
            Set::Holders(_) => None,
        });
        let mut combined = Vec::from_iter(combined);
        combined.sort_by_key(|(number, _)| *number);
        Self {
            by_authority,
            by_login,
            combined,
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
        for (number, set) in &self.combined {
            if set.includes(&memberships) {
                memberships.insert(*number);
            }
        }
        memberships
    }

    /// The sets that make up `holders`, and those of their authorities that have no set. The program
    /// names those nowhere, so no role includes them.
    pub(super) fn making_up(&self, holders: &Holders) -> (Mask, Authorities) {
        let (names, mut unlisted) = (holders.authorities.iter(), Authorities::default());
        unlisted.add_exactly(
            names
                .clone()
                .filter(|name| !self.of_authority.contains_key(*name)),
        );
        let authorities = names.filter_map(|name| self.of_authority.get(name));
        let logins = holders
            .logins
            .iter()
            .filter_map(|login| self.of_login.get(login));
        (authorities.chain(logins).copied().collect(), unlisted)
    }
}
