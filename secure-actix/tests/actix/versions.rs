//! The layer is told which version of HTTP a request has.

use std::cell::Cell;
use std::rc::Rc;

use actix_web::http::{Method, Version};
use actix_web::test::{TestRequest, init_service, try_call_service};
use actix_web::{App, web};
use secure_actix::Security;
use secure_web::{UrlPattern, UrlRule};

use crate::builder;

#[actix_web::test]
async fn only_from_http_2_on_is_a_connect_let_in_by_a_rule_for_get() {
    let pattern = UrlPattern::ant("/chat").unwrap();
    let for_get = UrlRule::new(pattern, "permitAll".parse().unwrap());
    let layer = builder().url_rule(for_get.with_methods([http::Method::GET]));
    let runs = Rc::new(Cell::new(0));
    let counted = runs.clone();
    let app = App::new()
        .wrap(Security::new(layer.rule("/**", "denyAll").build().unwrap()))
        .default_service(web::to(move || {
            counted.set(counted.get() + 1);
            async { "ran" }
        }));
    let service = init_service(app).await;
    for (version, expected) in [
        (Version::HTTP_09, (403, 0)),
        (Version::HTTP_10, (403, 0)),
        (Version::HTTP_11, (403, 0)),
        (Version::HTTP_2, (200, 1)),
    ] {
        let request = TestRequest::with_uri("/chat")
            .method(Method::CONNECT)
            .version(version)
            .append_header(("cookie", "udaMockUserName=reader"));
        let status = match try_call_service(&service, request.to_request()).await {
            Ok(response) => response.status(),
            Err(error) => error.error_response().status(),
        };
        assert_eq!((status.as_u16(), runs.get()), expected, "{version:?}");
    }
}
