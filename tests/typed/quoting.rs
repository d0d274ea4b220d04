//! A statement's quotes begin and end where its database says.

use secure_query::Dialect::{Postgres, Sqlite};
use secure_query::{Condition, Error, Sql};

#[test]
fn a_mark_under_any_dollar_tag_or_in_square_brackets_is_no_place() {
    for (dialect, hidden) in [
        (Postgres, "SELECT $v1$ {condition} $v1$"),
        (Postgres, "SELECT $año$ {condition} $año$"),
        (Postgres, "SELECT a LIKE b ESCAPE'\\', ' {condition} '"),
        (Postgres, "SELECT a$b$, $b$ {condition} $b$"),
        (Sqlite, "SELECT 1 AS [{condition}]"),
    ] {
        let sql = |statement: &str| Sql::new(statement, &Condition::None, dialect);
        assert_eq!(sql(hidden), Err(Error::NoPlace), "{hidden}");
        let placed = sql(&format!("{hidden} WHERE {{condition}}")).unwrap();
        assert!(
            placed
                .text()
                .starts_with(&format!("{hidden} WHERE (1 = 0)"))
        );
    }
}

#[test]
fn a_word_right_after_the_mark_stays_a_word_of_its_own() {
    let sql = Sql::new("{condition}ORDER BY a", &Condition::None, Postgres);
    assert_eq!(sql.unwrap().text(), "(1 = 0)::boolean ORDER BY a");
}
