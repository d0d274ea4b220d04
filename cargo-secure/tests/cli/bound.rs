//! Functions with `always` and with a trait's rules. This file is both run and read.

#![allow(dead_code, unused_variables)]

use secure_runtime::{AccessDenied, GuardedFunction, secured};

#[secured(always = "#tenant == principal", access = "isAuthenticated()")]
mod shop {
    use super::{AccessDenied, secured};

    #[secured]
    pub trait Store {
        #[secured(post = "returnObject > 0")]
        fn find(&self, tenant: &str) -> Result<u8, AccessDenied>;

        fn clear(&self, tenant: &str) -> Result<(), AccessDenied> {
            #[secured(access = "permitAll")]
            fn nested(tenant: &str) -> Result<(), AccessDenied> {
                Ok(())
            }
            nested(tenant)
        }
    }

    #[secured(inherit, access = "isFullyAuthenticated()")]
    impl Store for u8 {
        fn find(&self, tenant: &str) -> Result<u8, AccessDenied> {
            Ok(1)
        }
    }
}

use shop::Store as Rows;

#[secured(inherit)]
impl<T> Rows for Vec<T> {
    fn find(&self, _: &str) -> Result<u8, AccessDenied> {
        Ok(1)
    }
}

#[test]
fn the_check_lists_the_rules_that_the_running_program_has() {
    let rules = |mut functions: Vec<GuardedFunction>| {
        functions.sort_by_key(|function| function.location().line());
        let each = functions.iter().map(|function| {
            let rules = function.rules().iter();
            Vec::from_iter(rules.map(|it| format!("{} {}", it.origin(), it.location().line())))
        });
        Vec::from_iter(each)
    };
    let project = crate::Project::app(include_str!("bound.rs"));
    let read = cargo_secure::__private::guarded_functions(&project.0.path().join("app")).unwrap();
    let mut running = secure_runtime::guarded_functions();
    running.retain(|function| function.location().file() == file!());
    assert_eq!((read.len(), rules(read)), (5, rules(running)));
}
