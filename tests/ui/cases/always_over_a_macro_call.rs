use secure_runtime::secured;

macro_rules! getters {
    () => {};
}

struct Orders;

#[secured(always = "hasRole('USER')")]
impl Orders {
    #[secured(access = "permitAll")]
    getters!();
}

fn main() {}
