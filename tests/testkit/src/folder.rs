use std::path::Path;
use std::process::Command;

use crate::run;

/// A folder for one test's servers, which is removed when this is dropped.
pub struct TempDir(tempfile::TempDir);

pub fn is_root() -> bool {
    run(Command::new("id").arg("-u")).trim() == "0"
}

impl TempDir {
    #[allow(clippy::new_without_default, reason = "it touches the disk")]
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        if is_root() {
            run(Command::new("chown").arg("nobody").arg(folder.path()));
        }
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// The full path of `name` in it.
    pub fn file(&self, name: &str) -> String {
        self.path().join(name).display().to_string()
    }

    /// Writes a file, and returns its full path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.file(name), content).unwrap();
        self.file(name)
    }

    /// A command that runs in this folder, and never as root, which some servers refuse.
    pub fn unprivileged(&self, program: &str) -> Command {
        let mut command = Command::new(if is_root() { "setpriv" } else { program });
        if is_root() {
            command.args([
                "--reuid=nobody",
                "--regid=nogroup",
                "--clear-groups",
                program,
            ]);
        }
        command.current_dir(self.path());
        command
    }

    /// Makes `name.key` and `name.pem`: a certificate for `localhost`, signed by `issuer` or by itself.
    pub fn certificate(&self, name: &str, subject: &str, issuer: Option<&str>) -> String {
        let mut openssl = self.unprivileged("openssl");
        openssl
            .args("req -x509 -newkey rsa:2048 -nodes -days 2 -utf8 -subj".split(' '))
            .arg(subject);
        openssl.args([
            "-keyout",
            &format!("{name}.key"),
            "-out",
            &format!("{name}.pem"),
        ]);
        if let Some(issuer) = issuer {
            openssl.args([
                "-CA",
                &format!("{issuer}.pem"),
                "-CAkey",
                &format!("{issuer}.key"),
            ]);
            openssl.args([
                "-addext",
                "basicConstraints=CA:FALSE",
                "-addext",
                "subjectAltName=DNS:localhost",
            ]);
        }
        run(&mut openssl);
        self.file(&format!("{name}.pem"))
    }
}
