struct Doc {
    org: i64,
}

fn main() {
    let _ = secure_query::Condition::All.column(secure_query::field!(Doc, ogr), "org_id");
}
