//! `cargo secure`.

fn main() -> std::process::ExitCode {
    cargo_secure::__private::run()
}
