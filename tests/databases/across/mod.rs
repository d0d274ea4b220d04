//! Rules that ask other tables.

mod checks;
mod differential;
mod hazards;
mod model;
mod saying_why;
