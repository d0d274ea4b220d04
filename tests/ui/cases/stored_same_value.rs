#[derive(secure_query::Stored)]
enum State {
    Open,
    #[stored(value = "Open")]
    Secret,
}

fn main() {}
