//! Puts the arguments of a named rule in the place of its parameters.

use super::lowered::LoweredRule;
use super::operand::{Operand, Root};
use super::term::Kind;

impl LoweredRule {
    /// A named rule as its user would have written it, where the names in `taken` are those of elements.
    /// `None` if it reads a field of a literal.
    pub(crate) fn applied_to(
        &self,
        parameters: &[String],
        arguments: &[Operand],
        taken: &[String],
    ) -> Option<Self> {
        let bindings = Vec::from_iter(parameters.iter().zip(arguments));
        let own = Vec::from_iter(self.terms().flat_map(|term| &term.variables));
        let rename = |name: &str| {
            let numbered = (2..).map(|number| format!("{name}{number}"));
            let mut names =
                std::iter::once(name.to_owned()).chain(numbered.filter(|it| !own.contains(&it)));
            names.find(|it| !taken.contains(it)).unwrap_or_default()
        };
        let mut is_whole = true;
        let applied = self.rewritten(|term| {
            let mut kind = term.kind.clone();
            if let Kind::Quantifier(quantifier) = &mut kind {
                quantifier.variable = rename(&quantifier.variable);
            }
            for operand in kind.operands_mut() {
                operand.rename_variables(&rename);
                is_whole &= bind(operand, &bindings).is_some();
            }
            Some(term.replaced_by(kind))
        });
        is_whole.then_some(applied)
    }
}

fn bind(operand: &mut Operand, bindings: &[(&String, &Operand)]) -> Option<()> {
    let (Operand::Path(path) | Operand::Mutable(path)) = operand else {
        return Some(());
    };
    for nested in (path.steps.iter_mut()).flat_map(|step| step.arguments.iter_mut().flatten()) {
        bind(nested, bindings)?;
    }
    let Root::Argument(name) = &path.root else {
        return Some(());
    };
    let (_, argument) = bindings.iter().find(|(parameter, _)| *parameter == name)?;
    match argument.path() {
        Some(start) => {
            path.root = start.root.clone();
            path.steps.splice(..0, start.steps.iter().cloned());
        }
        None if path.steps.is_empty() => *operand = (*argument).clone(),
        None => return None,
    }
    Some(())
}
