//! A block finds a private handler by whatever way leads to it, and guards it where it cannot tell.

use secure_runtime::{AccessDenied, secured};
use secure_tests::{allows, ran, user};

type Outcome = Result<(), AccessDenied>;
type Handler = fn() -> Outcome;

fn assert_for_admins(handlers: &[Handler]) {
    for (index, handler) in handlers.iter().enumerate() {
        assert!(!allows(&user("eve", &[]), handler), "{index}");
        assert!(allows(&user("ana", &["ADMIN"]), handler), "{index}");
    }
}

use admin as from_outside;

macro_rules! import {
    ($path:path) => {
        use $path;
    };
}

#[rustfmt::skip]
#[secured(access = "ROLE_ADMIN")]
mod admin {
    use super::{Handler, Outcome, ran, secured};

    struct Desk;

    fn by_globs() -> Outcome { ran(()) }
    fn by_aliases() -> Outcome { ran(()) }
    fn by_circle() -> Outcome { ran(()) }
    fn by_module_aliases() -> Outcome { ran(()) }
    fn by_import_in_body() -> Outcome { ran(()) }
    fn behind_cfg() -> Outcome { ran(()) }
    fn behind_type() -> Outcome { ran(()) }
    fn from_the_root() -> Outcome { ran(()) }
    fn by_outer_alias() -> Outcome { ran(()) }
    fn by_macro() -> Outcome { ran(()) }
    impl Desk { fn by_type_aliases() -> Outcome { ran(()) } }

    mod a { use super::*; pub mod b { use super::*; pub mod c { use super::*; pub mod d { use super::*;
        pub mod e { use super::*; pub mod f { use super::*; pub mod g { use super::*; pub mod h { use super::*;
            pub const HANDLER: Handler = by_globs;
        } } } }
    } } } }

    use {n8 as n9, n7 as n8, n6 as n7, n5 as n6, n4 as n5, n3 as n4, n2 as n3, n1 as n2, by_aliases as n1};

    mod left { pub(super) use super::right::*; pub const HANDLER: Handler = by_circle; }
    mod right { #[allow(unused_imports)] pub(super) use super::{*, left::*}; }

    use {m5 as m6, m4 as m5, m3 as m4, m2 as m3, m1 as m2, self as m1};

    type T1 = Desk; type T2 = T1; type T3 = T2; type T4 = T3; type T5 = T4; type T6 = T5; type T7 = T6;

    mod shadows {
        use super::*;
        #[cfg(any())]
        fn behind_cfg() -> Outcome { ran(()) }
        mod types { #[allow(dead_code, non_camel_case_types)] pub struct behind_type {} }
        #[allow(unused_imports)]
        use types::behind_type;
        pub const HANDLERS: [Handler; 2] = [behind_cfg, behind_type];
    }

    mod written {
        #[secure_runtime::secured(access = "permitAll")]
        import!(super::by_macro);
        pub const HANDLER: super::Handler = by_macro;
    }

    #[secured(access = "permitAll")]
    pub fn handlers() -> Vec<Handler> {
        use self::by_import_in_body as first;
        use first as second;
        let mut all = vec![a::b::c::d::e::f::g::h::HANDLER, n9, left::HANDLER, m6::by_module_aliases, second];
        all.extend([T7::by_type_aliases, crate::names::admin::from_the_root, written::HANDLER]);
        all.push(super::from_outside::by_outer_alias);
        all.extend(shadows::HANDLERS);
        all
    }
}

#[test]
fn a_handler_is_guarded_however_long_the_way_to_its_name() {
    let handlers = admin::handlers();
    assert_eq!(handlers.len(), 11);
    assert_for_admins(&handlers);
}

macro_rules! items {
    ($($item:item)*) => { $($item)* };
}

/// Each name seems to mean something else where it is routed.
#[rustfmt::skip]
#[allow(dead_code, unused_variables)]
#[secured(access = "ROLE_ADMIN")]
mod hidden {
    use super::{Handler, Outcome, ran, secured};

    fn behind_variable() -> Outcome { ran(()) }
    fn behind_parameter() -> Outcome { ran(()) }
    fn behind_nested() -> Outcome { ran(()) }
    fn behind_cfg_attr() -> Outcome { ran(()) }
    fn before_variable() -> Outcome { ran(()) }
    fn before_item() -> Outcome { ran(()) }
    fn renamed_by_macro() -> Outcome { ran(()) }
    fn as_key() -> Outcome { ran(()) }
    fn as_variable() -> Outcome { ran(()) }
    fn as_field() -> Outcome { ran(()) }

