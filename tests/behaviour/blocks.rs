use secure_runtime::{AccessDenied, secured, secured as guarded};
use secure_tests::{allows, denial, ran, user};

type Outcome = Result<(), AccessDenied>;

macro_rules! unguarded_function {
    () => {
        pub fn from_macro() -> u8 {
            1
        }
    };
}

#[secured(access = "ROLE_OUTER")]
mod outer {
    use secure_runtime::secured;

    use super::{Outcome, guarded, ran};

    pub fn free() -> Outcome {
        private()
    }

    fn private() -> Outcome {
        ran(())
    }

    #[cfg(not(test))]
    mod left_out {
        no_such_macro!();
    }

    pub mod nested {
        pub(crate) fn deep() -> super::Outcome {
            super::ran(())
        }
    }

    pub trait Audited {
        fn required(&self) -> Outcome;
        fn provided(&self) -> Outcome {
            ran(())
        }
    }

    #[derive(Debug)]
    pub struct Service;

    impl Audited for Service {
        fn required(&self) -> Outcome {
            ran(())
        }
    }

    #[secured(access = "ROLE_INNER")]
    impl Service {
        pub fn new() -> Self {
            Self
        }

        pub fn inherits(&self) -> Outcome {
            ran(())
        }

        #[secured(access = "ROLE_OWN")]
        pub fn own(&self) -> Outcome {
            ran(())
        }

        #[guarded(access = "ROLE_OWN")]
        pub fn aliased(&self) -> Outcome {
            ran(())
        }

        #[cfg_attr(test, secured(access = "ROLE_OWN"))]
        pub fn conditional(&self) -> Outcome {
            ran(())
        }

        #[cfg_attr(not(test), secured(access = "permitAll"))]
        pub fn condition_off(&self) -> Outcome {
            ran(())
        }

        #[cfg(not(test))]
        pub const fn left_out(&self) -> NoSuchType {}

        #[secured(access = "permitAll")]
        pub fn calls_marked_private(&self) -> Outcome {
            self.marked_private()
        }

        #[secured]
        fn marked_private(&self) -> Outcome {
            ran(())
        }

        #[secured(access = "permitAll")]
        pub fn calls_private(&self) -> Outcome {
            self.private()
        }

        #[tracing::instrument]
        fn private(&self) -> Outcome {
            ran(())
        }

        #[secured(access = "permitAll")]
        unguarded_function!();
    }
}

use outer::{Audited, Service};

#[track_caller]
fn only(role: &str, call: impl Fn() -> Outcome) {
    for held in ["OUTER", "INNER", "OWN"] {
        assert_eq!(
            allows(&user("u", &[held]), &call),
            held == role,
            "as {held}"
        );
    }
}

#[test]
fn a_module_guards_all_that_is_not_private_at_any_depth() {
    only("OUTER", outer::free);
    only("OUTER", outer::nested::deep);
    only("OUTER", || Service.required());
    only("OUTER", || Service.provided());
}

#[test]
fn the_nearest_rule_wins() {
    only("INNER", || Service.inherits());
    only("OWN", || Service.own());
}

#[test]
fn an_own_rule_counts_under_an_alias_and_behind_cfg_attr() {
    only("OWN", || Service.aliased());
    only("OWN", || Service.conditional());
    only("INNER", || Service.condition_off());
}

#[test]
fn a_call_from_inside_the_type_is_checked() {
    only("INNER", || Service.calls_marked_private());
}

#[test]
fn constructors_and_private_functions_are_left_alone() {
    assert_eq!(denial(|| Service::new().calls_private()), None);
    assert_eq!(Service::from_macro(), 1);
}
