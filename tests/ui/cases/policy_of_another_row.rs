#[derive(secure_query::Table)]
#[table(name = "doc", read = may_read)]
struct Doc {
    owner: String,
}

struct Note {
    owner: String,
}

#[secure_runtime::rule("#note.owner == principal", query)]
fn may_read(note: &Note);

fn main() {}
