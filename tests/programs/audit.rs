//! The audit events. There is one test, since `tracing` keeps its level for the whole process.

use std::io::Write;
use std::sync::{Arc, Mutex};

use secure_runtime::{AccessDenied, secured};
use secure_tests::user;
use tracing::Level;

#[secured(access = "hasRole('HR')", on_denied = |_| 0)]
fn salary() -> u32 {
    9000
}

#[secured(post_filter = "filterObject > 1")]
fn list() -> Result<Vec<u8>, AccessDenied> {
    Ok(vec![1, 2, 3])
}

#[secured(access = "permitAll")]
fn version() {}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }
    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

fn lines_at(level: Level) -> Vec<String> {
    let log = Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt()
        .without_time()
        .with_max_level(level)
        .with_writer(move || writer.clone());
    tracing::subscriber::with_default(subscriber.finish(), || {
        user("eve\nforged line", &[]).sync_scope(salary);
        user("hr", &["HR"])
            .sync_scope(|| (salary(), list(), version()))
            .1
            .unwrap();
    });
    String::from_utf8_lossy(&log.0.lock().unwrap())
        .lines()
        .map(str::to_owned)
        .collect()
}

#[test]
fn denials_always_show_and_grants_can_be_switched_on() {
    let denial = format!(
        " WARN secure::audit: access denied function=\"audit::salary\" stage=access rule=\"hasRole('HR')\" \
         origin=\"attribute at {}:10\" user=\"eve\\nforged line\" outcome=\"denied\" kind=Forbidden",
        file!()
    );
    assert_eq!(lines_at(Level::INFO), [denial]);

    let all = lines_at(Level::DEBUG);
    assert_eq!(all.len(), 4, "{all:#?}");
    assert!(
        all[1].contains("audit::salary") && all[1].ends_with("user=\"hr\" outcome=\"granted\"")
    );
    assert!(all[2].contains("stage=post_filter") && all[2].ends_with("removed=1"));
    assert!(all[3].contains("rule=\"permitAll\""));
}
