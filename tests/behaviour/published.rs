//! The private and nested functions that a block guards, beside those that it leaves alone.

use futures_util::{StreamExt, stream};
use secure_runtime::{AccessDenied, secured};
use secure_tests::{allows, denial, now, ran, user};

type Outcome = Result<(), AccessDenied>;
type Handler = fn() -> Outcome;

#[derive(Debug)]
struct Admin;

trait Purge {
    fn purge(&self) -> Outcome;
}

#[secured(access = "ROLE_ADMIN")]
mod admin {
    use super::*;

    static TABLE: [Handler; 1] = [in_static];

    #[secured(access = "permitAll")]
    pub fn handlers() -> Vec<Handler> {
        use self::by_import as renamed;
        fn nested() -> Outcome {
            ran(())
        }
        let bound = through_let;
        let mut all = vec![direct, self::by_path, bound, renamed, nested, TABLE[0]];
        all.extend([
            Admin::method as Handler,
            inner::from_child(),
            TABLE.get(9).copied().unwrap_or(as_default),
        ]);
        all
    }

    fn direct() -> Outcome {
        ran(())
    }
    fn by_path() -> Outcome {
        ran(())
    }
    fn by_import() -> Outcome {
        ran(())
    }
    fn through_let() -> Outcome {
        ran(())
    }
    fn in_static() -> Outcome {
        ran(())
    }
    fn as_default() -> Outcome {
        ran(())
    }
    fn for_child() -> Outcome {
        ran(())
    }

    impl Admin {
        fn method() -> Outcome {
            ran(())
        }
    }

    mod inner {
        #[secure_runtime::secured(access = "permitAll")]
        pub fn from_child() -> super::Handler {
            super::for_child
        }
    }

    const _: () = {
        impl Purge for Admin {
            fn purge(&self) -> Outcome {
                ran(())
            }
        }
    };

    /// None of its helpers could carry a denial, so this compiles only if they are left alone.
    #[secured(access = "permitAll")]
    pub async fn with_helpers() -> Result<Vec<u8>, AccessDenied> {
        let step = double;
        let mut all: Vec<_> = [1, 2]
            .into_iter()
            .map(double)
            .filter(is_small)
            .map(step)
            .collect();
        all.extend(3_u8.checked_add(0).map(double).or_else(nothing));
        all.extend(stream::iter([4]).then(later).collect::<Vec<_>>().await);
        all.push(traced(5).await);
        assert_eq!("a-b".replace(is_dash, " "), "a b");
        ran(all)
    }

    fn double(n: u8) -> u8 {
        n * 2
    }
    fn is_small(n: &u8) -> bool {
        *n < 3
    }
    fn is_dash(c: char) -> bool {
        c == '-'
    }
    fn nothing() -> Option<u8> {
        None
    }
    async fn later(n: u8) -> u8 {
        n
    }
    #[tracing::instrument]
    async fn traced(n: u8) -> u8 {
        n
    }
}

#[secured(access = "ROLE_ADMIN")]
impl Admin {
    #[secured(access = "permitAll")]
    pub fn own_handler() -> Handler {
        let _constructor: fn() -> Self = Self::make;
        Self::handle
    }

    fn handle() -> Outcome {
        ran(())
    }

    fn make() -> Self {
        Self
    }
}

#[secured(access = "ROLE_ADMIN")]
mod plugin {
    use super::*;

    pub struct Routes(pub Vec<Handler>);

    impl Routes {
        fn replace_at(&mut self, handler: Handler, index: usize) {
            self.0[index] = handler;
        }
    }

    #[secured(access = "permitAll")]
    pub fn install(routes: &mut Routes) {
        routes.replace_at(purge, 0);
    }

    fn purge() -> Outcome {
        ran(())
    }
}

#[track_caller]
fn only_for_admins(call: impl Fn() -> Outcome, what: usize) {
    assert!(!allows(&user("eve", &[]), &call), "{what}");
    assert!(allows(&user("ana", &["ADMIN"]), &call), "{what}");
}

#[test]
fn a_private_function_that_is_handed_on_is_guarded() {
    let handlers = admin::handlers().into_iter().chain([Admin::own_handler()]);
    let checked = handlers
        .enumerate()
        .map(|(index, handler)| only_for_admins(handler, index));
    assert_eq!(checked.count(), 10);
}

#[test]
fn a_method_that_only_starts_as_a_texts_replace_hands_its_argument_on() {
    let mut routes = plugin::Routes(vec![|| Ok(())]);
    plugin::install(&mut routes);
    only_for_admins(routes.0[0], 0);
}

#[test]
fn an_impl_inside_a_constant_is_guarded() {
    only_for_admins(|| Admin.purge(), 0);
}

#[test]
fn a_helper_that_is_called_or_given_to_an_adaptor_stays_a_helper() {
    assert_eq!(denial(|| now(admin::with_helpers())), None);
    assert_eq!(now(admin::with_helpers()).unwrap(), [4, 6, 4, 5]);
}
