use super::value::Value;
use crate::Authentication;

/// A property of the caller that a rule can compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the accessor of the same name")]
pub enum Field {
    Principal,
    Nif,
    Policy,
    UserName,
    Name,
    Surname,
    FullName,
    Position,
    SessionId,
    ValidationId,
    IsCertificate,
    EndsProviderLogin,
}

/// What may follow `credentials.`: each field's own name first, then UDA's. Snake case works too.
pub(super) const CREDENTIALS: [(&str, Field); 15] = [
    ("nif", Field::Nif),
    ("policy", Field::Policy),
    ("userName", Field::UserName),
    ("name", Field::Name),
    ("surname", Field::Surname),
    ("fullName", Field::FullName),
    ("position", Field::Position),
    ("sessionId", Field::SessionId),
    ("validationId", Field::ValidationId),
    ("isCertificate", Field::IsCertificate),
    ("endsProviderLogin", Field::EndsProviderLogin),
    ("uidSession", Field::SessionId),
    ("udaValidateSessionId", Field::ValidationId),
    ("certificate", Field::IsCertificate),
    ("destroySessionSecuritySystem", Field::EndsProviderLogin),
];

impl Field {
    pub(super) fn of_credentials(name: &str) -> Option<Self> {
        let is_snake_case_of = |camel: &str| {
            let snake = camel.chars().flat_map(|c| {
                let gap = c.is_ascii_uppercase().then_some('_');
                gap.into_iter().chain([c.to_ascii_lowercase()])
            });
            snake.eq(name.chars())
        };
        CREDENTIALS
            .into_iter()
            .find_map(|(camel, field)| (camel == name || is_snake_case_of(camel)).then_some(field))
    }

    /// Whether it is true or false, and no text.
    pub fn is_flag(self) -> bool {
        matches!(self, Self::IsCertificate | Self::EndsProviderLogin)
    }

    /// The property of `who`, unless it is absent.
    #[inline]
    pub fn read(self, who: &Authentication) -> Option<Value<'_>> {
        let credentials = who.credentials();
        let text = match self {
            Self::Principal => Some(who.name()).filter(|name| !name.is_empty()),
            Self::Nif => credentials.nif(),
            Self::Policy => credentials.policy(),
            Self::UserName => credentials.user_name(),
            Self::Name => credentials.name(),
            Self::Surname => credentials.surname(),
            Self::FullName => credentials.full_name(),
            Self::Position => credentials.position(),
            Self::SessionId => credentials.session_id(),
            Self::ValidationId => credentials.validation_id(),
            Self::IsCertificate => return Some(Value::Flag(credentials.is_certificate())),
            Self::EndsProviderLogin => return Some(Value::Flag(credentials.ends_provider_login())),
        };
        text.map(Value::Text)
    }
}
