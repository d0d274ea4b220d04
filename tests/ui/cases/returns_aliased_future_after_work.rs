use secure_runtime::secured;

type Later = std::pin::Pin<Box<dyn Future<Output = Result<(), secure_runtime::AccessDenied>>>>;

#[secured(access = "denyAll")]
pub fn find() -> Later {
    Box::pin(std::future::ready(Ok(())))
}

fn main() {}
