use std::io::Write;
use std::sync::{Mutex, Once};

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

static TEXT: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// All that this project's crates log in this process, at any level, from the first `capture` on.
pub struct Log;

impl Log {
    pub fn capture() -> Self {
        static START: Once = Once::new();
        let ours = Targets::new().with_target("secure", Level::TRACE);
        START.call_once(|| {
            tracing_subscriber::fmt()
                .with_max_level(Level::TRACE)
                .with_writer(|| Log)
                .finish()
                .with(ours)
                .init()
        });
        Self
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&TEXT.lock().unwrap()).into_owned()
    }
}

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        TEXT.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
