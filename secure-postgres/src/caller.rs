//! The statement that tells a connection who is calling.

use secure_query::__private::Fragment;
use secure_query::Param;
use sqlx::postgres::PgArguments;
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, Postgres, SqlSafeStr, SqlStr};

use crate::plan::{Plan, SWITCHES};
use crate::quote::literal;

/// How long a connection keeps the caller.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    Session,
    Transaction,
}

#[derive(Debug)]
pub struct Caller {
    plan: Plan,
    span: Span,
    text: SqlStr,
}

impl Caller {
    pub fn new(plan: Plan, span: Span) -> Self {
        let empty = vec![String::new(); plan.slots.settings.len() + 1];
        let text = fragment(&plan, span, empty).text(Some(('$', 0)));
        let text = AssertSqlSafe(std::sync::Arc::<str>::from(text)).into_sql_str();
        Self { plan, span, text }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// It sets every slot, so nothing of an earlier caller is left. The values are bound, and so in no log of statements.
    pub fn query(&self) -> Query<'static, Postgres, PgArguments> {
        self.values()
            .into_iter()
            .fold(sqlx::query(self.text.clone()), Query::bind)
    }

    /// The same for any library.
    pub fn fragment(&self) -> Fragment {
        fragment(&self.plan, self.span, self.values())
    }

    /// The slots of the current caller, and last the policies that they may pass.
    fn values(&self) -> Vec<String> {
        let Plan {
            slots,
            rules,
            switches,
            ..
        } = &self.plan;
        let mut values = vec![String::new(); slots.settings.len()];
        let may_pass = Vec::from_iter(rules.iter().map(|rule| {
            rule.fill()
                .map(|filled| slots.fill(&filled, &mut values))
                .is_some()
        }));
        let on = switches
            .iter()
            .filter(|switch| switch.rules.iter().all(|at| may_pass[*at]));
        values.push(String::from_iter(on.flat_map(|switch| [&switch.code, ","])) + ON);
        values
    }
}

/// Ends the list of policies, so that it is not empty for any caller.
pub const ON: &str = ".";

/// JIT takes a policy's estimates at their word, and then compiles for far longer than the statement runs.
/// A session is started with it off.
fn fragment(plan: &Plan, span: Span, values: Vec<String>) -> Fragment {
    let (mut sql, is_local) = (Fragment::default(), span == Span::Transaction);
    sql.push_str("SELECT cardinality(ARRAY[");
    let names = plan
        .slots
        .settings
        .iter()
        .map(String::as_str)
        .chain([SWITCHES]);
    for (name, value) in names.zip(values) {
        sql.push_str(&format!("set_config({}, ", literal(name)));
        sql.push_param(Param::Text(value));
        sql.push_str(&format!(", {is_local}), "));
    }
    sql.push_str(if is_local {
        "set_config('jit', 'off', true)"
    } else {
        "''"
    });
    sql.push_str("])::bigint");
    sql
}
