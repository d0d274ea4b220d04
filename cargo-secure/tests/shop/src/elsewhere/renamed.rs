mod sibling;

use crate::Outcome;

#[async_trait::async_trait]
pub trait Ledger {
    async fn close(&self) -> Outcome;

    #[::guard::secured]
    async fn audit(&self) -> Outcome {
        Ok(())
    }
}

#[async_trait::async_trait]
impl Ledger for &crate::service::Orders<u8> {
    #[guard::secured]
    async fn close(&self) -> Outcome {
        Ok(())
    }
}
