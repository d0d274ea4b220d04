//! A document service in which owners, an editor and an auditor see and change different things.

mod model;
mod service;

use std::fmt::Debug;

use model::{Document, Error};
use secure_runtime::{Authentication, SecurityContext, VerifyError};
use service::Documents;

secure_runtime::declare_strictness!(2);

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), VerifyError> {
    secure_runtime::verify_strict()?;

    for (name, role) in [
        ("ane", "AUTHOR"),
        ("jon", "AUTHOR"),
        ("eli", "EDITOR"),
        ("aud", "AUDITOR"),
    ] {
        println!("{name}, {role}");
        let who = Authentication::builder(name).roles([role]).build();
        SecurityContext::new(who).scope(visit(name)).await;
    }
    Ok(())
}

async fn visit(me: &str) {
    let mut documents = Documents::new([
        Document::new(1, "Budget", "ane", 4),
        Document::new(2, "Minutes", "jon", 2),
    ]);
    let titles = |list: Vec<Document>| list.into_iter().map(|doc| doc.title).collect::<Vec<_>>();
    let mine = Document::new(3, "Plan", me, 10);
    let batch = vec![
        Document::new(4, "Mine", me, 1),
        Document::new(5, "Forged", "boss", 1),
    ];

    show("list", documents.list().await.map(titles));
    show("open ane's", documents.open(1).await.map(|doc| doc.title));
    show("count ane's", documents.count_of("ane").await);
    show("rename ane's", documents.rename(1, "Budget 2").await);
    show("rename a missing one", documents.rename(9, "?").await);
    show("export ane's folder", documents.export("/home/ane").await);
    show("publish own", documents.publish(&mine).await);
    show("add own", documents.add(mine).await);
    show(
        "add 900 pages",
        documents.add(Document::new(6, "Epic", me, 900)).await,
    );
    show("import own and forged", documents.import(batch, 10).await);
    println!(
        "  {:<21}  shown    {}",
        "total pages",
        documents.total_pages()
    );
}

fn show(call: &str, result: Result<impl Debug, Error>) {
    match result {
        Ok(value) => println!("  {call:<21}  allowed  {value:?}"),
        Err(Error::Denied(_)) => println!("  {call:<21}  denied"),
        Err(error) => println!("  {call:<21}  failed   {error}"),
    }
}
