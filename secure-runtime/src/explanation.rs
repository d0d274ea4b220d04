//! Reads a denial's trail against its rule.

use std::fmt;

use secure_core::__private::{Kind, Logic, Term, details};
use secure_core::{AppliedRule, Origin};

use crate::AccessDenied;
use crate::registry::REGISTRY;
use crate::trail::Mark;

/// What each term of a refusing rule came to, from [`AccessDenied::explanation`].
///
/// It prints a line for each term: `true`, `false`, `unknown` or `skipped`, and then the term's text.
/// The terms of a named rule follow it, two spaces further in. The outcome is the term's own, before
/// any `not` around it. It has the rule's text, and no value of the call or the caller.
///
/// ```
/// use secure_runtime::{Authentication, SecurityContext, rule};
///
/// #[rule("hasRole('ADMIN') or #owner == principal")]
/// fn may_edit(owner: Option<&str>);
///
/// let ana = SecurityContext::new(Authentication::builder("ana").build());
/// let denied = ana.sync_scope(|| may_edit::require(None)).unwrap_err();
/// assert_eq!(
///     denied.explanation().unwrap().to_string(),
///     "false    hasRole('ADMIN')\n\
///      unknown  #owner == principal  (#owner is absent)"
/// );
/// ```
#[derive(Clone, Debug)]
pub struct Explanation(Vec<Line>);

#[derive(Clone, Debug)]
struct Line {
    /// How many named rules it is in.
    depth: usize,
    seen: Seen,
    text: String,
    absent: Option<String>,
}

/// Of two parts, neither of which decides their join, the greater is the join's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Seen {
    Known(bool),
    Skipped,
    Unknown,
}

impl AccessDenied {
    /// What each term came to in the run that refused. Nothing is asked again.
    ///
    /// It shows the rule, so it is for a log or a developer, and not for the caller. It is `None`
    /// if no rule of this program was asked, as for a missing context.
    pub fn explanation(&self) -> Option<Explanation> {
        let rule = self.rule().filter(|_| self.kind().is_by_rule())?;
        let mut reader = Reader {
            marks: self.trail().marks()?.into_iter().peekable(),
            lines: Vec::new(),
        };
        if *rule.origin() == Origin::NamedRule {
            reader.marks.next_if_eq(&Mark::Known(true))?;
        }
        reader.rule(rule, 0)?;
        (reader.marks.next().is_none()).then_some(Explanation(reader.lines))
    }
}

struct Reader {
    marks: std::iter::Peekable<std::vec::IntoIter<Mark>>,
    lines: Vec<Line>,
}

impl Reader {
    fn rule(&mut self, rule: &AppliedRule, depth: usize) -> Option<Seen> {
        self.part(details(rule).written.logic(), rule, depth)
    }

    fn part(&mut self, part: &Logic<Term>, rule: &AppliedRule, depth: usize) -> Option<Seen> {
        let (decisive, parts) = match part {
            Logic::Join(connective, parts) => (connective.decisive(), parts),
            Logic::Leaf(term, sign) => {
                return Some(match self.term(term, rule, depth)? {
                    Seen::Known(truth) => Seen::Known(truth == *sign),
                    other => other,
                });
            }
        };
        let (mut all, mut parts) = (Vec::new(), parts.iter());
        while let Some(part) = parts.next() {
            all.push(self.part(part, rule, depth)?);
            if parts.len() > 0 && self.marks.next_if_eq(&Mark::Cut).is_some() {
                break;
            }
        }
        for (term, _) in parts.flat_map(Logic::leaves) {
            self.add(term, rule, depth);
        }
        match all.contains(&Seen::Known(decisive)) {
            true => Some(Seen::Known(decisive)),
            false => all.into_iter().max(),
        }
    }

    fn term(&mut self, term: &Term, rule: &AppliedRule, depth: usize) -> Option<Seen> {
        let line = self.add(term, rule, depth);
        self.lines[line].seen = match (self.marks.next()?, REGISTRY.callee(rule, term.number)) {
            (Mark::Known(_), Some(named)) => self.rule(named, depth + 1)?,
            (Mark::Known(truth), None) => Seen::Known(truth),
            (Mark::Unknown(absent), _) => {
                self.lines[line].absent = absent_value(term, absent, &self.lines[line].text);
                Seen::Unknown
            }
            (Mark::Unasked, _) => Seen::Skipped,
            (Mark::Cut, _) => return None,
        };
        Some(self.lines[line].seen)
    }

    /// Adds the line of a skipped term, and gives its number.
    fn add(&mut self, term: &Term, rule: &AppliedRule, depth: usize) -> usize {
        self.lines.push(Line {
            depth,
            seen: Seen::Skipped,
            text: term.spelling_in(rule.text()),
            absent: None,
        });
        self.lines.len() - 1
    }
}

/// The value at this `place` among those of `term`, as the term's `text` has it.
fn absent_value(term: &Term, place: Option<u8>, text: &str) -> Option<String> {
    let value = match &term.kind {
        Kind::Address(_) => "the client's address".to_owned(),
        Kind::Proof(_) => "this detail of the login".to_owned(),
        _ => term.values().into_iter().nth(place?.into())?,
    };
    let is_respelt = value == "authentication.name" && !text.contains(&value);
    Some(if is_respelt {
        "principal".to_owned()
    } else {
        value
    })
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (number, line) in self.0.iter().enumerate() {
            let word = match line.seen {
                Seen::Known(true) => "true",
                Seen::Known(false) => "false",
                Seen::Unknown => "unknown",
                Seen::Skipped => "skipped",
            };
            let (start, indent) = (if number > 0 { "\n" } else { "" }, 2 * line.depth);
            write!(f, "{start}{:indent$}{word:9}{}", "", line.text)?;
            if let Some(value) = &line.absent {
                write!(f, "  ({value} is absent)")?;
            }
        }
        Ok(())
    }
}
