use secure_runtime::secured;

trait IntoResponse {}

impl IntoResponse for String {}

#[secured(access = "hasRole('A')")]
async fn f() -> impl IntoResponse {
    String::new()
}

fn main() {}
