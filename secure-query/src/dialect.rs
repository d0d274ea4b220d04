/// The database that SQL is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// SQLite.
    Sqlite,
    /// PostgreSQL.
    Postgres,
    /// MySQL and MariaDB.
    MySql,
}

impl Dialect {
    pub(crate) fn most_params(self) -> usize {
        match self {
            Self::Sqlite => 32_766,
            Self::Postgres | Self::MySql => 65_535,
        }
    }

    /// `None` for a name that a driver or a query builder may split in another way than the database.
    #[doc(hidden)]
    pub fn quoted(self, name: &str) -> Option<String> {
        if name.is_empty() || name.contains(|c: char| c == '\\' || c.is_control()) {
            return None;
        }
        Some(match self {
            Self::Postgres => format!("\"{}\"", name.replace('"', "\"\"")),
            // In double quotes, SQLite takes the name of a missing column for a text.
            Self::Sqlite | Self::MySql => format!("`{}`", name.replace('`', "``")),
        })
    }
}
