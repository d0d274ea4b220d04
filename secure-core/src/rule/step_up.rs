//! What a new login must prove, for a caller whom a rule refuses.

use super::{Caller, Expr, Proof};

/// The ways in which a part of a rule can come out as wanted after a new login.
#[derive(Default)]
struct Way<'a> {
    /// With those that the caller has, which a new login must not lose.
    proofs: Vec<&'a Proof>,
    lacks_one: bool,
    /// Whether it also depends on the call.
    is_doubtful: bool,
}

impl Expr {
    /// What a new login should prove, if the rule refuses `caller` and such a login may pass it.
    /// A visitor, whose roles are not known yet, is asked only for what everyone must prove.
    pub fn wanted_proofs(&self, caller: Caller<'_>) -> Vec<Proof> {
        let way = self.way(true, caller).filter(|way| way.lacks_one);
        way.into_iter()
            .flat_map(|way| way.proofs)
            .cloned()
            .collect()
    }

    fn way(&self, wanted: bool, caller: Caller<'_>) -> Option<Way<'_>> {
        let parts = self.children().iter().map(|part| part.way(wanted, caller));
        let ways: Vec<_> = match (self, wanted) {
            (Self::Not(inner), _) => return inner.way(!wanted, caller),
            (Self::And(_), true) | (Self::Or(_), false) => parts.collect::<Option<_>>()?,
            (Self::And(_) | Self::Or(_), _) => {
                let mut ways = Vec::from_iter(parts.flatten());
                match ways.iter().position(|it| !it.lacks_one && !it.is_doubtful) {
                    Some(open) => return Some(ways.swap_remove(open)),
                    None => Some(ways).filter(|ways| !ways.is_empty())?,
                }
            }
            _ => return self.way_of_term(wanted, caller),
        };
        Some(Way {
            lacks_one: ways.iter().any(|way| way.lacks_one),
            is_doubtful: ways.iter().any(|way| way.is_doubtful),
            proofs: ways.into_iter().flat_map(|way| way.proofs).collect(),
        })
    }

    fn way_of_term(&self, wanted: bool, caller: Caller<'_>) -> Option<Way<'_>> {
        let is_met = self.evaluate_term(caller) == Some(wanted);
        match self {
            Self::Proof(proof) if wanted => Some(Way {
                proofs: vec![proof],
                lacks_one: !is_met,
                is_doubtful: false,
            }),
            Self::Const(_) | Self::Address(_) => is_met.then(Way::default),
            _ if is_met || caller.who.is_anonymous() => Some(Way::default()),
            _ => self.is_compiled().then(|| Way {
                is_doubtful: true,
                ..Way::default()
            }),
        }
    }
}
