//! The arguments of each attribute and declaring macro are read, or refused with a message.

#![no_main]

use secure_syntax::{Acknowledge, Args, CrudTable, PointcutTable, RoleTable, RuleArgs, RuleItem};
use syn::parse::Parse;

fn read<T: Parse>(text: &str) -> Option<T> {
    let outcome = syn::parse_str(text);
    outcome
        .inspect_err(|error| assert!(!error.to_string().is_empty()))
        .ok()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    read::<Args>(text);
    read::<Acknowledge>(text);
    read::<PointcutTable>(text);
    read::<CrudTable>(text);
    read::<RoleTable>(text);
    if let Some(arguments) = read::<RuleArgs>(text) {
        let item: RuleItem = read("fn may_read(doc: &Doc, team: i64);").unwrap();
        let _ = item.validate(&arguments);
    }
});
