//! What the manual says of a writer that does not block.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use secure_runtime::secured;
use secure_tests::{Log, ran, user};
use tracing_appender::non_blocking::NonBlockingBuilder;

use crate::{Outcome, TURN};

#[secured(access = "denyAll", resource = "#id")]
fn open(id: usize) -> Outcome {
    ran(())
}

/// A disk that is stuck for as long as somebody holds the lock.
struct Disk(Arc<Mutex<Log>>);

impl Write for Disk {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_full_queue_drops_the_newest_lines_and_counts_them() {
    let (_turn, disk) = (TURN.lock(), Arc::new(Mutex::new(Log::default())));
    let stuck = disk.lock().unwrap();
    let (writer, flush) = NonBlockingBuilder::default()
        .buffered_lines_limit(10)
        .finish(Disk(disk.clone()));
    let dropped = writer.error_counter();
    let subscriber = tracing_subscriber::fmt()
        .json()
        .with_writer(writer)
        .finish();
    tracing::subscriber::with_default(subscriber, || {
        user("ana", &[]).sync_scope(|| assert!((0..100).all(|id| open(id).is_err())));
    });
    drop((stuck, flush));
    let lines = disk.lock().unwrap().lines();
    assert!((10..=11).contains(&lines.len()) && lines.len() + dropped.dropped_lines() == 100);
    assert!((0..10).all(|id| lines[id].contains(&format!(r#""resource":"{id}""#))));
}
