use std::process::Command;

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

pub fn secure_in(folder: impl AsRef<std::path::Path>, args: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-secure"));
    let output = command
        .current_dir(folder)
        .arg("secure")
        .args(args.split(' '))
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        code: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}
