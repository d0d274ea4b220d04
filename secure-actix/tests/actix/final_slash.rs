//! Routes that a request reaches only once `NormalizePath` has added a slash.

use actix_web::middleware::{NormalizePath, TrailingSlash};
use actix_web::{App, web};
use secure_actix::Security;

use crate::{builder, get};

const ADMIN: &str = "hasRole('ADMIN')";

#[actix_web::test]
async fn the_route_with_the_slash_is_guarded_whatever_else_has_the_path() {
    let folder = &[("/admin/*", ADMIN), ("/**", "permitAll")][..];
    let no_subtree = &[("/admin/*", ADMIN), ("/*", "permitAll")][..];
    let escaped = &[("/c++/", "permitAll"), ("/*", "permitAll"), ("/**", ADMIN)][..];
    for (rules, [other, guarded], path) in [
        (folder, ["/admin", "/admin/"], "/admin"),
        (folder, ["/", "/admin/{rest:.*}"], "/admin"),
        (no_subtree, ["/admin", "/admin/"], "/admin"),
        (escaped, ["/c++/", "/{name}/"], "/c%2B%2B"),
    ] {
        for (user, expected) in [("reader", (403, false)), ("admin", (200, true))] {
            let layer = rules.iter().fold(builder(), |layer, (pattern, access)| {
                layer.rule(pattern, access)
            });
            let app = App::new()
                .wrap(NormalizePath::new(TrailingSlash::Always))
                .wrap(Security::new(layer.build().unwrap()))
                .route(other, web::to(async || "public"))
                .route(guarded, web::to(async || "secret"));
            let (status, text) = get(app, user, path).await;
            assert_eq!((status, text == "secret"), expected, "{guarded} {user}");
        }
    }
}
