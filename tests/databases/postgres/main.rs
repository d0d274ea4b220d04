//! secure-postgres on a real PostgreSQL. This crate also shows that the generated code is lint-free.

#![deny(warnings)]

mod checks;
mod declarations;
mod fixture;
mod hostile;
mod migration;
mod model;
mod policies;
mod pool;
mod start_up;
mod transactions;

secure_runtime::declare_principal!(model::User);
