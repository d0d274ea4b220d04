use std::collections::BTreeMap;
use std::sync::Arc;

use secure_runtime::{AccessDenied, secured};
use tokio::sync::RwLock;

#[derive(Debug, thiserror::Error)]
pub enum OrderError {
    #[error(transparent)]
    Denied(#[from] AccessDenied),
    #[error("there is no order {0}")]
    NotFound(u64),
}

#[derive(Clone)]
pub struct OrderService {
    orders: Arc<RwLock<BTreeMap<u64, String>>>,
}

#[secured]
impl OrderService {
    pub fn new() -> Self {
        let items = ["12 standing desks", "40 reams of paper", "3 projectors"];
        let orders = (1..).zip(items.map(String::from)).collect();
        Self {
            orders: Arc::new(RwLock::new(orders)),
        }
    }

    pub async fn find_all(&self) -> Result<BTreeMap<u64, String>, OrderError> {
        Ok(self.orders.read().await.clone())
    }

    #[secured(resource = "#id")]
    pub async fn remove(&self, id: u64) -> Result<(), OrderError> {
        let removed = self.orders.write().await.remove(&id);
        removed.map(drop).ok_or(OrderError::NotFound(id))
    }
}
