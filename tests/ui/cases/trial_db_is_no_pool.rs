use secure_runtime::__private::{Ask, Db, Logic, Question, Replies};

#[derive(secure_query::Table)]
#[table(name = "share")]
struct Share {
    doc: i64,
}

/// Like SeaORM's, it is lent by `&`.
struct Transaction;

impl Ask<Transaction> for Db<&&Transaction> {
    fn ask<'a>(&'a mut self, _: Vec<Logic<&'a Question>>) -> Replies<'a, bool> {
        Box::pin(async { Ok(Vec::new()) })
    }
}

#[secure_runtime::secured(access = "permitAll", trial = "Share::any(|s| s.doc == #id)", db = "#tx")]
async fn f(tx: &Transaction, id: i64) {}

fn main() {}
