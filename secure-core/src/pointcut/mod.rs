//! The pointcut language: which functions a rule applies to.

mod near;
mod parser;
mod path;

pub use path::{FunctionPath, Visibility};

use crate::ParseError;
use crate::rule::Logic;
use crate::wildcard::wildcard_match;

/// A name that only a lone `*` matches.
const UNSPELLABLE: &str = "?";

/// A parsed pointcut.
#[derive(Clone, Debug)]
pub struct Pointcut(Logic<Part>);

/// One `execution(..)` or `within(..)` as it is written, and all that it asks for.
#[derive(Clone, Debug)]
struct Part(String, Vec<Demand>);

#[derive(Clone, Debug)]
enum Demand {
    Public,
    Within(Vec<Step>),
    Named(String),
    Parameters(Vec<Step>),
}

/// An element of a path pattern or of a parameter list.
#[derive(Clone, Debug, PartialEq)]
enum Step {
    /// `..`
    Gap,
    /// A name, in which `*` stands for any characters.
    Glob(String),
}

impl Pointcut {
    /// Reads a pointcut that is written in the crate `krate`.
    pub fn parse(text: &str, krate: &str) -> Result<Self, ParseError> {
        parser::pointcut(text, krate).map(Self)
    }

    /// Every function in `module`, a path pattern, and below it.
    pub fn below(module: &str, krate: &str) -> Result<Self, ParseError> {
        let mut steps = parser::module(module, krate)?;
        steps.extend([Step::Gap, Step::Glob("*".to_owned())]);
        Ok(Self(Demand::Within(steps).alone()))
    }

    /// This pointcut, for the names that `glob` matches only.
    pub(crate) fn named(&self, glob: &str) -> Self {
        let name = Demand::Named(glob.to_owned()).alone();
        Self(Logic::all([name, self.0.clone()]))
    }

    /// Whether it matches `function`, if that is `public` or not.
    pub(crate) fn matches_as(&self, function: &FunctionPath, public: bool) -> bool {
        (self.0).holds(|part, wanted| part.matches(function, public) == wanted)
    }

    /// Whether it matches `function`, under either reading if the visibility is not known.
    pub fn matches(&self, function: &FunctionPath) -> bool {
        let mut readings = function.visibility.readings().iter();
        readings.any(|public| self.matches_as(function, *public))
    }

    /// Whether it matches `function` for its name, and would not under any other.
    pub fn names(&self, function: &FunctionPath) -> bool {
        let renamed = FunctionPath {
            name: UNSPELLABLE.to_owned(),
            ..function.clone()
        };
        self.matches(function) && !self.matches(&renamed)
    }

    /// Whether it matches `function` for its type or its trait, and would not under any other.
    pub fn names_owner(&self, function: &FunctionPath) -> bool {
        let rename = |name: &Option<String>| name.as_ref().map(|_| UNSPELLABLE.to_owned());
        let renamed = FunctionPath {
            type_name: rename(&function.type_name),
            trait_name: rename(&function.trait_name),
            ..function.clone()
        };
        self.matches(function) && !self.matches(&renamed)
    }
}

impl Part {
    fn matches(&self, function: &FunctionPath, public: bool) -> bool {
        self.1.iter().all(|demand| demand.is_met(function, public))
    }
}

impl Demand {
    fn alone(self) -> Logic<Part> {
        Logic::Leaf(Part(String::new(), vec![self]), true)
    }

    fn is_met(&self, function: &FunctionPath, public: bool) -> bool {
        match self {
            Self::Public => public,
            Self::Within(steps) => function
                .owners()
                .any(|it| steps_match(steps, &it, glob_matches)),
            Self::Named(glob) => glob_matches(glob, &function.name),
            Self::Parameters(steps) => {
                let fixed = steps.iter().filter(|step| **step != Step::Gap).count();
                function.parameters == fixed || (fixed < steps.len() && function.parameters > fixed)
            }
        }
    }
}

fn steps_match(steps: &[Step], path: &[&str], fits: impl Fn(&str, &str) -> bool) -> bool {
    // As in AspectJ, a lone `*` is any type in any module.
    matches!(steps, [Step::Glob(only)] if only == "*")
        || wildcard_match(
            steps,
            path,
            |step| *step == Step::Gap,
            |step, name| matches!(step, Step::Glob(glob) if fits(glob, name)),
        )
}

fn glob_matches(glob: &str, name: &str) -> bool {
    wildcard_match(glob.as_bytes(), name.as_bytes(), |c| *c == b'*', u8::eq)
}
