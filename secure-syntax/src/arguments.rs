use syn::{FnArg, Ident, Pat, Signature};

use crate::signature::unraw;

/// The variables that `#name` can mean. They are the user's own tokens, for their hygiene.
pub struct Arguments(Vec<(String, Ident)>);

impl Arguments {
    /// Every name that the parameters bind, `self` included.
    pub fn of(signature: &Signature) -> Self {
        let mut arguments = Self(Vec::new());
        for input in &signature.inputs {
            match input {
                FnArg::Receiver(receiver) => arguments.insert(receiver.self_token.into()),
                FnArg::Typed(typed) => arguments.bind(&typed.pat),
            }
        }
        arguments
    }

    /// Adds the names in `pattern`, which shadow any that are there.
    pub fn bind(&mut self, pattern: &Pat) {
        let inner: Vec<&Pat> = match pattern {
            Pat::Ident(binding) => {
                self.insert(binding.ident.clone());
                binding.subpat.iter().map(|(_, inner)| &**inner).collect()
            }
            Pat::Paren(inner) => vec![&inner.pat],
            Pat::Reference(inner) => vec![&inner.pat],
            Pat::Slice(slice) => slice.elems.iter().collect(),
            Pat::Struct(fields) => fields.fields.iter().map(|field| &*field.pat).collect(),
            Pat::Tuple(tuple) => tuple.elems.iter().collect(),
            Pat::TupleStruct(tuple) => tuple.elems.iter().collect(),
            _ => Vec::new(),
        };
        inner.into_iter().for_each(|inner| self.bind(inner));
    }

    /// The variable for `#name`.
    pub fn get(&self, name: &str) -> Option<&Ident> {
        let mut variables = self.0.iter();
        variables.find_map(|(known, variable)| (known == name).then_some(variable))
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        self.0.iter().map(|(name, _)| name.as_str()).collect()
    }

    fn insert(&mut self, variable: Ident) {
        // `#[async_trait]` moves the receiver into `__self`.
        let name = if variable == "__self" {
            "self".to_owned()
        } else {
            unraw(&variable)
        };
        self.0.retain(|(known, _)| *known != name);
        self.0.push((name, variable));
    }
}
