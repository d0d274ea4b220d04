#[derive(secure_query::Stored)]
enum State {
    #[stored(rename = "open")]
    Open,
}

fn main() {}
