use secure_runtime::{Authentication, Credentials, SecurityContext, with_user};

fn who() -> Authentication {
    SecurityContext::current().unwrap().authentication().clone()
}

#[test]
#[with_user("ana", roles = ["A"], authorities = ["x"], remembered = true)]
fn below_test() {
    assert!(
        who().name() == "ana" && who().is_remembered() && who().authorities().eq(["ROLE_A", "x"])
    );
}

#[with_user(name = "ana", roles = [], credentials = Credentials::new().with_nif("1"))]
#[test]
fn above_test() -> Result<(), std::num::ParseIntError> {
    assert_eq!(who().credentials().nif().unwrap().parse::<u8>()?, 1);
    Ok(())
}

async fn holds_across_awaits_but_not_across_a_bare_spawn() {
    assert!(
        tokio::spawn(async { SecurityContext::current() })
            .await
            .unwrap()
            .is_none()
    );
    assert!(who().is_anonymous());
}

#[tokio::test]
#[with_user(Authentication::anonymous())]
async fn below_tokio_test() {
    holds_across_awaits_but_not_across_a_bare_spawn().await;
}

#[with_user(Authentication::anonymous())]
#[tokio::test]
async fn above_tokio_test() {
    holds_across_awaits_but_not_across_a_bare_spawn().await;
}
