//! `#[derive(Stored)]` spells a value as the library that writes it does.

use std::marker::PhantomData;
use std::time::{Duration, UNIX_EPOCH};

use chrono::{DateTime, Utc};
use sea_orm::{ActiveEnum, DeriveActiveEnum, EnumIter, Iterable};
use secure_query::{Condition, Kind, Stored, Value};
use secure_runtime::rule;
use secure_tests::user;
use sqlx::{Connection, SqliteConnection};

fn text(text: &str) -> Value {
    Value::Text(text.to_owned())
}

#[tokio::test]
async fn each_case_is_that_of_sqlx() {
    let mut db = SqliteConnection::connect("sqlite::memory:").await.unwrap();
    macro_rules! cases {
        ($($case:tt)+) => {$({
            #[derive(Stored, sqlx::Type)]
            #[sqlx(rename_all = $case)]
            enum Step { HTTPCall2Go, #[sqlx(rename = "own name")] Renamed }

            for step in [Step::HTTPCall2Go, Step::Renamed] {
                let written: String = sqlx::query_scalar("SELECT ?").bind(&step).fetch_one(&mut db).await.unwrap();
                assert_eq!(step.to_value(), text(&written));
            }
        })+};
    }
    cases!("lowercase" "UPPERCASE" "snake_case" "SCREAMING_SNAKE_CASE" "kebab-case" "camelCase" "PascalCase");
}

#[test]
fn an_active_enum_is_spelled_as_sea_orm_does() {
    #[derive(Debug, Stored, EnumIter, DeriveActiveEnum)]
    #[sea_orm(rs_type = "String", db_type = "Text", rename_all = "snake_case")]
    enum Worded {
        InReview,
        #[sea_orm(string_value = "S")]
        Secret,
        #[sea_orm(rename = "kebab-case")]
        OnHold,
        #[sea_orm(rename = "SCREAMING-KEBAB-CASE")]
        SentBack,
        #[sea_orm(rename = "title_case")]
        PutAway,
    }

    #[derive(Debug, Stored, EnumIter, DeriveActiveEnum)]
    #[sea_orm(rs_type = "i32", db_type = "Integer")]
    enum Counted {
        #[sea_orm(num_value = 7)]
        Seven,
    }

    #[derive(Debug, Stored, EnumIter, DeriveActiveEnum)]
    #[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
    enum Declared {
        Less = -2,
    }

    for word in Worded::iter() {
        assert_eq!(Stored::to_value(&word), text(&ActiveEnum::to_value(&word)));
    }
    assert_eq!(Stored::to_value(&Counted::Seven), Value::Integer(7));
    assert_eq!(Stored::to_value(&Declared::Less), Value::Integer(-2));
}

#[derive(PartialEq, PartialOrd, Stored)]
enum Size {
    #[stored(value = 9)]
    Small,
    #[stored(value = -1)]
    Large,
}

#[derive(PartialEq, PartialOrd, Stored)]
struct Wrapped(Size);

const LARGE: Wrapped = Wrapped(Size::Large);

#[rule("#size < self::LARGE", query)]
fn is_small(size: Wrapped);

#[test]
fn a_newtype_of_an_enum_keeps_rusts_order() {
    let Ok(Condition::In(field, values)) = user("ana", &[]).sync_scope(is_small::condition) else {
        panic!("the variants are listed");
    };
    assert_eq!((field.path(), values), ("size", vec![Value::Integer(9)]));
}

#[test]
fn own_attributes_win_and_a_marker_does_not_count() {
    #[derive(Stored)]
    #[repr(u8)]
    #[stored(rename_all = "UPPERCASE")]
    enum Loud {
        Yes,
    }

    #[derive(Stored)]
    struct Id<T> {
        of: PhantomData<T>,
        number: u32,
    }

    let id = Id::<f32> {
        of: PhantomData,
        number: 7,
    };
    assert_eq!(
        (Loud::Yes.to_value(), id.to_value()),
        (text("YES"), Value::Integer(7))
    );
    assert_eq!(Id::<f32>::KIND, Kind::Integer);
}

#[test]
fn each_librarys_time_is_the_same_value() {
    let chrono: DateTime<Utc> = "1969-12-31T23:59:58.5Z".parse().unwrap();
    let system = UNIX_EPOCH - Duration::from_millis(1500);
    let time = time::OffsetDateTime::from(system);
    assert_eq!(
        [system.to_value(), time.to_value()],
        [chrono.to_value(), chrono.to_value()]
    );
    let local = time::PrimitiveDateTime::new(time.date(), time.time());
    assert_eq!(local.to_value(), chrono.naive_utc().to_value());
    assert_eq!(time.date().to_value(), chrono.date_naive().to_value());
    let far = UNIX_EPOCH + Duration::from_secs(1 << 60);
    assert_eq!(far.to_value(), DateTime::<Utc>::MAX_UTC.to_value());
}
