use secure_runtime::{AccessDenied, secured};

struct User {
    id: u64,
}

secure_runtime::declare_principal!(User);

impl User {
    fn leads(&self, team: u64) -> bool {
        self.id == team
    }
}

#[secured(access = "principal.leads(#team)")]
fn f(team: u64) -> Result<(), AccessDenied> {
    Ok(())
}

fn main() {}
