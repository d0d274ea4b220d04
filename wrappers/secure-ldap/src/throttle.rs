//! Slows down repeated failures on one account.

use std::sync::Arc;
use std::time::Duration;

use moka::policy::EvictionPolicy;
use moka::sync::Cache;
use secure_web::wrapper::AuthError;
use tokio::sync::Mutex;
use tokio::time::Instant;

const FREE_FAILURES: u32 = 5;
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
const FORGOTTEN_AFTER: Duration = Duration::from_secs(15 * 60);
const MAX_ACCOUNTS: u64 = 50_000;

/// How many, and when the last was.
type Failures = Arc<Mutex<Option<(u32, Instant)>>>;

#[derive(Clone)]
pub(crate) struct Throttle {
    /// By DN, which is the same however the name is spelled.
    accounts: Cache<String, Failures>,
    /// Names that match nobody are slowed alike, but apart, so that they cannot push accounts out.
    strangers: Cache<String, Failures>,
}

impl Throttle {
    pub fn new() -> Self {
        let cache = || {
            Cache::builder()
                .max_capacity(MAX_ACCOUNTS)
                .eviction_policy(EvictionPolicy::lru())
                .time_to_idle(FORGOTTEN_AFTER)
                .build()
        };
        Self {
            accounts: cache(),
            strangers: cache(),
        }
    }

    /// Runs `bind` unless the account must wait. An account's attempts take turns, so that guesses
    /// sent at once are all counted.
    pub async fn attempt(
        &self,
        dn: Option<&str>,
        name: &str,
        bind: impl Future<Output = Result<bool, AuthError>> + Send + 'static,
    ) -> Result<bool, AuthError> {
        let failures = match dn {
            Some(dn) => self.accounts.get_with_by_ref(dn, Failures::default),
            None => self.strangers.get_with(
                Vec::from_iter(name.to_lowercase().split_whitespace()).join(" "),
                Failures::default,
            ),
        };
        let mut failures = failures.lock_owned().await;
        let before = failures.filter(|(_, last)| last.elapsed() < FORGOTTEN_AFTER);
        if let Some((count @ FREE_FAILURES.., last)) = before {
            let pause =
                Duration::from_secs(2u64.saturating_pow(count - FREE_FAILURES)).min(LONGEST_PAUSE);
            if last.elapsed() < pause {
                return Err(AuthError::throttled(pause.saturating_sub(last.elapsed())));
            }
        }
        // In a task of its own, so that the answer counts for what it is if the client hangs up.
        let counted = tokio::spawn(async move {
            let outcome = bind.await;
            // A success forgives nothing, or a busy client of the same account would hide the guesses.
            if matches!(outcome, Ok(false)) {
                let count = before.map_or(1, |(count, _)| count.saturating_add(1));
                *failures = Some((count, Instant::now()));
            }
            outcome
        });
        counted.await.map_err(AuthError::unavailable)?
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn pauses_double_up_to_a_minute_and_only_time_forgives() {
        let throttle = Throttle::new();
        let attempt = |outcome| throttle.attempt(Some("cn=a"), "a", std::future::ready(outcome));
        for _ in 0..2 {
            for _ in 0..FREE_FAILURES {
                assert!(attempt(Err(AuthError::unavailable("down"))).await.is_err());
                assert!(attempt(Ok(true)).await.is_ok() && attempt(Ok(false)).await.is_ok());
            }
            for (pause, is_right) in [1, 2, 4, 8, 16, 32, 60]
                .map(|pause| (pause, false))
                .into_iter()
                .chain([(60, true)])
            {
                tokio::time::advance(Duration::from_millis(pause * 1000 - 1)).await;
                assert!(
                    throttle
                        .attempt(Some("cn=a"), "A", async { unreachable!("it must wait") })
                        .await
                        .is_err()
                );
                tokio::time::advance(Duration::from_millis(1)).await;
                assert_eq!(attempt(Ok(is_right)).await.ok(), Some(is_right));
            }
            tokio::time::advance(FORGOTTEN_AFTER).await;
        }
    }
}
