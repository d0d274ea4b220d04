use async_graphql::{ComplexObject, Context, Object, Result, SimpleObject, Subscription};
use futures_util::{Stream, stream};

use crate::work;

pub struct Query;

#[Object]
impl Query {
    /// Every order.
    #[secure_runtime::secured]
    async fn orders(&self, _context: &Context<'_>) -> Result<String> {
        Ok(self.helper())
    }

    #[secure_runtime::secured]
    #[graphql(name = "total")]
    async fn sum(&self) -> String {
        work()
    }

    #[secure_runtime::secured(access = "permitAll")]
    async fn shop(&self) -> Shop {
        Shop { id: 1 }
    }

    #[graphql(skip)]
    fn helper(&self) -> String {
        work()
    }
}

#[derive(SimpleObject)]
#[graphql(complex)]
struct Shop {
    id: u8,
}

#[ComplexObject]
impl Shop {
    #[secure_runtime::secured]
    async fn takings(&self) -> String {
        work()
    }
}

pub struct Updates;

#[Subscription]
impl Updates {
    #[secure_runtime::secured]
    async fn sales(&self) -> impl Stream<Item = String> {
        stream::iter([work()])
    }
}
