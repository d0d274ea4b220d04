//! An order service, called by an anonymous visitor, a reader and an editor.

mod service;

use std::fmt::Debug;

use secure_runtime::{Authentication, SecurityContext, VerifyError, protect_crud};
use service::{OrderError, OrderService};

secure_runtime::declare_strictness!(2);

protect_crud! {
    within = "crate::service",
    read = "hasAnyRole('X21A-IN-0001', 'X21A-IN-0003')",
    write = "hasRole('X21A-IN-0003')",
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), VerifyError> {
    secure_runtime::verify_strict()?;

    let user = |name, role| Authentication::builder(name).roles([role]).build();
    let mut orders = OrderService::new();
    for who in [
        Authentication::anonymous(),
        user("reader", "X21A-IN-0001"),
        user("editor", "X21A-IN-0003"),
    ] {
        println!("{}", who.name());
        SecurityContext::new(who).scope(visit(&mut orders)).await;
    }
    Ok(())
}

async fn visit(orders: &mut OrderService) {
    show("find_all", orders.find_all().await);
    show("add", orders.add("3 lamps").await);
    show("update", orders.update(1, "14 desks").await);
    show("remove", orders.remove(1).await);
    show("count", Ok(orders.count()));
}

fn show(call: &str, result: Result<impl Debug, OrderError>) {
    match result {
        Ok(value) => println!("  {call:<8}  allowed  {value:?}"),
        Err(OrderError::Denied(denied)) => println!("  {call:<8}  denied   {:?}", denied.kind()),
        Err(error) => println!("  {call:<8}  failed   {error}"),
    }
}
