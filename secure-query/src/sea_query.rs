//! A condition in SeaQuery, and so in SeaORM.

use sea_query::{Expr, Value};

use crate::{Condition, Dialect, Error, Param, Sql};

/// `condition` for SeaQuery 1's `and_where` or SeaORM 2's `filter`, in a query for `dialect`.
///
/// # Errors
///
/// If a field has no column, or there are more values than a statement can bind.
pub fn expr(condition: &Condition, dialect: Dialect) -> Result<Expr, Error> {
    let sql = Sql::new("{condition}", condition, dialect)?;
    Ok(Expr::cust_with_values(
        sql.text().to_owned(),
        sql.params().iter().cloned().map(value),
    ))
}

pub(crate) fn value(param: Param) -> Value {
    match param {
        Param::Bool(flag) => flag.into(),
        Param::Integer(number) => number.into(),
        Param::Text(text) => text.into(),
        Param::Bytes(bytes) => bytes.into(),
    }
}
