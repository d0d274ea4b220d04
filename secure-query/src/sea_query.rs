//! A condition in SeaQuery, and so in SeaORM.

use sea_query::{Expr, Value};

use crate::{Condition, Dialect, Error, Param, Sql};

/// `condition` for SeaQuery's `and_where` or SeaORM's `filter`, in a query for `dialect`.
///
/// # Errors
///
/// If a field has no column, or there are more values than a statement can bind.
pub fn expr(condition: &Condition, dialect: Dialect) -> Result<Expr, Error> {
    let sql = Sql::new("{condition}", condition, dialect)?;
    let values = sql.params().iter().cloned().map(|param| match param {
        Param::Bool(flag) => Value::from(flag),
        Param::Integer(number) => number.into(),
        Param::Text(text) => text.into(),
        Param::Bytes(bytes) => bytes.into(),
    });
    Ok(Expr::cust_with_values(sql.text().to_owned(), values))
}
