use secure_runtime::rule;

#[derive(PartialEq)]
struct TeamId(i64);

struct Doc {
    team: Option<TeamId>,
}

struct User {
    teams: Vec<TeamId>,
}

secure_runtime::declare_principal!(User);

#[rule("#doc.team in principal.teams", query)]
fn may_read(doc: &Doc);

fn main() {
    let _ = may_read::condition();
}
