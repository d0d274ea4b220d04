//! A function together with its crate, in which its names mean something.

use std::ops::Deref;

use super::Source;
use super::bodies::Body;
use super::mentions::Mentions;

#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub source: &'a Source,
    pub body: &'a Body,
}

/// Some of a function's code.
#[derive(Clone, Copy)]
pub(crate) struct Work<'a>(pub Placed<'a>, pub &'a Mentions);

impl<'a> Placed<'a> {
    /// All of its code.
    pub fn work(self) -> Work<'a> {
        Work(self, &self.body.mentions)
    }
}

impl Deref for Placed<'_> {
    type Target = Body;

    fn deref(&self) -> &Body {
        self.body
    }
}

impl Source {
    pub fn functions(&self) -> impl Iterator<Item = Placed<'_>> {
        self.bodies.iter().map(|body| Placed { source: self, body })
    }
}
