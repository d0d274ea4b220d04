use secure_web::wrapper::{AuthError, Challenge};

/// RFC 6750's answer to a bad token. It has only the characters that a description may have.
pub(crate) fn invalid(description: &str) -> AuthError {
    let description = description.replace(|c| !matches!(c, ' ' | '!' | '#'..='[' | ']'..='~'), "?");
    let value = format!("Bearer error=\"invalid_token\", error_description=\"{description}\"");
    AuthError::rejected(Challenge::www_authenticate(value))
}
