//! The statements of a check.

use super::fragment::Fragment;
use super::writer::question_in;
use crate::{Condition, Dialect, Error};

/// With more, a database takes longer to plan a statement than to get another.
const MOST_QUESTIONS: usize = 1000;

/// Statements of one column. It has the position of each of `questions` that holds, and -1 for the others.
pub fn statements(
    questions: impl Iterator<Item = Condition>,
    dialect: Dialect,
) -> Result<Vec<Fragment>, Error> {
    let [first, next, start, end] = match dialect {
        Dialect::Sqlite => ["VALUES ", ", ", "(", ")"],
        Dialect::Postgres => ["VALUES ", ", ", "(", "::bigint)"],
        Dialect::MySql => ["", " UNION ALL ", "SELECT CAST(", " AS SIGNED)"],
    };
    let (mut all, mut count) = (Vec::<Fragment>::new(), 0);
    for (position, question) in questions.enumerate() {
        let question = question_in(&question, dialect)?;
        let has_room = |last: &Fragment| {
            count < MOST_QUESTIONS
                && last.params.len() + question.params.len() <= dialect.most_params()
        };
        let statement = match all.last_mut() {
            Some(last) if has_room(last) => last,
            _ => {
                count = 0;
                all.push_mut(Fragment::default())
            }
        };
        statement.push_str(if count == 0 { first } else { next });
        statement.push_str(&format!("{start}CASE WHEN "));
        statement.append(question);
        statement.push_str(&format!(" THEN {position} ELSE -1 END{end}"));
        count += 1;
    }
    Ok(all)
}
