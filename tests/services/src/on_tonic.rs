use tonic::{Request, Response, Status};

use crate::work;

/// As tonic's generator writes it.
#[tonic::async_trait]
pub trait Orders {
    async fn list(&self, request: Request<()>) -> Result<Response<String>, Status>;
    async fn remove(&self, request: Request<u8>) -> Result<Response<String>, Status>;
}

type Reply<T> = tonic::Result<Response<T>>;

pub struct Server;

#[tonic::async_trait]
impl Orders for Server {
    #[secure_runtime::secured]
    async fn list(&self, _: Request<()>) -> Result<Response<String>, Status> {
        Ok(Response::new(work()))
    }

    #[secure_runtime::secured]
    async fn remove(&self, _request: Request<u8>) -> Reply<String> {
        Ok(Response::new(work()))
    }
}
