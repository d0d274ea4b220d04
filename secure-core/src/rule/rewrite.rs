//! Makes one rule of another.

use super::{CallPath, Expr, Operand, Predicate, Root, Step};

impl Expr {
    /// The rule with each term, in the order of the text, replaced by what `change` gives for it.
    pub fn rewritten(&self, change: &mut impl FnMut(&Expr) -> Option<Expr>) -> Self {
        let mut parts =
            || Vec::from_iter(self.children().iter().map(|part| part.rewritten(change)));
        match self {
            Self::Not(inner) => Self::Not(Box::new(inner.rewritten(change))),
            Self::And(_) => Self::And(parts()),
            Self::Or(_) => Self::Or(parts()),
            term => change(term).unwrap_or_else(|| term.clone()),
        }
    }

    /// A named rule as its user would have written it. `None` if it reads a field of a literal.
    pub(crate) fn applied_to(&self, parameters: &[String], arguments: &[Operand]) -> Option<Self> {
        let (binding, mut is_whole) = (
            Binding {
                parameters,
                arguments,
            },
            true,
        );
        let applied = self.rewritten(&mut |term| {
            let bound = binding.term(term);
            is_whole &= bound.is_some();
            bound
        });
        is_whole.then_some(applied)
    }
}

struct Binding<'a> {
    parameters: &'a [String],
    arguments: &'a [Operand],
}

impl Binding<'_> {
    fn term(&self, term: &Expr) -> Option<Expr> {
        let path = |path| self.path(path)?.path().cloned();
        Some(match term {
            Expr::Compare(left, operator, right) => {
                Expr::Compare(self.operand(left)?, *operator, self.operand(right)?)
            }
            Expr::In(value, collection) => Expr::In(self.operand(value)?, path(collection)?),
            Expr::Permission(target, name) => Expr::Permission(path(target)?, name.clone()),
            Expr::Predicate(call) => Expr::Predicate(Predicate {
                arguments: self.operands(&call.arguments)?,
                ..call.clone()
            }),
            other => other.clone(),
        })
    }

    fn operands(&self, operands: &[Operand]) -> Option<Vec<Operand>> {
        operands
            .iter()
            .map(|operand| self.operand(operand))
            .collect()
    }

    fn operand(&self, operand: &Operand) -> Option<Operand> {
        match operand {
            Operand::Call(path) => self.path(path),
            Operand::Lent(path) => self.path(path)?.path().cloned().map(Operand::Lent),
            other => Some(other.clone()),
        }
    }

    fn path(&self, path: &CallPath) -> Option<Operand> {
        let start = match &path.root {
            Root::Argument(name) => {
                let position = self.parameters.iter().position(|known| known == name)?;
                self.arguments.get(position)?.clone()
            }
            _ => Operand::Call(CallPath {
                steps: Vec::new(),
                ..path.clone()
            }),
        };
        let Some(mut bound) = start.path().cloned() else {
            return path.steps.is_empty().then_some(start);
        };
        for Step { name, arguments } in &path.steps {
            let arguments = match arguments {
                Some(arguments) => Some(self.operands(arguments)?),
                None => None,
            };
            bound.steps.push(Step {
                name: name.clone(),
                arguments,
            });
        }
        Some(Operand::Call(bound))
    }
}
