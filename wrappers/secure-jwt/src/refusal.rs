use secure_web::wrapper::{AuthError, Challenge};

/// Why a token was not taken.
#[derive(Debug)]
pub enum Fault {
    /// What is wrong with it.
    Invalid(String),
    /// It is sound, and its user is not one whom the settings let in.
    Unwanted(String),
    /// It could not be checked.
    Unchecked(AuthError),
}

pub(crate) fn invalid(description: &str) -> Fault {
    Fault::Invalid(description.to_owned())
}

/// A bearer challenge with these parameters. They keep only the characters that RFC 6750 allows.
pub(crate) fn bearer<'a>(parameters: impl IntoIterator<Item = (&'a str, &'a str)>) -> Challenge {
    let quoted = parameters.into_iter().map(|(name, value)| {
        let value = value.replace(|c| !matches!(c, ' ' | '!' | '#'..='[' | ']'..='~'), "?");
        format!("{name}=\"{value}\"")
    });
    Challenge::www_authenticate(format!("Bearer {}", Vec::from_iter(quoted).join(", ")))
}

impl From<AuthError> for Fault {
    fn from(error: AuthError) -> Self {
        Self::Unchecked(error)
    }
}

impl From<Fault> for AuthError {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Invalid(why) | Fault::Unwanted(why) => Self::rejected(bearer([
                ("error", "invalid_token"),
                ("error_description", &why),
            ])),
            Fault::Unchecked(error) => error,
        }
    }
}
