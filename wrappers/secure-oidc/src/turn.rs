//! The turn to refresh a login, which one instance has at a time.
//!
//! It is a note with a random value, which its holder keeps changing. One that stays the same is of an
//! instance that has stopped. So no clocks are compared.

use std::convert::Infallible;
use std::pin::pin;
use std::time::Duration;

use futures_util::future::{Either, select};
use oauth2::CsrfToken;
use secure_web::__private::flow::Note;
use secure_web::wrapper::AuthError;
use serde_json::Value;
use tokio::time::{Instant, sleep};

use crate::grant::Slot;
use crate::relying_party::About;

/// How often the holder changes the value, and how long the others wait for that.
const BEAT: Duration = Duration::from_millis(500);
const PATIENCE: Duration = Duration::from_secs(3);

/// The first pause of a request that waits, and the longest.
const PAUSES: [Duration; 2] = [Duration::from_millis(25), Duration::from_millis(200)];

pub(crate) struct Turn<'a> {
    slot: Slot<'a>,
    /// Another's value.
    seen: Option<Value>,
    /// The pauses since that has changed. Time in which the store stalls, and so the holder, does not count.
    waited: Duration,
    pause: Duration,
}

fn new_note() -> Note<'static> {
    Note {
        value: CsrfToken::new_random().into_secret().into(),
        lasts: Duration::from_secs(20),
        holder: None,
    }
}

impl<'a> Turn<'a> {
    pub fn to_refresh(slot: Slot<'a>) -> Self {
        Self {
            slot,
            seen: None,
            waited: Duration::ZERO,
            pause: PAUSES[0],
        }
    }

    fn key(&self) -> [&'a str; 4] {
        self.slot.party.key(About::Refresh, self.slot.id)
    }

    /// Whether it is this request's now. It pauses before it tells.
    pub async fn try_to_take(&mut self) -> Result<bool, AuthError> {
        let (notes, key, note, asked) = (self.slot.notes, self.key(), new_note(), Instant::now());
        let own = note.value.clone();
        if self.seen.is_some() && self.waited >= PATIENCE {
            notes.write(&key, note).await?;
        } else {
            notes.add(&key, note).await?;
        }
        // Two can write at once. The one whose value stays has the turn.
        sleep(self.pause + asked.elapsed()).await;
        self.waited += self.pause;
        self.pause = PAUSES[1].min(self.pause * 2);
        let found = notes.read(&key).await?;
        if found != self.seen {
            (self.seen, self.waited) = (found, Duration::ZERO);
        }
        Ok(self.seen == Some(own))
    }

    /// Keeps it for as long as `work` takes, and gives it back.
    pub async fn hold_for<T>(self, work: impl Future<Output = T>) -> T {
        let done = match select(pin!(work), pin!(self.keep())).await {
            Either::Left((done, _)) => done,
        };
        // A note that stays holds up the next refresh, and no more.
        let _ = self.slot.notes.remove(&self.key()).await;
        done
    }

    async fn keep(&self) -> Infallible {
        loop {
            sleep(BEAT).await;
            let _ = self.slot.notes.write(&self.key(), new_note()).await;
        }
    }
}
