//! Rules on attributes, and the context. This crate also shows that generated code is lint-free.

#![deny(warnings)]
#![forbid(unsafe_code)]

mod arguments;
mod authorities;
mod blocks;
mod context;
mod lookalikes;
mod meanings;
mod model;
mod names;
mod nested;
mod pointcut_texts;
mod predicates;
mod promises;
mod proofs;
mod properties;
mod published;
mod results;
mod rules;
mod signatures;
mod with_user;

#[test]
fn every_function_here_has_a_rule() {
    secure_runtime::verify().unwrap();
}
