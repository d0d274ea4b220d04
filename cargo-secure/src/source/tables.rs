//! Reads `#[derive(Table)]` and `#[derive(Stored)]`.

use quote::ToTokens;
use secure_syntax::storage::Table;
use secure_syntax::unraw;
use syn::{Attribute, ItemEnum, ItemStruct, parse_quote};

use super::cfg;
use super::paths::{Segments, segments};

/// What a `#[derive(Table)]` says.
#[derive(Debug)]
pub(super) struct Layout {
    /// Its name, and how its rows hang together.
    pub table: String,
    /// Each field, with its column.
    pub columns: Vec<(String, String)>,
    /// With its schema, if it has one.
    pub name: String,
    pub rules: [Option<Segments>; 4],
}

impl Layout {
    pub fn of(item: &ItemStruct) -> Option<Self> {
        let mut item = cfg::derives(&item.attrs, "Table").then(|| item.clone())?;
        let of_fields = item.fields.iter_mut().map(|field| &mut field.attrs);
        for attributes in of_fields.chain([&mut item.attrs]) {
            let effective = cfg::effective(attributes).into_iter();
            *attributes =
                Vec::<Attribute>::from_iter(effective.map(|(meta, _)| parse_quote!(#[#meta])));
        }
        let Table {
            schema,
            name,
            columns,
            key,
            parent,
            rules,
        } = Table::of(&item).ok()?;
        let name = Vec::from_iter(schema.into_iter().chain([name])).join(".");
        let mut table = format!("table {name}");
        if let Some(((key, _), (parent, _))) = key.zip(parent) {
            let column = |field| {
                columns
                    .iter()
                    .find(|it| it.0 == unraw(&field))
                    .map_or("", |it| &it.1)
            };
            table += &format!(", whose {} names the {} above", column(parent), column(key));
        }
        let rules = rules.map(|rule| rule.as_ref().map(segments));
        Some(Self {
            table,
            columns,
            name,
            rules,
        })
    }
}

/// The variants of an enum that derives `Stored`, with their numbers and the attributes that spell them.
pub(super) fn storage(item: &ItemEnum) -> Option<String> {
    let spelling = |attributes| {
        let all = cfg::effective(attributes).into_iter().map(|(meta, _)| meta);
        let own = all.filter(|meta| {
            ["repr", "sea_orm", "sqlx", "stored"]
                .iter()
                .any(|it| meta.path().is_ident(it))
        });
        String::from_iter(own.map(|meta| format!("#[{}] ", meta.to_token_stream())))
    };
    let variants = item.variants.iter().map(|variant| {
        let number =
            (variant.discriminant.iter()).map(|(_, it)| format!(" = {}", it.to_token_stream()));
        format!(
            "{}{}{}",
            spelling(&variant.attrs),
            variant.ident,
            String::from_iter(number)
        )
    });
    cfg::derives(&item.attrs, "Stored").then(|| {
        format!(
            "{}{{ {} }}",
            spelling(&item.attrs),
            Vec::from_iter(variants).join(", ")
        )
    })
}
