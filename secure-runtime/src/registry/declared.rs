//! What the macros register, as constants.

use secure_core::__private::{Naming, Warning};

use super::code::Code;
use super::function::At;
use super::site::Site;

#[derive(Debug)]
pub enum Declared {
    Function(&'static Site),
    /// A `#[rule]`, with the names of its parameters.
    Rule(&'static Site, &'static [&'static str]),
    Pointcuts {
        module: &'static str,
        entries: &'static [(&'static str, &'static str, Option<Code>, At)],
    },
    Crud {
        module: &'static str,
        within: &'static str,
        read: (&'static str, Option<Code>),
        write: (&'static str, Option<Code>),
        at: At,
    },
    Roles(&'static [(&'static [&'static str], At)]),
    Variant {
        enumeration: &'static str,
        name: &'static str,
        naming: Naming,
        includes: &'static [&'static str],
        grants: &'static [&'static str],
        at: At,
    },
    /// A `may_call!`, with the type name of its function.
    Asked(fn() -> &'static str, At),
    Impl {
        module: &'static str,
        type_name: Option<&'static str>,
        trait_name: &'static str,
        methods: &'static [&'static str],
        access: Option<(&'static str, Option<Code>)>,
        at: At,
    },
    Acknowledged(Warning, &'static str, &'static [At]),
}

inventory::collect!(Declared);
