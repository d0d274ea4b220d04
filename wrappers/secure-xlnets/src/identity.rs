//! Makes a caller of XLNets' replies. Any failure fails the whole, so no caller has part of their roles.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, PoisonError};

use futures_util::future::{try_join_all, try_join3};
use secure_runtime::{Authentication, Credentials};
use secure_web::wrapper::{AuthError, StoredUser, UserQuery};

use crate::reply::{self, Rights, SessionDocument, bad};
use crate::subject::subject;
use crate::{Cookies, Operation, Xlnets};

const MAX_APPLICATIONS: usize = 64;

/// UDA's `anonymousCredentials`, which every caller from XLNets has as an extension.
///
/// `position` and `userProfiles` stand in for a citizen's. Other keys are the application's own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AnonymousCredentials(Arc<BTreeMap<String, String>>);

impl AnonymousCredentials {
    pub(crate) fn new(mut map: BTreeMap<String, String>) -> Self {
        for (key, default) in [
            ("position", "udaAnonymousPosition"),
            ("userProfiles", "udaAnonymousProfile"),
        ] {
            map.entry(key.to_owned())
                .or_insert_with(|| default.to_owned());
        }
        Self(Arc::new(map))
    }

    /// The value of `key`.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }
}

/// What ends a login. It is kept apart from the credentials' own field, which a hook may change.
pub(crate) struct SessionId(pub String);

impl Xlnets {
    /// `None` if XLNets says that the session is not valid.
    pub(crate) async fn session(
        &self,
        cookies: &Cookies,
    ) -> Result<Option<SessionDocument>, AuthError> {
        let session = reply::session(self.api.session(cookies).await)?;
        if let Some(domain) = session
            .as_ref()
            .and_then(|session| session.get("n38dominiocomuncookie"))
        {
            *self
                .cookie_domain
                .lock()
                .unwrap_or_else(PoisonError::into_inner) = Some(domain.to_owned());
        }
        Ok(session)
    }

    pub(crate) async fn identify(&self, cookies: &Cookies) -> Result<Authentication, AuthError> {
        let session = &self
            .session(cookies)
            .await?
            .ok_or_else(AuthError::not_logged_in)?;
        let session_id = session.require("n38uidsesion")?;
        let policy = session.get("n38certificadopoliticas");
        let common = Credentials::new()
            .with_nif(session.get("dni").unwrap_or_default())
            .with_policy(policy.unwrap_or_default())
            .with_certificate(policy.is_some_and(|policy| !policy.eq_ignore_ascii_case("no")))
            .with_subject(subject(session)?)
            .with_session_id(session_id)
            .with_validation_id(cookies.validation_id())
            .with_ends_provider_login(true)
            .with_extension(SessionId(session_id.to_owned()))
            .with_extension(self.anonymous.clone());
        let credentials = match session.require("n38organizacion")? {
            "0" => self.citizen(session, common).await?,
            _ => self.staff(session, cookies, common).await?,
        };
        let who = Authentication::builder(credentials.user_name().unwrap_or_default());
        Ok(who
            .roles(credentials.profiles())
            .credentials(credentials)
            .build())
    }

    async fn staff(
        &self,
        session: &SessionDocument,
        cookies: &Cookies,
        common: Credentials,
    ) -> Result<Credentials, AuthError> {
        let uid = session.require("n38personauid")?;
        let applications = self.applications(session)?;
        let instances = applications.iter().map(|code| async move {
            // Several codes in one text are a mistake, which must not read as no rights in any.
            let may_lack = self.applications.first() != Some(code) && !code.contains([',', ';']);
            let rights = if may_lack {
                Rights::Optional
            } else {
                Rights::Expected
            };
            reply::instances(self.api.security_item(cookies, code).await, rights)
        });
        let (instances, person, stored) = try_join3(
            try_join_all(instances),
            async {
                reply::person(
                    self.api
                        .person_with_cookies(cookies, &uid_filter(uid))
                        .await,
                )
            },
            self.stored(uid, session.get("dni"), session),
        )
        .await?;
        let profiles: BTreeSet<&str> = (instances.iter().flatten())
            .chain(stored.iter().flat_map(StoredUser::roles))
            .map(String::as_str)
            .chain(
                session
                    .get_all("n38perfiles")
                    .filter(|_| self.use_xlnet_profiles),
            )
            .collect();
        Ok(common
            .with_user_name(uid)
            .with_name(person.get("givenname").unwrap_or_default())
            .with_surname(person.get("sn").unwrap_or_default())
            .with_full_name(person.get("cn").unwrap_or_default())
            .with_position(session.get("n38puestouid").unwrap_or_default())
            .with_profiles(profiles))
    }

    async fn citizen(
        &self,
        session: &SessionDocument,
        common: Credentials,
    ) -> Result<Credentials, AuthError> {
        let subject = common.subject().clone();
        let field = |key| subject.get(key).filter(|value| !value.is_empty());
        let name = field("CN").ok_or_else(|| bad(Operation::Session, "names no citizen"))?;
        let stored = self
            .stored(name, field("SERIALNUMBER").or(session.get("dni")), session)
            .await?;
        let position = stored
            .as_ref()
            .and_then(StoredUser::position)
            .or(self.anonymous.get("position"));
        let profiles = match &stored {
            Some(stored) => stored.roles().iter().map(String::as_str).collect(),
            None => Vec::from_iter(
                self.anonymous
                    .get("userProfiles")
                    .filter(|name| !name.is_empty()),
            ),
        };
        Ok(common
            .with_user_name(name)
            .with_name(field("GIVENNAME").unwrap_or_default())
            .with_surname(field("SURNAME").unwrap_or_default())
            .with_full_name(name)
            .with_position(position.unwrap_or_default())
            .with_profiles(profiles))
    }

    fn applications(&self, session: &SessionDocument) -> Result<BTreeSet<String>, AuthError> {
        let mut codes = BTreeSet::from_iter(self.applications.iter().cloned());
        if let Some(more) = &self.more_applications {
            codes.extend(more(session).map_err(AuthError::unavailable)?);
        }
        if codes.len() > MAX_APPLICATIONS {
            return Err(AuthError::unavailable(format!(
                "there are more than {MAX_APPLICATIONS} XLNets applications"
            )));
        }
        Ok(codes)
    }

    async fn stored(
        &self,
        name: &str,
        dni: Option<&str>,
        session: &SessionDocument,
    ) -> Result<Option<StoredUser>, AuthError> {
        let Some(store) = &self.store else {
            return Ok(None);
        };
        let found = store
            .lookup(&UserQuery::new(name, dni).with_document(session))
            .await;
        found.map(Some).map_err(AuthError::unavailable)
    }
}

/// The id is escaped as RFC 4515 asks.
pub(crate) fn uid_filter(uid: &str) -> String {
    let mut filter = "uid=".to_owned();
    for c in uid.chars() {
        match c {
            '*' | '(' | ')' | '\\' | '\0' => filter.push_str(&format!("\\{:02x}", u32::from(c))),
            _ => filter.push(c),
        }
    }
    filter
}
