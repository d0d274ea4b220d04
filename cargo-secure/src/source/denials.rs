//! Whether a return type can hold a denial, as far as source tells what rustc will say.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use secure_core::Location;
use secure_syntax::{Namespace, Resolution, is_among};

use super::paths::Segments;
use super::written::Ty;
use super::{Exposure, Placed, Source};

/// The arguments of aliases are followed this far. Then nothing is known of the type, and no fix is written.
const MAX_STEPS: usize = 12;

/// Other crates' errors that take a denial, and results with such an error: the crate, the names,
/// and the feature of `secure-runtime` that it needs.
const TAKERS: [(&str, &str, Option<&str>); 13] = [
    ("actix_web", "Error Result", Some("actix")),
    ("anyhow", "Error Result", None),
    ("async_graphql", "Error FieldError FieldResult Result", None),
    ("axum", "BoxError", None),
    (
        "axum",
        "ErrorResponse Response Result StatusCode",
        Some("axum"),
    ),
    ("color_eyre", "Report Result", None),
    ("eyre", "Report Result", None),
    ("http", "StatusCode", Some("axum")),
    ("hyper", "StatusCode", Some("axum")),
    ("std::io", "Error Result", None),
    ("tokio::io", "Error Result", None),
    ("tonic", "Result Status", Some("tonic")),
    ("tower", "BoxError", None),
];

/// Why a return type cannot hold a denial.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Lack {
    NoResult,
    /// It is an `impl` of this trait, so only the body has its type.
    Opaque(String),
    /// The program's own error has no `From<AccessDenied>`.
    Conversion {
        name: String,
        location: Location,
        takes_variant: bool,
    },
    /// Its error is another crate's, so nobody can add one.
    Foreign(String),
    Feature(&'static str),
    /// Nothing shows whether this type has one.
    Unknown(String),
}

/// A type, and the place where it is written.
#[derive(Clone)]
struct Written<'a> {
    ty: &'a Ty,
    source: &'a Source,
    module: &'a [String],
    /// What the parameters of the alias around it stand for.
    given: Rc<HashMap<&'a str, Written<'a>>>,
}

