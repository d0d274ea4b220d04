use secure_runtime::{AccessDenied, secured};

struct Orders;

#[secured(always = "#tenant == principal", access = "hasRole('USER')")]
impl Orders {
    #[secured(access = "permitAll")]
    pub fn count(&self) -> Result<u8, AccessDenied> {
        Ok(0)
    }
}

fn main() {}
