use rocket::{Responder, Route, delete, get, post, routes};
use secure_runtime::AccessDenied;

use crate::work;

#[derive(Responder)]
#[response(status = 403)]
pub struct Refusal(String);

impl From<AccessDenied> for Refusal {
    fn from(denied: AccessDenied) -> Self {
        Self(denied.to_string())
    }
}

type Outcome = Result<String, Refusal>;

pub fn all() -> Vec<Route> {
    routes![list, add, remove]
}

#[secure_runtime::secured]
#[get("/orders")]
fn list() -> Outcome {
    Ok(work())
}

#[secure_runtime::secured]
#[post("/orders", data = "<_order>")]
async fn add(_order: &str) -> Outcome {
    Ok(work())
}

#[secure_runtime::secured]
#[delete("/orders/<_id>")]
pub async fn remove(_id: u8) -> Result<String, Refusal> {
    Ok(work())
}