enum Meaning<'a> {
    Own(&'a Source, Segments),
    /// Each path that it may have, the likeliest first, and its arguments.
    Foreign(Vec<Segments>, Vec<Written<'a>>),
    Unnamed(Written<'a>),
}

impl<'a> Written<'a> {
    fn new(ty: &'a Ty, source: &'a Source, module: &'a [String]) -> Self {
        Self {
            ty,
            source,
            module,
            given: Rc::default(),
        }
    }

    fn beside(&self, ty: &'a Ty) -> Self {
        Self { ty, ..self.clone() }
    }
}

pub(crate) struct Denials<'a> {
    /// All that were read.
    pub crates: &'a BTreeMap<usize, Source>,
}

impl<'a> Denials<'a> {
    pub fn returned_by(&self, Placed { source, body }: Placed<'a>) -> Result<(), Lack> {
        let is_result = matches!(&body.output, Ty::Named(path, _) if path.last().is_some_and(|name| name == "Result" || name == "FieldResult"));
        // async-graphql puts a resolver's plain value into a `Result` of its own.
        if body.exposure == Some(Exposure::Resolver) && !is_result {
            return Ok(());
        }
        let features = &source.runtime.features;
        let feature = match self.meaning(
            Written::new(&body.output, source, &body.path.module),
            MAX_STEPS,
        ) {
            Meaning::Unnamed(Written {
                ty: Ty::Opaque(traits),
                ..
            }) => return Err(Lack::Opaque(traits.join(" + "))),
            Meaning::Foreign(paths, arguments) => match (name(&paths), &*arguments) {
                ("Result", [_, error]) => self.error(error.clone())?,
                ("Response", []) if is_from(&paths, "axum") => Some("axum"),
                ("HttpResponse", []) if is_from(&paths, "actix_web") => Some("actix"),
                (name, _) if name.ends_with("Result") => taker(&paths)?,
                _ => return Err(Lack::NoResult),
            },
            _ => return Err(Lack::NoResult),
        };
        match feature {
            Some(feature) if !features.iter().any(|known| known == feature) => {
                Err(Lack::Feature(feature))
            }
            _ => Ok(()),
        }
    }

    /// The feature with which `error` takes a denial.
    fn error(&self, error: Written<'a>) -> Result<Option<&'static str>, Lack> {
        let is_named = |ty: &Written<'a>, wanted| matches!(self.meaning(ty.clone(), MAX_STEPS), Meaning::Foreign(paths, _) if name(&paths) == wanted);
        match self.meaning(error, MAX_STEPS) {
            Meaning::Own(source, path) => self.own(source, &path).map(|()| None),
            Meaning::Foreign(paths, arguments) => match (name(&paths), &*arguments) {
                ("AccessDenied", []) => Ok(None),
                ("Box", [inner]) if let Ty::Dynamic(traits) = inner.ty => {
                    match is_any_error(traits) {
                        true => Ok(None),
                        false => Err(Lack::Foreign(format!("`Box<dyn {}>`", traits.join(" + ")))),
                    }
                }
                ("Response", [_]) | ("Box", _) => Err(Lack::Unknown(paths[0].join("::"))),
                _ => taker(&paths),
            },
            Meaning::Unnamed(written) => match written.ty {
                Ty::Tuple(parts) if let [status, text] = &**parts => {
                    let (status, is_lent) = (written.beside(status), matches!(text, Ty::Reference));
                    match is_named(&status, "StatusCode")
                        && (is_lent || is_named(&written.beside(text), "String"))
                    {
                        true => self.error(status),
                        false => Err(Lack::Foreign("a tuple".to_owned())),
                    }
                }
                Ty::Parameter(name) => Err(Lack::Foreign(format!("the parameter `{name}`"))),
                _ => Err(Lack::Foreign("a type with no name".to_owned())),
            },
        }
    }

    fn own(&self, source: &'a Source, path: &Segments) -> Result<(), Lack> {
        let mut is_doubtful = source.types.macros_convert;
        for conversion in &source.types.conversions {
            let meaning =
                |ty| self.meaning(Written::new(ty, source, &conversion.module), MAX_STEPS);
            let is_denial = |from| matches!(meaning(from), Meaning::Foreign(paths, _) if name(&paths) == "AccessDenied");
            if conversion.from.as_ref().is_none_or(is_denial)
                && matches!(meaning(&conversion.to), Meaning::Own(_, to) if to == *path)
            {
                if conversion.is_sure {
                    return Ok(());
                }
                is_doubtful = true;
            }
        }
        match (source.types.defined.get(path), path.last()) {
            (Some(defined), Some(name)) if !is_doubtful => Err(Lack::Conversion {
                name: name.clone(),
                location: defined.location.clone(),
                takes_variant: defined.takes_variant,
            }),
            _ => Err(Lack::Unknown(source.path_of(path))),
        }
    }

    fn meaning(&self, written: Written<'a>, steps: usize) -> Meaning<'a> {
        let (Ty::Named(path, arguments), Some(steps)) = (written.ty, steps.checked_sub(1)) else {
            return Meaning::Unnamed(written);
        };
        if let [only] = &**path
            && let Some(given) = written.given.get(&**only)
        {
            return self.meaning(given.clone(), steps);
        }
        let arguments = Vec::from_iter(arguments.iter().map(|ty| written.beside(ty)));
        let (source, module) = (written.source, written.module);
        let lookup = source.lookup(self.crates, module);
        let found = source
            .origins
            .resolver
            .resolve(path, module, Namespace::TypeOrAlias);
        let Some((source, inside)) = found.iter().find_map(|it| lookup.definition(it)) else {
            let mut foreign = source.origins.of(path, module, Namespace::TypeOrAlias);
            // What a glob of another crate gives is a guess, so the name as it is written comes first.
            if !matches!(found[..], [Resolution::Foreign(_), ..]) {
                foreign.insert(0, path.clone());
            }
            return Meaning::Foreign(foreign, arguments);
        };
        let Some(alias) = source.types.aliases.get(&inside) else {
            return Meaning::Own(source, inside);
        };
        let mut arguments = arguments.into_iter();
        let given = alias.parameters.iter().filter_map(|(name, default)| {
            let default = || Some(Written::new(default.as_ref()?, source, &alias.module));
            Some((name.as_str(), arguments.next().or_else(default)?))
        });
        let given = Rc::new(given.collect());
        self.meaning(
            Written {
                given,
                ..Written::new(&alias.ty, source, &alias.module)
            },
            steps,
        )
    }
}

/// A box of these traits is made from any error. With `Send` alone, it is not.
fn is_any_error(traits: &[String]) -> bool {
    let has = |name: &str| traits.iter().any(|known| known == name);
    traits.iter().any(|name| name.ends_with("Error")) && has("Send") == has("Sync")
}

fn name(paths: &[Segments]) -> &str {
    paths
        .first()
        .and_then(|path| path.last())
        .map_or("", String::as_str)
}

fn is_from(paths: &[Segments], start: &str) -> bool {
    paths
        .iter()
        .any(|path| path.join("::").starts_with(&format!("{start}::")))
}

fn taker(paths: &[Segments]) -> Result<Option<&'static str>, Lack> {
    let known = TAKERS
        .iter()
        .find(|(start, names, _)| is_from(paths, start) && is_among(name(paths), names));
    let shown = paths
        .first()
        .map(|path| path.join("::"))
        .unwrap_or_default();
    match known {
        Some((.., feature)) => Ok(*feature),
        None if name(paths) == "String"
            || (is_from(paths, "rocket") && name(paths) == "Status") =>
        {
            Err(Lack::Foreign(format!("`{shown}`")))
        }
        None => Err(Lack::Unknown(shown)),
    }
}
