use std::any::{Any, TypeId};
use std::fmt;
use std::sync::Arc;
use std::time::SystemTime;

use crate::CertificateSubject;
use crate::profiles::Profiles;

/// What an identity provider says about a caller.
///
/// Every text is optional, and an empty one counts as absent, so that two callers who lack a value
/// never compare equal. `Debug` hides the nif, the ids, the certificate and attached data.
///
/// ```
/// # use secure_core::Credentials;
/// struct Tenant(u32);
///
/// let credentials = Credentials::new()
///     .with_full_name("Edurne Editor")
///     .with_nif("00000000T")
///     .with_extension(Tenant(7));
/// assert_eq!(credentials.full_name(), Some("Edurne Editor"));
/// assert_eq!(credentials.extension::<Tenant>().map(|tenant| tenant.0), Some(7));
/// assert!(!format!("{credentials:?}").contains("00000000T"));
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Credentials {
    nif: Option<String>,
    policy: Option<String>,
    user_name: Option<String>,
    name: Option<String>,
    surname: Option<String>,
    full_name: Option<String>,
    position: Option<String>,
    session_id: Option<String>,
    validation_id: Option<String>,
    acr: Option<String>,
    acrs: Box<[String]>,
    factors: Vec<String>,
    login_time: Option<SystemTime>,
    is_certificate: bool,
    ends_provider_login: bool,
    profiles: Profiles,
    subject: CertificateSubject,
    extensions: Vec<(TypeId, Arc<dyn Any + Send + Sync>)>,
}

macro_rules! text_fields {
    ($($(#[$doc:meta])+ $field:ident, $with:ident;)+) => {$(
        $(#[$doc])+
        #[inline]
        pub fn $field(&self) -> Option<&str> {
            self.$field.as_deref()
        }

        #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), "). An empty text clears it.")]
        pub fn $with(mut self, value: impl Into<String>) -> Self {
            self.$field = Some(value.into()).filter(|text| !text.is_empty());
            self
        }
    )+};
}

impl Credentials {
    /// Credentials that say nothing.
    pub fn new() -> Self {
        Self::default()
    }

    text_fields! {
        /// The tax or identity number.
        nif, with_nif;
        /// The policy of the certificate with which the caller logged in.
        policy, with_policy;
        /// The user name at the provider.
        user_name, with_user_name;
        /// The given name.
        name, with_name;
        /// The surname.
        surname, with_surname;
        /// The name to show.
        full_name, with_full_name;
        /// The caller's post in the organisation.
        position, with_position;
        /// The provider's id for this login (UDA's `uidSession`).
        session_id, with_session_id;
        /// The id that tells this login from any other (UDA's `udaValidateSessionId`).
        validation_id, with_validation_id;
        /// The provider's name for the strength of the login, which `hasAcr` asks for.
        acr, with_acr;
    }

    /// Further names that the login has earned beside its [`acr`](Self::acr), such as Entra's
    /// authentication contexts. `hasAcr` holds for each.
    pub fn acrs(&self) -> &[String] {
        &self.acrs
    }

    /// Replaces the [`acrs`](Self::acrs).
    pub fn with_acrs(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.acrs = names.into_iter().map(Into::into).collect();
        self
    }

    /// How the caller proved who they are, such as `pwd` and `otp`, which `hasFactor` asks for.
    pub fn factors(&self) -> &[String] {
        &self.factors
    }

    /// Replaces the [`factors`](Self::factors).
    pub fn with_factors(mut self, factors: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let factors = factors.into_iter();
        self.factors = factors.map(|name| name.as_ref().to_owned()).collect();
        self
    }

    /// When the caller last proved who they are, which `loggedInWithin` asks about.
    pub fn login_time(&self) -> Option<SystemTime> {
        self.login_time
    }

    /// Sets [`login_time`](Self::login_time).
    pub fn with_login_time(mut self, time: SystemTime) -> Self {
        self.login_time = Some(time);
        self
    }

    /// Whether the caller logged in with a certificate.
    pub fn is_certificate(&self) -> bool {
        self.is_certificate
    }

    /// Sets [`is_certificate`](Self::is_certificate).
    pub fn with_certificate(mut self, is_certificate: bool) -> Self {
        self.is_certificate = is_certificate;
        self
    }

    /// Whether logging out also ends the login at the provider.
    pub fn ends_provider_login(&self) -> bool {
        self.ends_provider_login
    }

    /// Sets [`ends_provider_login`](Self::ends_provider_login).
    pub fn with_ends_provider_login(mut self, ends: bool) -> Self {
        self.ends_provider_login = ends;
        self
    }

    /// The caller's profiles as the provider names them. Rules read authorities, not these.
    pub fn profiles(&self) -> &[String] {
        self.profiles.list()
    }

    /// Replaces the [`profiles`](Self::profiles).
    pub fn with_profiles(mut self, profiles: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.profiles = Profiles::new(profiles.into_iter());
        self
    }

    /// The subject of the caller's certificate; empty without one.
    pub fn subject(&self) -> &CertificateSubject {
        &self.subject
    }

    /// The [`subject`](Self::subject), to change.
    pub fn subject_mut(&mut self) -> &mut CertificateSubject {
        &mut self.subject
    }

    /// Replaces the [`subject`](Self::subject).
    pub fn with_subject(mut self, subject: CertificateSubject) -> Self {
        self.subject = subject;
        self
    }

    /// The attached value of type `T`.
    pub fn extension<T: Any + Send + Sync>(&self) -> Option<&T> {
        self.extensions
            .iter()
            .find_map(|(_, value)| value.downcast_ref())
    }

    /// Attaches data of the application's own, replacing any of the same type.
    pub fn with_extension<T: Any + Send + Sync>(mut self, value: T) -> Self {
        self.extensions.retain(|(id, _)| *id != TypeId::of::<T>());
        self.extensions.push((TypeId::of::<T>(), Arc::new(value)));
        self
    }

    /// About how many bytes it holds, without its subject and its extensions.
    pub(crate) fn weight(&self) -> usize {
        let texts = [
            &self.nif,
            &self.policy,
            &self.user_name,
            &self.name,
            &self.surname,
            &self.full_name,
            &self.position,
            &self.session_id,
            &self.validation_id,
            &self.acr,
        ];
        let texts = texts
            .into_iter()
            .flatten()
            .chain(&self.acrs)
            .chain(&self.factors);
        let texts = texts.map(|text| size_of::<String>() + text.capacity());
        size_of::<Self>() + texts.sum::<usize>() + self.profiles.weight()
    }
}

/// The profiles, which the credentials then keep no second copy of.
pub fn profiles_of(credentials: &Credentials) -> impl Iterator<Item = &str> {
    credentials.profiles.names()
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hidden = |value: &Option<String>| value.as_ref().map(|_| format_args!("<hidden>"));
        f.debug_struct("Credentials")
            .field("user_name", &self.user_name)
            .field("full_name", &self.full_name)
            .field("position", &self.position)
            .field("profiles", &self.profiles)
            .field("is_certificate", &self.is_certificate)
            .field("nif", &hidden(&self.nif))
            .field("session_id", &hidden(&self.session_id))
            .field("validation_id", &hidden(&self.validation_id))
            .finish_non_exhaustive()
    }
}
