//! Seeded rows and callers. Their values come from short lists, so that they often meet.

use chrono::{DateTime, TimeDelta, Utc};
use fastrand::Rng;
use secure_runtime::{Authentication, Credentials, SecurityContext};
use time::{OffsetDateTime, UtcOffset};
use uuid::Uuid;

use crate::model::{Doc, Rank, State, User, UserId};

const NAMES: [&str; 12] = [
    "ana",
    "ANA",
    "ana ",
    "ána",
    "",
    " ",
    "bob",
    "Zoe",
    "a%",
    "' OR ''='",
    "\\",
    "anonymousUser",
];
const CODES: [&str; 5] = ["ana", "ANA", "ána", "ana  ", "bobby"];

pub fn seed() -> u64 {
    std::env::var("SEED").map_or(13, |seed| seed.parse().unwrap())
}

pub struct Samples(Rng);

impl Samples {
    pub fn new(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    fn of<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.0.usize(..all.len())]
    }

    fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (self.0.u8(..4) > 0).then(|| make(self))
    }

    fn some<T, C: FromIterator<T>>(&mut self, mut make: impl FnMut(&mut Self) -> T) -> C {
        (0..self.0.u8(..4)).map(|_| make(self)).collect()
    }

    fn id(&mut self) -> UserId {
        UserId(self.of(&[i64::MIN, 0, 1, 2, i64::MAX]))
    }

    fn name(&mut self) -> String {
        self.of(&NAMES).to_owned()
    }

    fn org(&mut self) -> Uuid {
        Uuid::from_u128(self.of(&[0, 1, 1 << 64, 0x41 << 120, 0x61 << 120, u128::MAX]))
    }

    fn state(&mut self) -> State {
        self.of(&[State::Open, State::InReview, State::Draft, State::Secret])
    }

    fn rank(&mut self) -> Rank {
        self.of(&[Rank::Guest, Rank::Member, Rank::Admin])
    }

    /// Around a midnight, with fractions of each length.
    fn moment(&mut self) -> DateTime<Utc> {
        let after = [
            -1_000,
            0,
            0,
            500,
            1_000,
            500_000_000,
            999_999_000,
            1_000_000_000,
        ];
        let midnight = DateTime::from_timestamp(1_800_057_600, 0).unwrap();
        midnight + TimeDelta::nanoseconds(self.of(&after))
    }

    /// Or one outside the years that are bound.
    fn any_moment(&mut self) -> DateTime<Utc> {
        let usual = self.moment();
        match self.0.u8(..8) {
            0 => DateTime::<Utc>::MIN_UTC,
            1 => DateTime::<Utc>::MAX_UTC,
            _ => usual,
        }
    }

    fn zoned(&mut self) -> OffsetDateTime {
        let nanoseconds = self.moment().timestamp_nanos_opt().unwrap();
        let zone = UtcOffset::from_hms(self.of(&[0, 2, -5]), 0, 0).unwrap();
        let moment = OffsetDateTime::from_unix_timestamp_nanos(nanoseconds.into());
        moment.unwrap().to_offset(zone)
    }

    pub fn doc(&mut self, id: i32) -> Doc {
        Doc {
            id,
            public: self.0.bool(),
            flag: self.maybe(|it| it.0.bool()),
            owner: self.maybe(Self::id),
            reviewer: self.maybe(Self::id),
            level: self.0.i16(-1..4),
            name: self.maybe(Self::name),
            code: self.maybe(|it| it.of(&CODES).to_owned()),
            org: self.maybe(Self::org),
            state: self.maybe(Self::state),
            rank: self.rank(),
            floor: self.maybe(Self::rank),
            at: self.maybe(Self::moment),
            local: self.maybe(|it| it.moment().naive_utc()),
            day: self.maybe(|it| it.moment().date_naive()),
            seen: self.maybe(Self::zoned),
        }
    }

    pub fn user(&mut self) -> User {
        User {
            id: self.id(),
            boss: self.maybe(Self::id),
            friends: self.some(Self::id),
            deputies: self.some(|it| it.maybe(Self::id)),
            is_staff: self.0.bool(),
            quota: self.of(&[0, 2, u64::MAX]),
            nickname: self.maybe(|it| {
                it.of(&["ana", "ANA", "ana\0", "ana\0b", "🦀", ""])
                    .to_owned()
            }),
            code: self.of(&CODES).to_owned(),
            aliases: self.some(Self::name),
            org: self.org(),
            orgs: self.maybe(|it| it.some(Self::org)),
            clearance: self.state(),
            states: self.some(Self::state),
            rank: self.rank(),
            now: self.any_moment(),
            local: self.any_moment().naive_utc(),
            today: self.any_moment().date_naive(),
            since: self.zoned(),
            moments: self.some(Self::zoned),
        }
    }

    /// A visitor, a user with no principal, and `count` with one.
    pub fn callers(&mut self, count: usize) -> Vec<SecurityContext> {
        let users = (0..count).map(|_| {
            let credentials = Credentials::new().with_nif(self.name());
            let who = Authentication::builder(self.of(&NAMES[..4])).credentials(credentials);
            let roles = self.of::<&[&str]>(&[&[], &[], &["AUDITOR"]]);
            who.roles(roles).principal(self.user()).build()
        });
        let others = [
            Authentication::anonymous(),
            Authentication::builder("ana").build(),
        ];
        users.chain(others).map(SecurityContext::new).collect()
    }
}
