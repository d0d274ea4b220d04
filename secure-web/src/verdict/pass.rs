//! A request that was let in, and what becomes of its response.

use secure_runtime::__private::Remedy;
use secure_runtime::SecurityContext;
use tower_sessions_core::Session;

use super::gate::Gate;
use crate::answer::{Answer, Outgoing, Refusal, Visit, challenge, finish, keep_headers, offer};
use crate::auth::AuthError;
use crate::session::{OpenSession, SessionChoice};

/// A request that was let in.
pub struct Pass {
    /// What the application runs in.
    pub context: SecurityContext,
    /// Until the session is opened. Under actix-web, only a handler that asks for it opens it.
    pub(super) choice: SessionChoice,
    pub(super) session: Option<OpenSession>,
    pub(super) visit: Visit,
}

impl Pass {
    /// The application's session.
    #[inline]
    pub(crate) fn session(&mut self, gate: &Gate) -> Session {
        let open = self.session.get_or_insert_with(|| {
            let choice = std::mem::replace(&mut self.choice, SessionChoice::Stateless);
            gate.sessions.open(choice, self.visit.client_ip)
        });
        open.handle.clone()
    }

    /// Whether the session must be saved.
    #[inline]
    pub fn has_changes(&self) -> bool {
        self.session.as_ref().is_some_and(OpenSession::has_changes)
    }

    /// Stores the session. It comes before [`conclude`](Self::conclude), if that has changes.
    pub(crate) async fn save(&mut self, gate: &Gate) -> Result<(), AuthError> {
        if let Some(session) = &self.session {
            self.visit
                .cookies
                .extend(gate.sessions.save(session).await?);
        }
        Ok(())
    }

    /// Completes the application's response, or gives the answer that takes its place.
    #[inline]
    pub(crate) fn conclude(
        &self,
        gate: &Gate,
        saved: Result<(), AuthError>,
        response: &mut impl Outgoing,
    ) -> Option<Answer> {
        let refusal = match (saved, response.denial()) {
            (Ok(()), None) => {
                // A user is not asked again for the login that they have.
                if self.visit.user.is_none() && response.lacks_challenge() {
                    let wrappers = gate.identities.wrappers();
                    offer(
                        challenge(&gate.config, wrappers, &self.visit, None),
                        response,
                    );
                }
                finish(&gate.config, &self.visit, response);
                return None;
            }
            (Err(error), _) => Refusal::Failed(error),
            (_, Some(denied)) => {
                let remedy = Remedy::of_denial(&denied, &self.context);
                Refusal::by_rule(&self.visit, remedy, denied.reason())
            }
        };
        let mut answer = gate.respond(&self.visit, Err(refusal));
        keep_headers(&response.all_headers(), answer.headers_mut());
        Some(answer)
    }
}
