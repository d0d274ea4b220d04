//! The business code. Its only trace of security is `#[secured]`.

use std::collections::BTreeMap;

use secure_runtime::{AccessDenied, secured};

#[derive(Debug, thiserror::Error)]
pub enum OrderError {
    #[error(transparent)]
    Denied(#[from] AccessDenied),
    #[error("there is no order {0}")]
    NotFound(u64),
}

pub struct OrderService {
    orders: BTreeMap<u64, String>,
    last_id: u64,
}

#[secured]
impl OrderService {
    pub fn new() -> Self {
        let orders = BTreeMap::from([(1, "12 desks".to_owned())]);
        Self { orders, last_id: 1 }
    }

    pub async fn find_all(&self) -> Result<Vec<String>, OrderError> {
        Ok(self.orders.values().cloned().collect())
    }

    pub async fn add(&mut self, item: &str) -> Result<u64, OrderError> {
        self.last_id += 1;
        self.orders.insert(self.last_id, item.to_owned());
        Ok(self.last_id)
    }

    /// Returns what the order was for.
    pub async fn update(&mut self, id: u64, item: &str) -> Result<String, OrderError> {
        let order = self.orders.get_mut(&id).ok_or(OrderError::NotFound(id))?;
        Ok(std::mem::replace(order, item.to_owned()))
    }

    pub async fn remove(&mut self, id: u64) -> Result<String, OrderError> {
        self.orders.remove(&id).ok_or(OrderError::NotFound(id))
    }

    #[secured(access = "permitAll")]
    pub fn count(&self) -> usize {
        self.orders.len()
    }
}
