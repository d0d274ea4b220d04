//! The certificate's subject, as XLNets writes it.

use secure_runtime::CertificateSubject;
use secure_web::wrapper::AuthError;

use crate::SessionDocument;

pub(crate) fn subject(session: &SessionDocument) -> Result<CertificateSubject, AuthError> {
    match session.get("n38subjectcert") {
        None => Ok(CertificateSubject::new()),
        Some(name) if name.contains('=') => (name.parse())
            .or_else(|cause| escaped(name).parse().map_err(|_| cause))
            .map_err(AuthError::unavailable),
        // A code card leaves a plain phrase.
        Some(_) => Ok(session
            .get("dni")
            .map(|dni| ("CN", dni))
            .into_iter()
            .collect()),
    }
}

/// A separator that no `key=` follows is part of a value, as in `O=PRUEBA, S.A.`.
fn escaped(name: &str) -> String {
    let starts_entry = |rest: &str| {
        let rest = rest.trim_start();
        let after =
            rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || ".-".contains(c));
        after.len() < rest.len() && after.trim_start().starts_with('=')
    };
    let (mut escaped, mut is_escaped) = (String::new(), false);
    for (at, c) in name.char_indices() {
        if !is_escaped && ",;+".contains(c) && !starts_entry(&name[at + 1..]) {
            escaped.push('\\');
        }
        escaped.push(c);
        is_escaped = !is_escaped && c == '\\';
    }
    escaped
}
