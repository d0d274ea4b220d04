#[derive(secure_query::Table, sqlx::FromRow)]
#[table(name = "share")]
struct Share {
    #[sqlx(rename = "doc_id")]
    #[table(column = "document")]
    doc: i64,
}

fn main() {}
