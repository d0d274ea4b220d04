/// What a command prints, and whether it found something.
pub(super) struct Outcome {
    pub output: String,
    pub remarks: String,
    pub has_findings: bool,
}
