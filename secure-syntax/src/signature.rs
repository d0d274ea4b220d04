//! What the spelling of a signature tells.

use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{
    GenericArgument, Ident, Path, PathArguments, Receiver, ReceiverKind, ReturnType, Signature,
    Type, TypeParamBound,
};

/// A name without the `r#` of a raw identifier.
pub fn unraw(ident: &Ident) -> String {
    ident.unraw().to_string()
}

/// The names in a path.
pub fn segments(path: &Path) -> Vec<String> {
    Vec::from_iter(path.segments.iter().map(|segment| unraw(&segment.ident)))
}

/// How many parameters there are, the receiver not counted.
pub fn parameters(signature: &Signature) -> usize {
    signature.inputs.len() - usize::from(signature.receiver().is_some())
}

/// Whether a parameter is spelled with a `&mut`, other than in what a callback takes.
pub fn takes_mut(signature: &Signature) -> bool {
    struct Search(bool);

    impl Visit<'_> for Search {
        fn visit_receiver(&mut self, receiver: &Receiver) {
            self.0 |= matches!(receiver.kind, ReceiverKind::Reference(_, _, Some(_)));
            visit::visit_receiver(self, receiver);
        }

        fn visit_type(&mut self, ty: &Type) {
            self.0 |= matches!(ty, Type::Reference(it) if it.mutability.is_some());
            if !matches!(
                ty,
                Type::FnPtr(_) | Type::ImplTrait(_) | Type::TraitObject(_)
            ) {
                visit::visit_type(self, ty);
            }
        }
    }

    let mut search = Search(false);
    (signature.inputs.iter()).for_each(|input| search.visit_fn_arg(input));
    search.0
}

/// `ty` without the brackets, visible or not, around it.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

/// The last name in a path.
pub fn last_name(path: &Path) -> Option<String> {
    path.segments.last().map(|segment| unraw(&segment.ident))
}

/// The path of `ty`, or that of each trait if it is an `impl` or a `dyn`.
pub fn paths_of(ty: &Type) -> Vec<&Path> {
    let bounds = match bare(ty) {
        Type::Path(ty) => return vec![&ty.path],
        Type::ImplTrait(ty) => &ty.bounds,
        Type::TraitObject(ty) => &ty.bounds,
        _ => return Vec::new(),
    };
    let traits = bounds.iter().filter_map(|bound| match bound {
        TypeParamBound::Trait(bound) => Some(&bound.path),
        _ => None,
    });
    traits.collect()
}

/// The last name of `path`, and the first type in its brackets: `T` in both `Box<T>` and `Future<Output = T>`.
pub fn around(path: &Path) -> Option<(String, &Type)> {
    let PathArguments::AngleBracketed(given) = &path.segments.last()?.arguments else {
        return None;
    };
    let inner = given.args.iter().find_map(|argument| match argument {
        GenericArgument::Type(inner) => Some(inner),
        GenericArgument::AssocType(inner) => Some(&inner.ty),
        _ => None,
    });
    Some((last_name(path)?, inner?))
}

/// The `T` of a return type that is spelled as a future of `T`.
pub fn future_output(output: &ReturnType) -> Option<&Type> {
    match output {
        ReturnType::Type(_, ty) => output_of(ty),
        ReturnType::Default => None,
    }
}

fn output_of(ty: &Type) -> Option<&Type> {
    let mut spellings = paths_of(ty).into_iter().filter_map(around);
    spellings.find_map(|(name, inner)| match &*name {
        "Future" if !matches!(bare(ty), Type::Path(_)) => Some(inner),
        "BoxFuture" | "LocalBoxFuture" => Some(inner),
        "Pin" | "Box" => output_of(inner),
        _ => None,
    })
}

/// No receiver, and returns plain `Self`, also once `#[async_trait]` has boxed it.
pub fn is_constructor(signature: &Signature) -> bool {
    let ReturnType::Type(_, output) = &signature.output else {
        return false;
    };
    let output = bare(output_of(output).unwrap_or(output));
    signature.receiver().is_none()
        && matches!(output, Type::Path(ty) if ty.qself.is_none() && ty.path.is_ident("Self"))
}

/// Whether `ty` is spelled as one of axum's wrappers around a value, such as `Path<T>`, or as a
/// reference to one, an `Option` or a `Result` of one.
pub fn is_extractor(ty: &Type) -> bool {
    const EXTRACTORS: [&str; 6] = ["Extension", "Form", "Json", "Path", "Query", "State"];
    match bare(ty) {
        Type::Reference(reference) => is_extractor(&reference.elem),
        Type::Path(ty) if let Some((name, inner)) = around(&ty.path) => {
            let may_hold_one = name == "Option" || name.ends_with("Result");
            let is_known = EXTRACTORS.contains(&&*name) || (may_hold_one && is_extractor(inner));
            is_known && !has_lifetime(&ty.path)
        }
        _ => false,
    }
}

fn has_lifetime(path: &Path) -> bool {
    matches!(path.segments.last().map(|last| &last.arguments), Some(PathArguments::AngleBracketed(given))
        if matches!(given.args.first(), Some(GenericArgument::Lifetime(_))))
}

/// Whether `ty` is an `impl` of the trait `name`.
pub fn is_impl_of(ty: &Type, name: &str) -> bool {
    let mut traits = paths_of(ty).into_iter().filter_map(last_name);
    matches!(bare(ty), Type::ImplTrait(_)) && traits.any(|known| known == name)
}
