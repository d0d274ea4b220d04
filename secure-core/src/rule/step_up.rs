//! What a new login could do for a caller whom a rule refuses.

use super::logic::Connective;
use super::lowered::{LoweredRule, Term};
use super::term::{Caller, Input, Kind, Proof};
use crate::authentication::Login;

/// What a part of a rule needs, if it can hold after a new login.
#[derive(Default)]
struct Requirement<'a> {
    /// With those that the caller has, which a new login must not lose.
    proofs: Vec<&'a Proof>,
    lacks_a_proof: bool,
    depends_on_call: bool,
}

impl LoweredRule {
    /// Whether a remembered `caller`, whom the rule refuses, may pass it after a full login.
    pub fn wants_full_login(&self, caller: Caller<'_>) -> bool {
        let if_full = |term: &Term| term.kind.for_login(Login::Full);
        let differs = |term: &Term| if_full(term) != term.kind.for_login(Login::Remembered);
        let may_hold = |term: &Term, wanted| {
            term.is_compiled() || if_full(term).or_else(|| term.kind.decide(caller)) == Some(wanted)
        };
        caller.who.is_remembered() && self.terms().any(differs) && self.logic().holds(may_hold)
    }

    /// What a new login should prove, if the rule refuses `caller` and such a login may pass it.
    /// A visitor, whose roles are not known yet, is asked only for what everyone must prove.
    pub fn wanted_proofs(&self, caller: Caller<'_>) -> Vec<Proof> {
        let whole = (self.logic()).fold(&|term, wanted| of_term(term, wanted, caller), &of_join);
        let lacking = whole.into_iter().filter(|whole| whole.lacks_a_proof);
        lacking.flat_map(|whole| whole.proofs).cloned().collect()
    }
}

fn of_term<'a>(term: &'a Term, wanted: bool, caller: Caller<'_>) -> Option<Requirement<'a>> {
    let is_met = term.kind.decide(caller) == Some(wanted);
    let mut requirement = Requirement::default();
    if wanted && let Kind::Proof(proof) = &term.kind {
        (requirement.proofs, requirement.lacks_a_proof) = (vec![proof], !is_met);
    } else if !is_met && (!caller.who.is_anonymous() || term.reads_only(&[Input::Address])) {
        // A login changes all about a visitor but their address, and only the proofs of anybody else.
        requirement.depends_on_call = term.is_compiled().then_some(true)?;
    }
    Some(requirement)
}

fn of_join(connective: Connective, parts: Vec<Option<Requirement<'_>>>) -> Option<Requirement<'_>> {
    let mut parts: Vec<_> = match connective {
        Connective::And => parts.into_iter().collect::<Option<_>>()?,
        Connective::Or => parts.into_iter().flatten().collect(),
    };
    let is_met = |part: &Requirement<'_>| !part.lacks_a_proof && !part.depends_on_call;
    if connective == Connective::Or
        && let Some(met) = parts.iter().position(is_met)
    {
        return Some(parts.swap_remove(met));
    }
    parts.into_iter().reduce(|a, b| Requirement {
        proofs: [a.proofs, b.proofs].concat(),
        lacks_a_proof: a.lacks_a_proof || b.lacks_a_proof,
        depends_on_call: a.depends_on_call || b.depends_on_call,
    })
}
