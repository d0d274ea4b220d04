//! Types as they are written, and the aliases and conversions that a crate declares.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use secure_core::Location;
use secure_syntax::{bare, future_output, is_among, unraw};
use syn::punctuated::Punctuated;
use syn::visit::Visit;
use syn::{
    Attribute, GenericArgument, Generics, Ident, Item, ItemImpl, ItemType, Path, PathArguments,
    ReturnType, Signature, Type, TypeParamBound,
};

use super::cfg;
use super::cfg::derived;
use super::files::SourceFile;
use super::mentions::Mentions;
use super::origins::POINTERS;
use super::paths::{Segments, inside, segments};

/// Bounds that `AccessDenied` meets, with `Into` of a box or a report of any error.
const MET: &str = "Box BoxError Debug Display Error Into Report Send Sized StdError Sync ToString";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    Named(Segments, Vec<Ty>),
    Tuple(Vec<Ty>),
    Reference,
    /// By the names of its traits.
    Dynamic(Vec<String>),
    Opaque(Vec<String>),
    /// One of the function's own.
    Parameter(String),
    Other,
}

impl Ty {
    /// What a call gives, once awaited.
    pub(super) fn returned_by(signature: &Signature) -> Self {
        match &signature.output {
            ReturnType::Default => Self::Tuple(Vec::new()),
            ReturnType::Type(_, output) => {
                Self::of(future_output(&signature.output).unwrap_or(output))
                    .under(&signature.generics)
            }
        }
    }

    /// Whether it is one `owner`, perhaps behind a pointer or in a `Result`.
    pub fn is_one(&self, owner: &str) -> bool {
        let Self::Named(path, arguments) = self else {
            return false;
        };
        let name = path.last().map_or("", String::as_str);
        let holds_one = name.ends_with("Result") || POINTERS.contains(&name);
        [owner, "Self"].contains(&name)
            || (holds_one && arguments.first().is_some_and(|it| it.is_one(owner)))
    }

    /// With the names of `generics` taken for those, and not for types that they hide.
    fn under(self, generics: &Generics) -> Self {
        match self {
            Self::Named(path, _) if generics.type_params().any(|own| own.ident == path[0]) => {
                Self::Parameter(path.join("::"))
            }
            Self::Named(path, arguments) => Self::Named(
                path,
                arguments.into_iter().map(|ty| ty.under(generics)).collect(),
            ),
            other => other,
        }
    }

    fn of(ty: &Type) -> Self {
        let traits = |bounds: &Punctuated<TypeParamBound, _>| {
            let names = bounds.iter().filter_map(|bound| match bound {
                TypeParamBound::Trait(bound) => segments(&bound.path).pop(),
                _ => None,
            });
            names.collect()
        };
        match bare(ty) {
            Type::Path(named) if named.qself.is_none() => {
                Self::Named(segments(&named.path), arguments(&named.path))
            }
            Type::Tuple(tuple) => Self::Tuple(tuple.elems.iter().map(Self::of).collect()),
            Type::Reference(_) => Self::Reference,
            Type::TraitObject(object) => Self::Dynamic(traits(&object.bounds)),
            Type::ImplTrait(opaque) => Self::Opaque(traits(&opaque.bounds)),
            _ => Self::Other,
        }
    }
}

fn arguments(path: &Path) -> Vec<Ty> {
    let Some(PathArguments::AngleBracketed(inside)) =
        path.segments.last().map(|last| &last.arguments)
    else {
        return Vec::new();
    };
    let types = inside.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(Ty::of(ty)),
        _ => None,
    });
    types.collect()
}

#[derive(Debug)]
pub(super) struct Alias {
    pub module: Segments,
    /// Each with its default.
    pub parameters: Vec<(String, Option<Ty>)>,
    pub ty: Ty,
}

/// An `impl From`, written or derived.
#[derive(Debug)]
pub(super) struct Conversion {
    pub module: Segments,
    /// `None` for any error.
    pub from: Option<Ty>,
    pub to: Ty,
    /// Whether it surely exists, and takes all that `from` says.
    pub is_sure: bool,
}

#[derive(Debug)]
pub(super) struct Defined {
    pub location: Location,
    /// Whether it is an enum in thiserror's style.
    pub takes_variant: bool,
}

/// Each path goes from after the crate's name on.
#[derive(Debug, Default)]
pub(super) struct Types {
    pub aliases: HashMap<Segments, Alias>,
    pub defined: HashMap<Segments, Defined>,
    pub conversions: Vec<Conversion>,
    /// Whether a macro may write a conversion from a denial.
    pub macros_convert: bool,
}

