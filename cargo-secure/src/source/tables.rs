//! Reads `#[derive(Table)]`.

use secure_syntax::storage::Table;
use secure_syntax::unraw;
use syn::{Attribute, ItemStruct, parse_quote};

use super::cfg;

/// What a `#[derive(Table)]` says.
#[derive(Debug)]
pub(super) struct Layout {
    /// Its name, and how its rows hang together.
    pub table: String,
    /// Each field, with its column.
    pub columns: Vec<(String, String)>,
}

impl Layout {
    pub fn of(item: &ItemStruct) -> Option<Self> {
        let is_table =
            |path: &syn::Path| path.segments.last().is_some_and(|it| it.ident == "Table");
        let mut item = cfg::derived(&item.attrs)
            .iter()
            .any(is_table)
            .then(|| item.clone())?;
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
        } = Table::of(&item).ok()?;
        let mut table = format!(
            "table {}",
            Vec::from_iter(schema.into_iter().chain([name])).join(".")
        );
        if let Some(((key, _), (parent, _))) = key.zip(parent) {
            let column = |field| {
                columns
                    .iter()
                    .find(|it| it.0 == unraw(&field))
                    .map_or("", |it| &it.1)
            };
            table += &format!(", whose {} names the {} above", column(parent), column(key));
        }
        Some(Self { table, columns })
    }
}
