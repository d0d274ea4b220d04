use syn::ext::IdentExt;
use syn::{GenericArgument, Ident, PathArguments, ReturnType, Signature, Type, TypeParamBound};

/// A name without the `r#` of a raw identifier.
pub fn unraw(ident: &Ident) -> String {
    ident.unraw().to_string()
}

/// The names in a path.
pub fn segments(path: &syn::Path) -> Vec<String> {
    Vec::from_iter(path.segments.iter().map(|segment| unraw(&segment.ident)))
}

/// How many parameters there are, the receiver not counted.
pub fn parameters(signature: &Signature) -> usize {
    signature.inputs.len() - usize::from(signature.receiver().is_some())
}

/// `ty` without the brackets, visible or not, around it.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

/// The `T` of a return type that is spelled as a future of `T`.
pub fn future_output(output: &ReturnType) -> Option<&Type> {
    match output {
        ReturnType::Type(_, ty) => output_of(ty),
        ReturnType::Default => None,
    }
}

fn output_of(ty: &Type) -> Option<&Type> {
    fn of_bound(bound: &TypeParamBound) -> Option<&Type> {
        match bound {
            TypeParamBound::Trait(bound) => of_path(&bound.path),
            _ => None,
        }
    }
    fn of_path(path: &syn::Path) -> Option<&Type> {
        let last = path.segments.last()?;
        let PathArguments::AngleBracketed(arguments) = &last.arguments else {
            return None;
        };
        let name = last.ident.to_string();
        let mut arguments = arguments.args.iter();
        arguments.find_map(|argument| match (name.as_str(), argument) {
            ("Future", GenericArgument::AssocType(output)) => Some(&output.ty),
            ("Pin" | "Box", GenericArgument::Type(inner)) => output_of(inner),
            ("BoxFuture" | "LocalBoxFuture", GenericArgument::Type(output)) => Some(output),
            _ => None,
        })
    }
    match bare(ty) {
        Type::ImplTrait(ty) => ty.bounds.iter().find_map(of_bound),
        Type::TraitObject(ty) => ty.bounds.iter().find_map(of_bound),
        Type::Path(ty) => of_path(&ty.path),
        _ => None,
    }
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
    let last = match bare(ty) {
        Type::Reference(reference) => return is_extractor(&reference.elem),
        Type::Path(ty) => ty.path.segments.last(),
        _ => None,
    };
    let Some((name, PathArguments::AngleBracketed(inside))) =
        last.map(|last| (last.ident.to_string(), &last.arguments))
    else {
        return false;
    };
    match inside.args.first() {
        Some(GenericArgument::Type(inner)) if name == "Option" || name.ends_with("Result") => {
            is_extractor(inner)
        }
        Some(GenericArgument::Type(_)) => EXTRACTORS.contains(&name.as_str()),
        _ => false,
    }
}

/// Whether `ty` is an `impl` of the trait `name`.
pub fn is_impl_of(ty: &Type, name: &str) -> bool {
    let Type::ImplTrait(opaque) = bare(ty) else {
        return false;
    };
    opaque.bounds.iter().any(|bound| {
        matches!(bound, TypeParamBound::Trait(bound) if bound.path.segments.last().is_some_and(|last| last.ident == name))
    })
}
