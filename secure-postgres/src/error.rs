use std::fmt;

/// Why there is no migration, or no pool. `Debug` is `Display`, so that `main` can return it.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The rules cannot become policies, or the database would not enforce them.
    #[error("PostgreSQL would not enforce the rules:{}", String::from_iter(.0.iter().map(|it| format!("\n\n{it}"))))]
    NotEnforced(Vec<Cause>),
    /// The database did not answer.
    #[error(transparent)]
    Database(#[from] sqlx::Error),
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// One thing that is wrong. It prints with its fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cause {
    message: String,
    help: String,
}

impl Cause {
    pub(crate) fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        let (message, help) = (message.into(), help.into());
        Self { message, help }
    }
}

/// A name from the database may have a line break in it.
impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [message, help] =
            [&self.message, &self.help].map(|it| it.replace(char::is_control, "\u{fffd}"));
        write!(f, "{message}\nhelp: {help}")
    }
}

/// An error, if there is any cause.
pub fn refuse(mut causes: Vec<Cause>) -> Result<(), Error> {
    let mut seen = std::collections::BTreeSet::new();
    causes.retain(|cause| seen.insert(cause.to_string()));
    match causes.is_empty() {
        true => Ok(()),
        false => Err(Error::NotEnforced(causes)),
    }
}
