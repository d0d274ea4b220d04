//! A program with one of each warning of strictness 2, beside the correct code that looks most like it.
//! A comment on each line says what must be found there.

#![allow(dead_code, unused_variables)]

use secure_runtime::{AccessDenied, rule, secured};

type Outcome = Result<(), AccessDenied>;

#[derive(secure_runtime::Role)]
enum Role {
    #[role(includes(User))]
    Admin,
    User,
    Auditor,
    Clerk,
}

struct Orders;

#[rustfmt::skip]
#[secured(access = "hasRole(Role::User) and #owner == principal")]
impl Orders {
    #[secured(access = "hasRole(Role::Admin)")] // wider-than-block
    pub fn purge(&self) -> Outcome { Ok(()) }
    #[secured(access = "hasRole('ADMIN') and #owner == principal")]
    pub fn close(&self, owner: &str) -> Outcome { Ok(()) }
    #[secured(always = "#owner == principal", access = "hasRole(Role::Admin)")]
    pub fn reopen(&self, owner: &str) -> Outcome { Ok(()) }
    #[secured(access = "permitAll")]
    pub fn version(&self) {}
    #[secured(access = "hasRole(Role::Auditor)", acknowledge("wider-than-block", "auditors see all"))]
    pub fn audit(&self) -> Outcome { Ok(()) }
}

#[rustfmt::skip]
#[secured(access = "isAuthenticated()")]
mod rules {
    use super::*;

    #[secured(access = "#owner == principal")]
    pub fn own(owner: &str) -> Outcome { Ok(()) }
    #[secured(access = "hasIpAddress('10.0.0.0/8')")] // wider-than-block
    pub mod inside { pub fn a() -> super::Outcome { Ok(()) } pub fn b() -> super::Outcome { Ok(()) } }

    #[secured(access = "hasRole('ADMIN') or hasRole('USER') and #id > 0")] // mixed-and-or
    pub fn loose(id: u8) -> Outcome { Ok(()) }
    #[secured(access = "isAuthenticated() && (#id > 1 && #id < 5 || #id == 9)")] // mixed-and-or
    pub fn loose_inside(id: u8) -> Outcome { Ok(()) }
    #[secured(access = "hasRole('ADMIN') or (hasRole('USER') and #id > 0)")]
    pub fn tight(id: u8) -> Outcome { Ok(()) }

    #[secured(access = "isAuthenticated() and !hasAuthority('banned:*')")] // wildcard-role
    pub fn post() -> Outcome { Ok(()) }
    #[secured(access = "isAuthenticated() and !@is_muted()")] // wildcard-role
    pub fn reply() -> Outcome { Ok(()) }
    #[secured(access = "hasAuthority('orders:*') and @is_welcome()")]
    pub fn order() -> Outcome { Ok(()) }

    #[secured(post = "returnObject == principal")] // late-write
    pub fn bump(count: &mut u8) -> Result<String, AccessDenied> { Ok(String::new()) }
    impl Orders {
        #[secured(access = "hasRole('USER')", post_filter = "filterObject == principal")] // late-write
        pub fn drain(&mut self) -> Result<Vec<String>, AccessDenied> { Ok(Vec::new()) }
        #[secured(access = "#owner == principal", post = "returnObject == principal")]
        pub fn take(&mut self, owner: &str) -> Result<String, AccessDenied> { Ok(String::new()) }
        #[secured(post = "returnObject == principal")]
        pub fn peek(&self, edit: impl Fn(&mut u8)) -> Result<String, AccessDenied> { Ok(String::new()) }
    }
}

#[rule("hasAuthority('muted:*')")]
fn is_muted();

#[rule("isAuthenticated() and !hasAnyAuthority('away', 'gone:*')")] // wildcard-role
fn is_welcome();

#[rustfmt::skip]
mod batches {
    use super::*;

    #[secured(access = "#owners.all(|owner| owner == principal)")] // empty-all
    pub fn remove(owners: &[String]) -> Outcome { Ok(()) }
    #[secured(access = "!#rivals.any(|rival| rival == principal)")] // empty-all
    pub fn join(rivals: &[String]) -> Outcome { Ok(()) }
    #[secured(access = "!#bans.any(|ban| ban.0 == #id and ban.1 == principal)")] // empty-all
    pub fn post(id: u8, bans: &[(u8, String)]) -> Outcome { Ok(()) }
    #[secured(access = "#docs.all(|doc| doc.0 != #id or doc.1 == principal)")] // empty-all
    pub fn edit(id: u8, docs: &[(u8, String)]) -> Outcome { Ok(()) }
    #[secured(access = "#docs.all(|doc| doc.0 or doc.1 == principal)")]
    pub fn show(docs: &[(bool, String)]) -> Outcome { Ok(()) }
    #[secured(access = "isAuthenticated() and #owners.all(|owner| owner == principal)")]
    pub fn purge(owners: &[String]) -> Outcome { Ok(()) }
    #[secured(access = "!#locks.any(|lock| lock == #id)")]
    pub fn close(id: u8, locks: &[u8]) -> Outcome { Ok(()) }
    #[secured(access = "#owners.any(|owner| owner == principal)")]
    pub fn read(owners: &[String]) -> Outcome { Ok(()) }
    #[secured(access = "#sizes.all(|size| size < 10)")]
    pub fn upload(sizes: &[u8]) -> Outcome { Ok(()) }
    #[secured(access = "isAuthenticated() and #sizes.all(|size| !hasAuthority('big:*') and size > 0)")] // wildcard-role
    pub fn resize(sizes: &[u8]) -> Outcome { Ok(()) }
}

mod ports {
    pub trait Store<T> {
        #[secure_runtime::secured(access = "hasRole('USER')")]
        fn clear(&self) -> super::Outcome {
            Ok(())
        }
    }
}

use ports::Store as Rows;

#[rustfmt::skip]
#[secured(access = "isAuthenticated()")]
impl Rows<u8> for Orders { fn clear(&self) -> Outcome { Ok(()) } } // wider-override

#[rustfmt::skip]
#[secured(access = "hasRole(Role::Admin)")]
impl Rows<u16> for Orders { fn clear(&self) -> Outcome { Ok(()) } }

trait Store {
    fn clear(&self) -> Outcome;
}

#[rustfmt::skip]
#[secured(access = "isAuthenticated()")]
impl Store for Orders { fn clear(&self) -> Outcome { Ok(()) } }
