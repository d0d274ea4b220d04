#[derive(secure_query::Stored)]
#[repr(u8)]
enum State {
    Open,
    #[stored(value = 0)]
    Secret,
}

fn main() {}
