//! Functions that serve no caller, so that no pointcut is meant for them.

use secure_syntax::{Namespace, is_among, is_plumbing, names_of};
use syn::visit::Visit;
use syn::{FnArg, Path, ReturnType, Type};

use super::known::Site;
use super::paths::{Segments, paths_in, segments};
use super::scope::Function;

/// Traits that a language feature, a framework or a database library calls, beyond the plumbing
/// that the attribute knows. An extractor among them may be what logs the caller in.
const TRAITS: &str = "ActiveModelBehavior Add AddAssign BitAnd BitOr BitXor BorrowMut ColumnTrait \
    Decode DeserializeSeed Div DoubleEndedIterator Encode ErrorExtensions ExactSizeIterator Extend \
    Fairing FromData FromForm FromFormField FromIterator FromParam FromRef FromRequest \
    FromRequestParts FromRow FromSql Future Index IndexMut Into IntoIterator IntoResponseParts \
    Iterator JsonSchema Layer LowerHex Mul Neg Not OperationInput OperationOutput \
    OptionalFromRequest OptionalFromRequestParts Related RelationTrait Responder ScalarType \
    Stream Sub SubAssign Sum ToOwned ToSchema ToSql ToString Transform TryInto Type UpperHex \
    Validate Visitor";

const FRAMEWORKS: &str = "actix_web aide axum poem rocket salvo utoipa_axum";
const ROUTERS: &str = "ApiRouter Catcher Endpoint HttpServiceFactory MethodRouter OpenApiRouter Resource \
    Rocket Route Router Scope ServiceConfig";

/// Other people's macros that write only types and their plumbing, or tokens.
const MACROS: &str = "allow_tables_to_appear_in_same_query always_ready bitflags forward_ready \
    include_proto joinable pin_project parse_quote quote quote_spanned stringify Token";

/// The same of Diesel's, whose names other crates use too.
const DIESEL: &str = "alias allow_columns_to_appear_in_same_group_by_clause define_sql_function \
    infix_operator postfix_operator prefix_operator sql_function table view";

/// Whether a trait of this name, unless it is the program's own, is one of those.
pub(crate) fn is_scaffolding(trait_name: &str) -> bool {
    is_plumbing(trait_name) || is_among(trait_name, TRAITS)
}

pub(super) fn writes_scaffolding(call: &Path, site: Site<'_>) -> bool {
    let (path, names) = (segments(call), &site.known.names);
    let mut meant = vec![path.clone()];
    if path.len() > 1 || !names.own_macros.contains(&path[0]) {
        meant.extend(site.origins(&path, Namespace::Macro));
        meant.extend(
            names
                .preludes
                .iter()
                .map(|it| [std::slice::from_ref(it), &path].concat()),
        );
    }
    meant.iter().any(|it| match &**it {
        [root, .., name] if root == "diesel" && is_among(name, DIESEL) => true,
        _ => it.last().is_some_and(|name| is_among(name, MACROS)),
    })
}

/// Whether the function makes a framework's router, or is part of one's wiring.
pub(super) fn builds_router(function: &Function<'_>, site: Site<'_>) -> bool {
    // Rocket's `main`, and its pages for errors.
    if names_of(function.attributes)
        .iter()
        .any(|name| is_among(name, "catch launch"))
    {
        return true;
    }
    let router = match (
        &function.signature.output,
        function.signature.inputs.first(),
    ) {
        (ReturnType::Type(_, output), _) => output,
        (ReturnType::Default, Some(FnArg::Typed(first)))
            if let Type::Reference(lent) = &*first.ty
                && lent.mutability.is_some() =>
        {
            &lent.elem
        }
        _ => return false,
    };
    let is_framework = |origin: &Segments| {
        origin
            .first()
            .is_some_and(|root| is_among(root, FRAMEWORKS))
    };
    let paths = paths_in(|paths| paths.visit_type(router));
    let mut named = paths
        .iter()
        .filter(|path| path.last().is_some_and(|name| is_among(name, ROUTERS)));
    named.any(|path| {
        let origins = site.origins(path, Namespace::Type);
        !origins.is_empty() && origins.iter().all(is_framework)
    })
}
