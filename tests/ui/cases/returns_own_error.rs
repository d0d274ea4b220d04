use secure_runtime::secured;

pub struct AppError;

#[secured(access = "denyAll")]
pub fn add() -> Result<(), AppError> {
    Ok(())
}

fn main() {}