impl Types {
    pub fn alias(&mut self, item: &ItemType, module: &[String]) {
        let parameters = item.generics.type_params().map(|parameter| {
            (
                unraw(&parameter.ident),
                parameter.default.as_ref().map(|(_, ty)| Ty::of(ty)),
            )
        });
        let alias = Alias {
            module: module.to_vec(),
            parameters: parameters.collect(),
            ty: Ty::of(&item.ty),
        };
        self.aliases.insert(inside(module, &item.ident), alias);
    }

    /// Notes `item`, if it is a struct or an enum.
    pub fn definition<'a>(&mut self, item: &'a Item, module: &[String], file: &SourceFile) {
        let (name, attributes, variants) = match item {
            Item::Struct(item) => (&item.ident, &item.attrs, vec![(&item.attrs, &item.fields)]),
            Item::Enum(item) => {
                let variants = item
                    .variants
                    .iter()
                    .map(|variant| (&variant.attrs, &variant.fields));
                (&item.ident, &item.attrs, variants.collect())
            }
            _ => return,
        };
        let derived = Vec::from_iter(
            derived(attributes)
                .iter()
                .filter_map(|path| segments(path).pop()),
        );
        let derives = |wanted: &str| derived.iter().any(|name| name == wanted);
        let is_message = |attribute: &Attribute| {
            attribute.path().is_ident("error")
                && attribute
                    .parse_args::<Ident>()
                    .ok()
                    .is_none_or(|word| word == "transparent")
        };
        let defined = Defined {
            location: file.at(name.span()),
            takes_variant: matches!(item, Item::Enum(_))
                && variants
                    .iter()
                    .any(|(outer, _)| outer.iter().any(is_message)),
        };
        self.defined.insert(inside(module, name), defined);
        if !["Error", "From", "Snafu"].into_iter().any(derives) {
            return;
        }
        let marks = |attributes: &'a [Attribute]| {
            attributes
                .iter()
                .filter(|attribute| attribute.path().is_ident("from"))
        };
        let fields = variants.iter().flat_map(|&(outer, fields)| {
            fields.iter().map(move |field| {
                (
                    field,
                    marks(outer).chain(marks(&field.attrs)),
                    fields.len(),
                    cfg::is_on(outer).is_some(),
                )
            })
        });
        // derive_more converts from every variant, unless some are marked.
        let is_unmarked = fields
            .clone()
            .all(|(_, mut marks, ..)| marks.next().is_none());
        for (field, mut marks, count, is_always) in fields {
            let is_marked = marks.any(|mark| mark.meta.require_path_only().is_ok());
            if is_marked || derives("From") || derives("Snafu") {
                self.conversions.push(Conversion {
                    module: module.to_vec(),
                    from: Some(Ty::of(&field.ty)),
                    to: Ty::Named(vec![unraw(name)], Vec::new()),
                    is_sure: is_always
                        && (is_marked || (is_unmarked && count == 1 && derives("From"))),
                });
            }
        }
    }

    pub fn implementation(&mut self, block: &ItemImpl, module: &[String]) {
        let Some((path, _)) = &block.trait_ else {
            return;
        };
        let Some(from) = arguments(path)
            .pop()
            .filter(|_| segments(path).pop().is_some_and(|name| name == "From"))
        else {
            return;
        };
        let [from, to] = [from, Ty::of(&block.self_ty)].map(|ty| ty.under(&block.generics));
        let is_blanket = matches!(from, Ty::Parameter(_));
        let is_for_all = matches!(&to, Ty::Named(_, arguments) if arguments.iter().all(|ty| matches!(ty, Ty::Parameter(_))));
        self.conversions.push(Conversion {
            module: module.to_vec(),
            from: (!is_blanket).then_some(from),
            to,
            is_sure: is_for_all
                && cfg::is_on(&block.attrs).is_some()
                && (!is_blanket || takes_any_error(&block.generics)),
        });
    }

    pub fn macro_call(&mut self, tokens: &TokenStream) {
        let text = tokens.to_string();
        self.macros_convert |=
            text.contains("AccessDenied") || (text.contains("impl <") && text.contains("From <"));
    }
}

fn takes_any_error(generics: &Generics) -> bool {
    let bounds = Mentions::of(|bounds| bounds.visit_generics(generics));
    bounds.iter().all(|bound| {
        is_among(&bound.name, MET)
            || generics
                .type_params()
                .any(|parameter| parameter.ident == bound.name)
    })
}
