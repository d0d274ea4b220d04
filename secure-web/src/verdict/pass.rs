//! A request that was let in, and what becomes of its response.

use http::Response;
use secure_runtime::__private::function_wants_full_login;
use secure_runtime::{AccessDenied, SecurityContext};

use super::gate::Gate;
use crate::answer::{Answer, Refusal, Visit, finish};
use crate::auth::AuthError;
use crate::session::OpenSession;

pub(crate) struct Pass {
    /// What the application runs in.
    pub context: SecurityContext,
    pub session: OpenSession,
    pub(super) visit: Visit,
}

impl Pass {
    /// Stores the session. It comes before [`conclude`](Self::conclude), if that has changes.
    pub async fn save(&mut self, gate: &Gate) -> Result<(), AuthError> {
        let id = self.session.save().await?;
        self.visit
            .cookies
            .extend(id.map(|id| gate.sessions.cookie(id)));
        Ok(())
    }

    /// Completes the application's response, or gives the answer that takes its place.
    pub fn conclude<B>(
        &self,
        gate: &Gate,
        saved: Result<(), AuthError>,
        response: &mut Response<B>,
    ) -> Option<Answer> {
        let refusal = match (saved, response.extensions().get::<AccessDenied>()) {
            (Ok(()), None) => {
                finish(&gate.config, &self.visit, response);
                return None;
            }
            (Err(error), _) => Refusal::Failed(error),
            (_, Some(denied)) if self.login_may_help(denied) => Refusal::LogIn(denied.reason()),
            (_, Some(denied)) => Refusal::Denied(denied.reason()),
        };
        Some(gate.respond(&self.visit, Err(refusal)))
    }

    fn login_may_help(&self, denied: &AccessDenied) -> bool {
        self.visit.user.is_none()
            || (denied.rule()).is_some_and(|rule| function_wants_full_login(rule, &self.context))
    }
}
