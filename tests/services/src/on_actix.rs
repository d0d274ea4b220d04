use actix_web::web::{self, ServiceConfig};
use actix_web::{HttpResponse, Responder, Result, get, route};

use crate::work;

pub fn configure(config: &mut ServiceConfig) {
    config
        .service(list)
        .service(replace)
        .route("/orders", web::post().to(add))
        .service(web::resource("/orders/{id}").route(web::delete().to(remove)));
}

#[secure_runtime::secured]
#[get("/orders")]
async fn list() -> Result<impl Responder> {
    Ok(work())
}

#[secure_runtime::secured]
#[route("/orders", method = "PUT")]
async fn replace() -> Result<String, actix_web::Error> {
    Ok(work())
}

#[secure_runtime::secured]
async fn add() -> HttpResponse {
    HttpResponse::Ok().body(work())
}

#[secure_runtime::secured]
pub async fn remove(_id: web::Path<u8>) -> Result<String> {
    Ok(work())
}
