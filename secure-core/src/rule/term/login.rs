use std::fmt;

use super::{Caller, Callers, Function, Input, Meaning};
use crate::authentication::{Login, login_of};

/// A question about how the caller logged in. Its function is `is` and the variant's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "said above")]
pub enum LoginTest {
    Anonymous,
    RememberMe,
    Authenticated,
    FullyAuthenticated,
}

#[rustfmt::skip]
pub(super) const FUNCTIONS: &[Function] = &[
    ("isAnonymous", "isAnonymous()", |call| call.bare(LoginTest::Anonymous)),
    ("isRememberMe", "isRememberMe()", |call| call.bare(LoginTest::RememberMe)),
    ("isAuthenticated", "isAuthenticated()", |call| call.bare(LoginTest::Authenticated)),
    ("isFullyAuthenticated", "isFullyAuthenticated()", |call| call.bare(LoginTest::FullyAuthenticated)),
];

impl LoginTest {
    fn accepts(self, login: Login) -> bool {
        match self {
            Self::Anonymous => login == Login::Anonymous,
            Self::RememberMe => login == Login::Remembered,
            Self::Authenticated => login != Login::Anonymous,
            Self::FullyAuthenticated => login == Login::Full,
        }
    }
}

impl Meaning for LoginTest {
    fn inputs(&self) -> &'static [Input] {
        &[Input::Caller]
    }

    fn decide(&self, caller: Caller<'_>) -> Option<bool> {
        Some(self.accepts(login_of(caller.who)))
    }

    fn callers(&self) -> Option<Callers> {
        Callers::logged_in_as(|login| self.accepts(login))
    }

    fn shuts_out(&self) -> Option<bool> {
        (*self == Self::RememberMe).then_some(false)
    }
}

impl fmt::Display for LoginTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "is{self:?}()")
    }
}
