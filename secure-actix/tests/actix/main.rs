//! What is actix-web's own. secure-web's `layer_on_actix` has the behaviour that axum shares.

mod context;
mod final_slash;
mod handlers;
mod paths;
mod server;
mod versions;

use actix_web::dev::{ServiceFactory, ServiceRequest, ServiceResponse};
use actix_web::test::{TestRequest, init_service, try_call_service};
use actix_web::{App, Error, body};
use secure_actix::Security;
use secure_mock::Mock;
use secure_runtime::Authentication;
use secure_web::{SecurityLayer, SecurityLayerBuilder};

secure_runtime::protect_pointcut! {
    "execution(* crate::handlers::find_*(..))" => "hasRole('ADMIN')",
}

/// With the users `reader` and `admin`.
fn builder() -> SecurityLayerBuilder {
    let user = |name: &str| {
        Authentication::builder(name)
            .roles([name.to_uppercase()])
            .build()
    };
    let mock = Mock::builder().user(user("reader")).user(user("admin"));
    SecurityLayer::builder()
        .strict(true)
        .wrapper(mock.allow_in_release(true).build().unwrap())
}

fn open() -> Security {
    Security::new(builder().rule("/**", "permitAll").build().unwrap())
}

/// The status and the body of a GET, as the server would send them.
async fn get<T, B>(app: App<T>, user: &str, path: &str) -> (u16, String)
where
    T: ServiceFactory<
            ServiceRequest,
            Config = (),
            Response = ServiceResponse<B>,
            Error = Error,
            InitError = (),
        > + 'static,
    B: body::MessageBody + 'static,
{
    let request =
        TestRequest::with_uri(path).append_header(("cookie", format!("udaMockUserName={user}")));
    let response = match try_call_service(&init_service(app).await, request.to_request()).await {
        Ok(response) => response.into_parts().1.map_into_boxed_body(),
        Err(error) => error.error_response(),
    };
    let status = response.status().as_u16();
    let text = body::to_bytes(response.into_body()).await.unwrap();
    (status, String::from_utf8(text.into()).unwrap())
}
