//! Code that stands deep inside a guarded item, and must not run before or without its check.

use secure_runtime::{AccessDenied, secured};
use secure_tests::{allows, now, ran, user};

type Outcome = Result<(), AccessDenied>;
type Handler = fn() -> Outcome;

#[track_caller]
fn only_for_admins(call: impl Fn() -> Outcome, what: usize) {
    assert!(!allows(&user("eve", &[]), &call), "{what}");
    assert!(allows(&user("ana", &["ADMIN"]), &call), "{what}");
}

struct Store;

trait Wipe {
    fn wipe() -> Outcome;
}

/// Its input is no Rust expression, as a router's table is not.
macro_rules! table {
    ($($path:literal => $handler:path),+) => {
        [$($handler as Handler),+]
    };
}

#[secured(access = "hasRole('ADMIN')")]
mod admin {
    use super::*;

    pub const BY_DEFAULT: Handler = {
        trait Local {
            fn act() -> Outcome {
                ran(())
            }
        }
        impl Local for Store {}
        <Store as Local>::act
    };

    #[secured(access = "permitAll")]
    #[allow(non_local_definitions, reason = "it is what is tested")]
    pub fn handlers() -> Vec<Handler> {
        impl Wipe for Store {
            fn wipe() -> Outcome {
                ran(())
            }
        }

        impl Store {
            pub fn reset() -> Outcome {
                ran(())
            }
        }

        table!["/a" => by_name, "/b" => self::by_path, "/c" => Store::method].into()
    }

    fn by_name() -> Outcome {
        ran(())
    }

    fn by_path() -> Outcome {
        ran(())
    }

    impl Store {
        fn method() -> Outcome {
            ran(())
        }
    }
}

#[test]
fn a_traits_default_method_inside_a_constant_is_guarded() {
    only_for_admins(admin::BY_DEFAULT, 0);
}

#[test]
fn an_impl_inside_a_body_is_guarded_if_it_can_be_named_outside() {
    only_for_admins(Store::wipe, 0);
    only_for_admins(Store::reset, 1);
}

#[test]
fn a_private_function_that_a_macros_own_syntax_hands_on_is_guarded() {
    let handlers = admin::handlers();
    assert_eq!(handlers.len(), 3);
    for (index, handler) in handlers.into_iter().enumerate() {
        only_for_admins(handler, index);
    }
}

#[secured(access = "hasRole('ADMIN')")]
#[allow(clippy::manual_async_fn, reason = "it is what is tested")]
fn starts_with_an_if(is_quick: bool) -> impl Future<Output = Outcome> {
    async move {
        if is_quick {
            return ran(());
        }
        ran(())
    }
}

#[test]
fn the_check_comes_before_an_if_at_the_start_of_an_async_block() {
    only_for_admins(|| now(starts_with_an_if(true)), 0);
}
