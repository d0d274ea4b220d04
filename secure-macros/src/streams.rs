//! Finds the stream in a return type. A filter gives it another type, so the spelling must tell.

use secure_syntax::bare;
use syn::punctuated::Punctuated;
use syn::{GenericArgument, Path, PathArguments, Token, Type, TypeParamBound};

pub struct ReturnedStream<'a> {
    /// `None` for a `BoxStream<T>`, whose item is not `T` in every crate.
    pub item: Option<&'a Type>,
    /// The stream's type, if that is a pinned box.
    pub boxed: Option<&'a Type>,
    /// How many types are around it. Each must turn out to be a `Result` or an `Option`.
    pub layers: usize,
}

impl<'a> ReturnedStream<'a> {
    pub fn of(ty: &'a Type) -> Option<Self> {
        let found = |item, boxed| Self {
            item,
            boxed,
            layers: 0,
        };
        let path = match bare(ty) {
            Type::ImplTrait(opaque) => return Some(found(Some(item_of(&opaque.bounds)?), None)),
            Type::Path(path) => &path.path,
            _ => return None,
        };
        let (name, inner) = around(path)?;
        match (name.as_str(), inner) {
            ("BoxStream" | "LocalBoxStream", _) => Some(found(None, Some(ty))),
            ("Pin", Type::Path(pointer)) => {
                let bounds = match around(&pointer.path).filter(|(name, _)| name == "Box")?.1 {
                    Type::TraitObject(object) => &object.bounds,
                    Type::ImplTrait(opaque) => &opaque.bounds,
                    _ => return None,
                };
                Some(found(Some(item_of(bounds)?), Some(ty)))
            }
            ("Vec" | "VecDeque", _) => None,
            _ => Self::of(inner).map(|stream| Self {
                layers: stream.layers + 1,
                ..stream
            }),
        }
    }
}

/// The last name of `path`, and its first type argument.
fn around(path: &Path) -> Option<(String, &Type)> {
    let inner = arguments(path).find_map(|argument| match argument {
        GenericArgument::Type(inner) => Some(bare(inner)),
        _ => None,
    });
    Some((path.segments.last()?.ident.to_string(), inner?))
}

fn item_of(bounds: &Punctuated<TypeParamBound, Token![+]>) -> Option<&Type> {
    let stream = bounds.iter().find_map(|bound| match bound {
        TypeParamBound::Trait(bound) if bound.path.segments.last()?.ident == "Stream" => {
            Some(&bound.path)
        }
        _ => None,
    });
    arguments(stream?).find_map(|argument| match argument {
        GenericArgument::AssocType(item) => Some(&item.ty),
        _ => None,
    })
}

fn arguments(path: &Path) -> impl Iterator<Item = &GenericArgument> {
    let given = path.segments.last().and_then(|last| match &last.arguments {
        PathArguments::AngleBracketed(given) => Some(&given.args),
        _ => None,
    });
    given.into_iter().flatten()
}
