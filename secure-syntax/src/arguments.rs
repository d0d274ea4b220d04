use syn::{FnArg, Ident, Pat, ReceiverKind, Signature, Type};

use crate::named::plain;
use crate::signature::{bare, is_extractor, unraw};

/// The variables that `#name` can mean. They are the user's own tokens, for their hygiene.
#[derive(Default)]
pub struct Arguments {
    variables: Vec<(String, Ident)>,
    /// The names whose type is spelled as a `&mut`.
    unique: Vec<String>,
    /// The names whose type is spelled with an extractor.
    extractors: Vec<String>,
}

impl Arguments {
    /// Every name that the parameters bind, `self` included.
    pub fn of(signature: &Signature) -> Self {
        let mut all = Self::default();
        for input in &signature.inputs {
            match input {
                FnArg::Receiver(receiver) => {
                    all.insert(receiver.self_token.into());
                    let is_unique = matches!(receiver.kind, ReceiverKind::Reference(_, _, Some(_)));
                    all.unique.extend(is_unique.then(|| "self".to_owned()));
                }
                FnArg::Typed(typed) => all.bind(&typed.pat),
            }
        }
        for (name, ty) in signature.inputs.iter().filter_map(plain) {
            let is_unique = matches!(bare(ty), Type::Reference(ty) if ty.mutability.is_some());
            all.unique.extend(is_unique.then(|| unraw(name)));
            all.extractors.extend(is_extractor(ty).then(|| unraw(name)));
        }
        all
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
        let mut variables = self.variables.iter();
        variables.find_map(|(known, variable)| (known == name).then_some(variable))
    }

    /// Whether `#name` is a `&mut`, as far as its type is spelled.
    pub fn is_unique(&self, name: &str) -> bool {
        self.unique.iter().any(|known| known == name)
    }

    /// Whether `#name` is in an extractor, as far as its type is spelled.
    pub fn is_extractor(&self, name: &str) -> bool {
        self.extractors.iter().any(|known| known == name)
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        self.variables.iter().map(|(name, _)| &**name).collect()
    }

    fn insert(&mut self, variable: Ident) {
        // `#[async_trait]` moves the receiver into `__self`.
        let name = match unraw(&variable) {
            name if name == "__self" => "self".to_owned(),
            name => name,
        };
        self.variables.retain(|(known, _)| *known != name);
        self.variables.push((name, variable));
    }
}
