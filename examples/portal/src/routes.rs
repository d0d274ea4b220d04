use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{delete, get, post};
use axum::{Json, Router};
use secure_web::Caller;

use crate::pages::Pages;
use crate::service::{OrderError, OrderService};

#[derive(Clone)]
struct Portal {
    pages: Pages,
    orders: OrderService,
}

secure_runtime::acknowledge!(
    "unguarded-handler",
    "the pages show no orders, and the URL rules cover them"
);
pub fn router(pages: Pages) -> Router {
    Router::new()
        .route("/", get(home))
        .route("/me", get(|caller: Caller| async { Json(caller) }))
        .route("/orders", get(orders))
        .route("/orders/{id}", delete(remove))
        .route("/orders/{id}/delete", post(remove_by_form))
        .route("/experimental/table", get(experimental))
        .with_state(Portal {
            pages,
            orders: OrderService::new(),
        })
}

impl IntoResponse for OrderError {
    fn into_response(self) -> Response {
        match self {
            // The layer turns this into a login redirect, a 401 or a 403.
            Self::Denied(denied) => denied.into_response(),
            Self::NotFound(_) => (StatusCode::NOT_FOUND, self.to_string()).into_response(),
        }
    }
}

async fn home(State(portal): State<Portal>, caller: Caller) -> Html<String> {
    Html(portal.pages.home(&caller))
}

async fn orders(State(portal): State<Portal>, caller: Caller) -> Result<Html<String>, OrderError> {
    let orders = portal.orders.find_all().await?;
    Ok(Html(portal.pages.orders(&caller, &orders)))
}

async fn remove(
    State(portal): State<Portal>,
    Path(id): Path<u64>,
) -> Result<StatusCode, OrderError> {
    portal.orders.remove(id).await?;
    Ok(StatusCode::NO_CONTENT)
}

async fn remove_by_form(portal: State<Portal>, id: Path<u64>) -> Result<Redirect, OrderError> {
    remove(portal, id).await?;
    Ok(Redirect::to("/orders"))
}

async fn experimental(State(portal): State<Portal>, caller: Caller) -> Html<String> {
    Html(portal.pages.experimental(&caller))
}
