use secure_runtime::secured;

macro_rules! items {
    ({ $($item:item)* }) => { $($item)* };
}

#[secured(access = "hasRole('ADMIN')")]
mod admin {
    pub const PURGE: fn() = {
        items!({ fn purge() {} });
        purge
    };
}

fn main() {}
