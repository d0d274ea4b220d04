//! What is kept of a login: its claims and its tokens, in a note beside the session.

use std::time::Duration;

use secure_web::__private::flow::{Note, Notes};
use secure_web::wrapper::AuthError;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::attempt;
use crate::clock::Moment;
use crate::oauth::Tokens;
use crate::provider::{Object, text};
use crate::relying_party::{About, RelyingParty};
use crate::wish::Asked;

const VERSION: u32 = 1;

/// It is a stored format, which every later release must read.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Grant {
    version: u32,
    /// Of the ID token.
    pub claims: Object,
    pub user_info: Option<Object>,
    pub id_token: String,
    pub access_token: String,
    pub access_until: Option<Moment>,
    pub refresh_token: Option<String>,
    /// What the provider said that it granted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scopes: Option<Vec<String>>,
    /// When it must be refreshed, if it can be.
    pub due: Moment,
    pub until: Moment,
    /// How often a refresh has been tried.
    pub round: u64,
    /// When the last one failed, if it did.
    pub failed_at: Option<Moment>,
    /// The back-channel logouts that came before it, and so are not about it.
    pub outlived: Vec<Moment>,
    pub can_end_at_provider: bool,
    pub asked: Option<Asked>,
}

impl Grant {
    pub fn new(party: &RelyingParty, claims: Object, tokens: Tokens) -> Self {
        let now = Moment::now();
        let mut grant = Self {
            version: VERSION,
            claims,
            user_info: None,
            id_token: tokens.id.clone().unwrap_or_default(),
            access_token: String::new(),
            access_until: None,
            refresh_token: tokens.refresh.clone(),
            scopes: tokens.scopes.clone(),
            due: now,
            until: now.after(party.login_lifetime),
            round: 0,
            failed_at: None,
            outlived: Vec::new(),
            can_end_at_provider: false,
            asked: None,
        };
        grant.take_access(party, tokens);
        grant
    }

    /// It falls due a little before the access token ends, so that a handler never gets a dead one.
    pub fn take_access(&mut self, party: &RelyingParty, tokens: Tokens) {
        let (now, lasts) = (
            Moment::now(),
            tokens.access_lasts.filter(|span| !span.is_zero()),
        );
        let early = lasts.map(|span| span - (span / 10).min(Duration::from_secs(30)));
        self.due =
            now.after(early.map_or(party.refresh_interval, |it| it.min(party.refresh_interval)));
        self.access_until = lasts.map(|span| now.after(span));
        self.access_token = tokens.access;
    }

    pub fn user(&self) -> String {
        text(&self.claims, "sub")
    }

    /// The provider's id for its own session.
    pub fn session(&self) -> Option<String> {
        Some(text(&self.claims, "sid")).filter(|sid| !sid.is_empty())
    }
}

/// The place of one login's grant.
#[derive(Clone, Copy)]
pub(crate) struct Slot<'a> {
    pub party: &'a RelyingParty,
    pub notes: &'a Notes,
    pub id: &'a str,
}

impl Slot<'_> {
    fn key(&self) -> [&str; 4] {
        self.party.key(About::Grant, self.id)
    }

    /// Whether it has ever had one. That is known for as long as an attempt lasts.
    pub async fn is_taken(self) -> Result<bool, AuthError> {
        Ok(self.notes.read(&self.key()).await?.is_some())
    }

    async fn live(self) -> Result<Option<Grant>, AuthError> {
        let note = self.notes.read(&self.key()).await?;
        let grant = note.and_then(|note| Grant::deserialize(note).ok());
        Ok(grant.filter(|grant| grant.version == VERSION && !grant.until.has_come()))
    }

    /// The error says that nobody is logged in, if it has no live one.
    pub async fn load(self) -> Result<Grant, AuthError> {
        self.live().await?.ok_or_else(AuthError::not_logged_in)
    }

    /// Whether it was free.
    pub async fn fill(self, grant: &Grant) -> Result<bool, AuthError> {
        self.index(grant).await?;
        self.notes
            .add(&self.key(), note(json!(grant), grant, &grant.user()))
            .await
    }

    /// Whether it still had one. A logout meanwhile must not get its tokens back.
    pub async fn replace(self, grant: &Grant) -> Result<bool, AuthError> {
        if self.live().await?.is_none() {
            return Ok(false);
        }
        self.notes
            .write(&self.key(), note(json!(grant), grant, &grant.user()))
            .await?;
        self.index(grant).await.map(|()| true)
    }

    /// Removes the tokens, and leaves it taken.
    pub async fn end(self, holder: &str) -> Result<(), AuthError> {
        let (value, lasts) = ("ended".into(), attempt::LASTS);
        self.notes
            .write(
                &self.key(),
                Note {
                    value,
                    lasts,
                    holder: Some(holder),
                },
            )
            .await
    }

    /// A logout token may name only the session, and cached logins are evicted by their user.
    async fn index(self, grant: &Grant) -> Result<(), AuthError> {
        let (Some(sid), user) = (grant.session(), grant.user()) else {
            return Ok(());
        };
        let key = self.party.key(About::UserOfSession, &sid);
        self.notes
            .write(&key, note(json!(user), grant, &user))
            .await
    }
}

fn note<'a>(value: Value, grant: &Grant, holder: &'a str) -> Note<'a> {
    let lasts = grant.until.left().max(attempt::LASTS);
    Note {
        value,
        lasts,
        holder: Some(holder),
    }
}
