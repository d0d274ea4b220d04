//! A program with over a thousand roles, which `build.rs` writes.

use secure_runtime::{AccessDenied, Authentication, Rule, SecurityContext, secured};
use secure_tests::{allows, ran, user};

type Guarded = fn() -> Result<(), AccessDenied>;

static FUNCTIONS: [Guarded; 1101] = include!(concat!(env!("OUT_DIR"), "/many.rs"));

#[test]
fn a_program_may_name_more_sets_of_roles_than_are_hot() {
    let [functions @ .., any] = FUNCTIONS;
    for held in (0..functions.len()).step_by(7) {
        let context = user("u", &[&format!("R{held}")]);
        let allowed: Vec<_> = (0..functions.len())
            .filter(|n| allows(&context, functions[*n]))
            .collect();
        assert_eq!(allowed, [held]);
        assert!(allows(&context, any));
    }
    assert!(!allows(&user("u", &["R1100"]), any));
    let even: Vec<_> = (0..functions.len())
        .step_by(2)
        .map(|n| format!("R{n}"))
        .collect();
    let context = SecurityContext::new(Authentication::builder("u").roles(even).build());
    for (n, function) in functions.into_iter().enumerate() {
        assert_eq!(
            [
                allows(&context, function),
                Rule::parse(&format!("ROLE_R{n}")).unwrap().allows(&context)
            ],
            [n % 2 == 0; 2]
        );
    }
}

#[test]
fn a_scope_inside_a_predicate_decides_for_every_set() {
    fn only_the_inner_caller_passes(_: &Authentication, outer: &usize) -> bool {
        let inner = outer + 1;
        let context = user("inner", &[&format!("R{inner}")]);
        allows(&context, FUNCTIONS[inner])
            && !allows(&context, FUNCTIONS[*outer])
            && FUNCTIONS[*outer]().is_ok()
    }

    #[secured(access = "@only_the_inner_caller_passes(#outer)")]
    fn ask(outer: usize) -> Result<(), AccessDenied> {
        ran(())
    }

    for outer in (0..1099).step_by(13) {
        let context = user("outer", &[&format!("R{outer}")]);
        assert!(context.sync_scope(|| ask(outer)).is_ok(), "{outer}");
    }
}
