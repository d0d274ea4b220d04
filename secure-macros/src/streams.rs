//! Finds the stream in a return type. A filter gives it another type, so the spelling must tell.

use secure_syntax::{around, bare, paths_of};
use syn::Type;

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
        let (name, inner) = match bare(ty) {
            Type::ImplTrait(_) => return Some(found(Some(item_of(ty)?), None)),
            Type::Path(ty) => around(&ty.path)?,
            _ => return None,
        };
        match (name.as_str(), bare(inner)) {
            ("BoxStream" | "LocalBoxStream", _) => Some(found(None, Some(ty))),
            ("Pin", Type::Path(pointer)) => {
                let (_, stream) = around(&pointer.path).filter(|(name, _)| name == "Box")?;
                Some(found(Some(item_of(stream)?), Some(ty)))
            }
            ("Vec" | "VecDeque", _) => None,
            _ => Self::of(inner).map(|stream| Self {
                layers: stream.layers + 1,
                ..stream
            }),
        }
    }
}

/// The item of an `impl Stream` or a `dyn Stream`.
fn item_of(ty: &Type) -> Option<&Type> {
    let mut traits = paths_of(ty).into_iter().filter_map(around);
    let item = traits.find_map(|(name, item)| (name == "Stream").then_some(item));
    item.filter(|_| !matches!(bare(ty), Type::Path(_)))
}
