//! A program with one of each warning, beside the correct code that looks most like it. A comment
//! on each line says what `verify_strict` must find there.

#![allow(dead_code)]

use secure_runtime::{AccessDenied, protect_crud, protect_pointcut, rule, secured};

type Outcome = Result<(), AccessDenied>;

struct User {
    id: u32,
    banned_at: Option<u64>,
}

secure_runtime::declare_principal!(User);

#[rule("hasRole('BANNED')")]
fn is_banned();

#[rule("principal.banned_at != null")]
fn is_suspended();

protect_crud! { within = "crate::service", read = "ROLE_READER", write = "ROLE_EDITOR" }

protect_pointcut! {
    "execution(* grant*(..)) || execution(* revoke*(..))" => "ROLE_ADMIN", // idle-pointcut-part
    "execution(* lock*(..)) || execution(* unlock*(..))" => "ROLE_ADMIN",
    acknowledge("idle-pointcut-part", "nothing unlocks yet"),
    "within(crate::Vault)" => "ROLE_ADMIN", // replaced-pointcut
    "within(crate::Safe)" => "isAuthenticated()",
    "within(crate..*)" => "isAuthenticated()",
}

#[rustfmt::skip]
#[secured]
mod rules {
    use super::*;

    pub fn grant() -> Outcome { Ok(()) }
    pub fn lock() -> Outcome { Ok(()) }

    #[secured(access = "!hasRole('BANNED')")] // anonymous-by-negation
    pub fn comment() -> Outcome { Ok(()) }
    #[secured(access = "principal != 'eve' or hasRole('ADMIN')")] // anonymous-by-negation
    pub fn vote() -> Outcome { Ok(()) }
    #[secured(access = "isAuthenticated() and !hasRole('BANNED')")]
    pub fn reply() -> Outcome { Ok(()) }
    #[secured(access = "!isAuthenticated()")]
    pub fn register() -> Outcome { Ok(()) }
    #[secured(access = "!hasRole('BANNED')", acknowledge("anonymous-by-negation", "it is public"))]
    pub fn read() -> Outcome { Ok(()) }

    #[secured(access = "!@is_banned()")] // anonymous-by-negation
    pub fn post() -> Outcome { Ok(()) }
    #[secured(access = "isAuthenticated() and !@is_banned()")]
    pub fn quote() -> Outcome { Ok(()) }
    #[secured(access = "principal.banned_at == null")] // anonymous-by-negation
    pub fn like() -> Outcome { Ok(()) }
    #[secured(access = "principal.id != null and principal.banned_at == null")]
    pub fn share() -> Outcome { Ok(()) }
    #[secured(access = "isAuthenticated() and principal.banned_at == null")] // missing-principal
    pub fn follow() -> Outcome { Ok(()) }
    #[secured(access = "hasRole('ADMIN') or (hasRole('READER') and !@is_suspended())")] // missing-principal
    pub fn flag() -> Outcome { Ok(()) }
    #[secured(access = "principal.id == 1 and !@is_suspended()")]
    pub fn pin() -> Outcome { Ok(()) }

    #[secured(access = "hasAnyRole('ADMIN, EDITOR')")] // comma-in-role
    pub fn edit() -> Outcome { Ok(()) }
    #[secured(access = "hasAuthority('cn=staff,ou=groups')")]
    pub fn enter() -> Outcome { Ok(()) }

    #[secured(access = "#amount < '500'")] // text-order
    pub fn pay(amount: &str) -> Outcome { Ok(()) }
    #[secured(access = "#tier >= 'Gold'")] // text-order
    pub fn lounge(tier: &str) -> Outcome { Ok(()) }
    #[secured(access = "#day < '2027-01-01'")]
    pub fn book(day: &str) -> Outcome { Ok(()) }

    #[secured(access = "isAuthenticated() and !hasRole('EDITRO')")] // doubtful-role
    pub fn review() -> Outcome { Ok(()) }

    #[secured(access = "isAuthenticated() or hasRole('ADMIN')")] // always-true
    pub fn manage() -> Outcome { Ok(()) }
    #[secured(access = "hasRole('ADMIN') and #owner == #owner")] // always-true
    pub fn own(owner: &str) -> Outcome { Ok(()) }
    #[secured(access = "#table != 'users' or #table != 'keys'")] // always-true
    pub fn dump(table: &str) -> Outcome { Ok(()) }
    #[secured(access = "isAuthenticated() or #table != 'keys' or #owner != 'root'")]
    pub fn browse(table: &str, owner: &str) -> Outcome { Ok(()) }

    #[secured(access = "isAuthenticated() and (!hasRole('BANNED') or !hasRole('MUTED'))")] // always-true
    pub fn chat() -> Outcome { Ok(()) }

    #[secured(post = "hasRole('ADMIN')")] // late-check
    pub fn wipe() -> Outcome { Ok(()) }
    #[secured(post = "returnObject == principal")] // late-check
    pub fn remove_note() -> Result<String, AccessDenied> { Ok(String::new()) }
    #[secured(access = "#owner == principal", post = "returnObject == principal")]
    pub fn update_note(owner: &str) -> Result<String, AccessDenied> { Ok(String::new()) }
    #[secured(post = "returnObject == principal")]
    pub fn address() -> Result<String, AccessDenied> { Ok(String::new()) }
}

#[rustfmt::skip]
#[secured]
mod service {
    pub fn find() -> super::Outcome { Ok(()) }
    pub fn delete() -> super::Outcome { Ok(()) } // no-crud-verb
}

struct Vault;
struct Safe;

#[secured(access = "isAuthenticated()")]
impl Vault {
    pub fn open(&self) -> Outcome {
        Ok(())
    }
}

#[secured(access = "ROLE_ADMIN")]
impl Safe {
    pub fn open(&self) -> Outcome {
        Ok(())
    }
}

trait Store {
    #[secured(access = "isAuthenticated()")]
    fn clear(&self) -> Outcome {
        Ok(())
    }
}

#[secured(access = "ROLE_ADMIN")]
impl Store for Vault {} // wider-default

struct Crypt;

#[secured(always = "ROLE_ADMIN")]
impl Store for Crypt {} // wider-default

#[secured(access = "ROLE_ADMIN")]
impl Store for Safe {
    fn clear(&self) -> Outcome {
        Ok(())
    }
}

#[test]
fn each_warning_fails_the_strict_check_at_its_line_and_is_logged_by_the_other() {
    let error = secure_runtime::verify_strict().unwrap_err();
    let found = error
        .problems()
        .iter()
        .map(|found| (found.location().line(), found.code()));
    assert_eq!(
        Vec::from_iter(found),
        secure_tests::marks(include_str!("warnings.rs")),
        "{error}"
    );

    let log = secure_tests::Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt().with_writer(move || writer.clone());
    tracing::subscriber::with_default(subscriber.finish(), secure_runtime::verify).unwrap();
    let (lines, marks) = (
        log.lines(),
        secure_tests::marks(include_str!("warnings.rs")),
    );
    assert_eq!(lines.len(), marks.len());
    for (line, (_, code)) in lines.iter().zip(marks) {
        assert!(
            line.contains("WARN secure::verify") && line.contains(code),
            "{line}"
        );
    }
}
