use mockall::automock;
use secure_runtime::{AccessDenied, secured};
use secure_tests::{allows, now, ran, user};

pub struct Orders;

#[secured(access = "isAuthenticated()")]
#[automock]
impl Orders {
    pub fn list(&self) -> Result<u8, AccessDenied> {
        ran(1)
    }

    #[secured(access = "hasRole('ADMIN') and #id > 0")]
    pub fn remove(&self, id: u8) -> Result<u8, AccessDenied> {
        ran(id)
    }
}

pub struct Stock;

#[automock]
#[secured(access = "hasRole('ADMIN')")]
impl Stock {
    pub fn refill(&self) -> Result<u8, AccessDenied> {
        ran(1)
    }
}

pub trait Ledger {
    fn close(&self) -> Result<u8, AccessDenied>;
}

pub struct Books;

#[secured]
#[automock]
impl Ledger for Books {
    #[secured(access = "hasRole('ADMIN')")]
    fn close(&self) -> Result<u8, AccessDenied> {
        ran(1)
    }
}

#[test]
fn a_mocked_impl_is_guarded() {
    let (ana, eve) = (user("ana", &["ADMIN"]), user("eve", &[]));
    assert!(allows(&eve, || Orders.list()));
    assert!(!allows(&eve, || Books.close()) && allows(&ana, || Books.close()));
    assert!(!allows(&eve, || Orders.remove(1)) && allows(&ana, || Orders.remove(1)));
    assert!(!allows(&eve, || Stock.refill()) && allows(&ana, || Stock.refill()));
}

#[test]
fn its_mock_needs_no_caller() {
    let mut orders = MockOrders::new();
    orders.expect_remove().returning(|_| Ok(9));
    assert_eq!(orders.remove(1).unwrap(), 9);
}

#[secured(access = "hasRole('ADMIN')")]
#[cfg_attr(test, automock)]
#[async_trait::async_trait]
pub trait Vault {
    fn open(&self, code: &str) -> Result<u8, AccessDenied>;

    #[secured(access = "hasRole('ADMIN') and #id > 0")]
    async fn empty(&self, id: u8) -> Result<u8, AccessDenied>;
}

#[secured(inherit)]
#[async_trait::async_trait]
impl Vault for Books {
    #[tracing::instrument(skip(self))]
    fn open(&self, code: &str) -> Result<u8, AccessDenied> {
        assert_eq!(tracing::Span::current().metadata().unwrap().name(), "open");
        ran(1)
    }

    async fn empty(&self, id: u8) -> Result<u8, AccessDenied> {
        ran(id)
    }
}

#[test]
fn a_mocked_trait_binds_its_impls_and_not_its_mock() {
    let _spans = tracing::subscriber::set_default(tracing_subscriber::registry());
    let (ana, eve) = (user("ana", &["ADMIN"]), user("eve", &[]));
    assert!(allows(&ana, || Books.open("")) && !allows(&eve, || Books.open("")));
    assert!(allows(&ana, || now(Books.empty(1))) && !allows(&ana, || now(Books.empty(0))));

    let mut vault = MockVault::new();
    vault.expect_open().returning(|_| Ok(8));
    vault.expect_empty().returning(|_| Ok(9));
    assert_eq!((vault.open(""), now(vault.empty(0))), (Ok(8), Ok(9)));
}
