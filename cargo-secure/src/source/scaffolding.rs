//! Functions that serve no caller, so that no pointcut is meant for them.

use secure_syntax::{is_plumbing, names_of};
use syn::visit::{self, Visit};
use syn::{FnArg, Path, ReturnType, Type};

use super::origins::Origins;
use super::paths::segments;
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

const FRAMEWORKS: &str = "actix_web aide axum rocket utoipa_axum";
const ROUTERS: &str = "ApiRouter Catcher HttpServiceFactory MethodRouter OpenApiRouter Resource \
    Rocket Route Router Scope ServiceConfig";

/// Other people's macros that write only types and their plumbing.
const MACROS: &str = "allow_tables_to_appear_in_same_query always_ready bitflags diesel::table \
    forward_ready include_proto joinable pin_project";

fn has(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|known| known == name)
}

/// Whether a trait of this name, unless it is the program's own, is one of those.
pub(crate) fn is_scaffolding(trait_name: &str) -> bool {
    is_plumbing(trait_name) || has(TRAITS, trait_name)
}

pub(super) fn writes_scaffolding(call: &Path) -> bool {
    let path = segments(call);
    has(MACROS, &path.join("::")) || path.last().is_some_and(|name| has(MACROS, name))
}

/// Whether the function makes a framework's router, or is part of one's wiring.
pub(super) fn builds_router(function: &Function<'_>, module: &[String], origins: &Origins) -> bool {
    // Rocket's `main`, and its pages for errors.
    if names_of(function.attributes)
        .iter()
        .any(|name| has("catch launch", name))
    {
        return true;
    }
    let signature = function.signature;
    let mut search = Search {
        module,
        origins,
        is_found: false,
    };
    match (&signature.output, signature.inputs.first()) {
        (ReturnType::Type(_, output), _) => search.visit_type(output),
        (ReturnType::Default, Some(FnArg::Typed(first))) => {
            if let Type::Reference(lent) = &*first.ty
                && lent.mutability.is_some()
            {
                search.visit_type(&lent.elem);
            }
        }
        _ => {}
    }
    search.is_found
}

struct Search<'a> {
    module: &'a [String],
    origins: &'a Origins,
    is_found: bool,
}

impl Visit<'_> for Search<'_> {
    fn visit_path(&mut self, path: &Path) {
        let written = segments(path);
        if written.last().is_some_and(|name| has(ROUTERS, name)) {
            let origins = self.origins.of(&written, self.module);
            let is_framework =
                |origin: &Vec<String>| origin.first().is_some_and(|root| has(FRAMEWORKS, root));
            self.is_found |= !origins.is_empty() && origins.iter().all(is_framework);
        }
        visit::visit_path(self, path);
    }
}
