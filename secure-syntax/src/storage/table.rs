//! `#[derive(Table)]`. It takes the names that a library's attributes give, so that nobody has to say them twice.

use proc_macro2::Span;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Attribute, Error, Expr, Field, Fields, Ident, ItemStruct, Path, Result, Type};

use super::attributes::{in_case, metas, setting, text};
use crate::keys::{Keys, filled};
use crate::signature::{last_name, unraw};

/// The attributes of a field that has no column, or whose column does not hold its value.
const NO_COLUMN: [(&str, &[&str]); 3] = [
    ("sqlx", &["skip", "flatten", "json"]),
    ("sea_orm", &["ignore", "has_one", "has_many", "belongs_to"]),
    ("diesel", &["embed"]),
];

/// Where a struct is stored.
pub struct Table {
    /// The schema, if it is not the connection's own.
    pub schema: Option<String>,
    /// The table's name.
    pub name: String,
    /// Each field that has a column, with that.
    pub columns: Vec<(String, String)>,
    /// The field that tells its rows apart.
    pub key: Option<(Ident, Type)>,
    /// The field that has the key of the row above.
    pub parent: Option<(Ident, Type)>,
    /// The rules for reading, inserting, updating and deleting a row.
    pub rules: [Option<Path>; 4],
}

/// A name, who gives it, and where.
type Said = (String, &'static str, Span);

impl Table {
    /// Reads the attributes of `item` and of its fields.
    pub fn of(item: &ItemStruct) -> Result<Self> {
        let refuse = |message| Err(Error::new_spanned(&item.ident, message));
        if !matches!(item.fields, Fields::Named(_)) || !item.generics.params.is_empty() {
            return refuse("#[derive(Table)] goes on a struct with named fields, and no generics");
        }
        let (attributes, mut names, mut schemas) = (&item.attrs, Vec::new(), Vec::new());
        let (mut key, mut parent) = (None, None);
        let [mut read, mut write, mut insert, mut update, mut delete] = Default::default();
        let keys = "name schema key parent read write insert update delete";
        read_own(attributes, keys, |name, input| {
            match name {
                "name" => names.push(own_name(input, "table's name")?),
                "schema" => schemas.push(own_name(input, "schema")?),
                "key" => key = Some(field_named(input, item)?),
                "parent" => parent = Some(field_named(input, item)?),
                "read" => rule(&mut read, input)?,
                "write" => rule(&mut write, input)?,
                "insert" => rule(&mut insert, input)?,
                "update" => rule(&mut update, input)?,
                _ => rule(&mut delete, input)?,
            }
            Ok(())
        })?;
        names.extend(said(attributes, "sea_orm", "table_name"));
        names.extend(said(attributes, "diesel", "table_name"));
        schemas.extend(said(attributes, "sea_orm", "schema_name"));
        let Some(name) = agreed(names)? else {
            return refuse("the table has no name\nhelp: add #[table(name = \"..\")]");
        };
        let marked = Vec::from_iter(
            item.fields
                .iter()
                .filter(|it| has(&it.attrs, "sea_orm", &["primary_key"])),
        );
        let key = key.or_else(|| marked.as_array().and_then(|[only]| described(only)));
        if parent.is_some() && key.is_none() {
            return refuse(
                "a tree needs its key\nhelp: add `key = id`, with the field that a parent names",
            );
        }
        let mut columns = Vec::new();
        for field in &item.fields {
            let name = field.ident.as_ref().map(unraw).unwrap_or_default();
            columns.extend(column(field, &name, attributes)?.map(|column| (name, column)));
        }
        let [insert, update, delete] = [insert, update, delete].map(|own| own.or(write.clone()));
        Ok(Self {
            rules: [read, insert, update, delete],
            schema: agreed(schemas)?,
            name,
            columns,
            key,
            parent,
        })
    }
}

/// `of_struct` are the attributes of the struct that has the field.
fn column(field: &Field, name: &str, of_struct: &[Attribute]) -> Result<Option<String>> {
    let mut names = Vec::new();
    read_own(&field.attrs, "column", |_, input| {
        names.push(own_name(input, "column")?);
        Ok(())
    })?;
    if names.is_empty()
        && NO_COLUMN
            .iter()
            .any(|(library, words)| has(&field.attrs, library, words))
    {
        return Ok(None);
    }
    for (library, key) in [
        ("sqlx", "rename"),
        ("sea_orm", "column_name"),
        ("diesel", "column_name"),
    ] {
        match (
            said(&field.attrs, library, key),
            said(of_struct, library, "rename_all"),
        ) {
            (Some(own), _) => names.push(own),
            (None, Some((case, library, at))) => {
                let unknown = || Error::new(at, "#[derive(Table)] does not know this case");
                names.push((in_case(name, &case).ok_or_else(unknown)?, library, at));
            }
            (None, None)
                if library == "sea_orm" && said(of_struct, library, "table_name").is_some() =>
            {
                names.extend(
                    in_case(name, "snake_case").map(|it| (it, library, field.ident.span())),
                );
            }
            (None, None) => {}
        }
    }
    Ok(agreed(names)?.or_else(|| Some(name.to_owned())))
}

/// The one name that all give.
fn agreed(names: Vec<Said>) -> Result<Option<String>> {
    let mut names = names.into_iter();
    let Some((name, first, at)) = names.next() else {
        return Ok(None);
    };
    match names.find(|(other, ..)| *other != name) {
        Some((other, second, _)) => Err(Error::new(
            at,
            format!(
                "#[{first}] calls this `{name}`, and #[{second}] calls it `{other}`\n\
             help: keep the one that the database has; #[derive(Table)] reads those of sqlx, SeaORM and Diesel"
            ),
        )),
        None => Ok(Some(name)),
    }
}

/// What `#[library(key = ..)]` says, as a text or as Diesel's path.
fn said(attributes: &[Attribute], library: &'static str, key: &str) -> Option<Said> {
    let value = setting(attributes, &[(library, key)])?;
    let name = match &value {
        Expr::Path(path) => last_name(&path.path),
        other => text(other),
    };
    Some((name?, library, value.span()))
}

fn has(attributes: &[Attribute], library: &str, words: &[&str]) -> bool {
    metas(attributes, library).any(|meta| words.iter().any(|word| meta.path().is_ident(word)))
}

/// Has `read` take the value of each key of each `#[table(..)]`.
fn read_own(
    attributes: &[Attribute],
    keys: &'static str,
    mut read: impl FnMut(&str, ParseStream<'_>) -> Result<()>,
) -> Result<()> {
    let mut own = attributes.iter().filter(|it| it.path().is_ident("table"));
    own.try_for_each(|attribute| {
        attribute.parse_args_with(|input: ParseStream<'_>| {
            let mut keys = Keys::new(keys);
            while let Some(key) = keys.next(input)? {
                read(key, input)?;
            }
            Ok(())
        })
    })
}

fn own_name(input: ParseStream<'_>, what: &str) -> Result<Said> {
    let name = filled(input, what, "write it as the database has it")?;
    Ok((name.value(), "table", name.span()))
}

/// Two `#[table(..)]` could each give one.
fn rule(place: &mut Option<Path>, input: ParseStream<'_>) -> Result<()> {
    let help = "help: name a #[rule(.., query)], with no quotes, as in `read = may_read`";
    let path = Path::parse_mod_style(input)
        .map_err(|error| Error::new(error.span(), format!("expected a rule\n{help}")))?;
    match place.replace(path) {
        Some(first) => Err(Error::new_spanned(
            first,
            "this is replaced by a second rule\nhelp: keep one",
        )),
        None => Ok(()),
    }
}

fn field_named(input: ParseStream<'_>, item: &ItemStruct) -> Result<(Ident, Type)> {
    let help = "help: name a field of this struct, with no quotes, as in `key = id`";
    let name: Ident = input
        .parse()
        .map_err(|error| Error::new(error.span(), format!("expected a field\n{help}")))?;
    let found = item
        .fields
        .iter()
        .filter_map(described)
        .find(|(own, _)| *own == name);
    found.ok_or_else(|| {
        Error::new(
            name.span(),
            format!("`{}` has no field `{name}`\n{help}", item.ident),
        )
    })
}

fn described(field: &Field) -> Option<(Ident, Type)> {
    Some((field.ident.clone()?, field.ty.clone()))
}