    macro_rules! route {
        ($handler:ident $_:tt $path:literal) => { $handler };
        (get.$handler:ident) => { $handler };
    }

    #[secured(access = "permitAll")]
    items! { use self::renamed_by_macro as written; }

    mod by_glob {
        use super::*;
        #[cfg_attr(true, cfg(false))]
        fn behind_cfg_attr() -> Outcome { ran(()) }
        pub const HANDLER: Handler = behind_cfg_attr;
    }

    mod by_glob_in_body {
        fn before_item() -> super::Outcome { super::ran(()) }
        pub const HANDLER: super::Handler = { use super::*; before_item };
    }

    #[secured(access = "permitAll")]
    pub fn handlers(#[cfg(false)] behind_parameter: Handler) -> Vec<Handler> {
        #[cfg(false)]
        let behind_variable = 1;
        #[cfg(false)]
        fn behind_nested() {}
        let outer = 1;
        let mut all: Vec<Handler> = vec![behind_variable, behind_parameter, behind_nested, written];
        all.push({ use self::before_variable as outer; outer });
        all.extend([by_glob::HANDLER, by_glob_in_body::HANDLER]);
        all.extend([route!(as_key: "/"), route!(as_variable = "/"), route!(get.as_field)]);
        all
    }
}

#[test]
fn a_handler_is_guarded_where_its_name_only_seems_to_be_taken() {
    let handlers = hidden::handlers();
    assert_eq!(handlers.len(), 10);
    assert_for_admins(&handlers);
}

use delegating as renamed;

mod service {
    pub struct Store;

    impl Store {
        pub fn by_method(&self) {}
    }

    pub fn by_function() {}
}

/// Each handler is routed by a path that leaves the module, and calls something of its own name.
#[rustfmt::skip]
#[secured(access = "ROLE_ADMIN")]
mod delegating {
    use super::{Handler, Outcome, ran, renamed, service};

    fn by_function() -> Outcome { service::by_function(); ran(()) }
    fn by_method() -> Outcome { clear(); ran(()) }
    fn by_itself() -> Outcome { ran(()).or_else(|_: super::AccessDenied| by_itself()) }
    fn clear() { service::Store.by_method() }

    pub const HANDLERS: [Handler; 3] = [renamed::by_function, renamed::by_method, renamed::by_itself];
}

#[test]
fn a_call_of_its_own_name_does_not_make_a_handler_a_helper() {
    assert_for_admins(&delegating::HANDLERS);
}

fn label() -> u8 {
    1
}

/// A helper here returns no `Result`, so it would not compile if it were guarded.
#[rustfmt::skip]
#[secured(access = "ROLE_ADMIN")]
mod namesakes {
    fn label() -> u8 { 2 }
    fn max() -> u8 { 3 }

    mod inner {
        use super::*;
        use crate::names::label;
        pub const LABEL: fn() -> u8 = label;
        pub const SUM: fn() -> u8 = || max() + 1;
    }

    #[secure_runtime::secured(access = "permitAll")]
    pub fn sum() -> u8 {
        #[cfg(true)]
        let max = std::cmp::max;
        let others = (super::label, max, std::cmp::max::<u8>);
        others.1(others.0(), label()) + (inner::LABEL)() + (inner::SUM)()
    }
}

#[rustfmt::skip]
#[secured(access = "ROLE_ADMIN")]
mod globs {
    use super::*;
    pub use inner::*;

    mod inner {
        fn label() -> u8 { 2 }
        pub const LABELS: [fn() -> u8; 2] = [super::label, || label()];
        pub fn guarded() -> crate::names::Outcome { Ok(()) }
    }
}

#[test]
fn a_glob_does_not_bring_a_private_helper_out_of_its_module() {
    assert_eq!(globs::LABELS.map(|label| label()), [1, 2]);
    assert!(globs::guarded().is_err());
}

#[test]
fn a_helper_stays_one_where_another_function_of_its_name_is_handed_on() {
    assert_eq!(namesakes::sum(), 7);
}
