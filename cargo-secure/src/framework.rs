//! The libraries with which a program serves requests.

use cargo_metadata::{Dependency, DependencyKind};
use secure_syntax::is_among;

/// Those whose ways in the check knows.
const READ: &str = "actix-web aide async-graphql axum hyper loco-rs poem poem-openapi rocket salvo \
    salvo_core tonic utoipa-axum";

const UNREAD: &str = "capnp-rpc dropshot gotham grpcio iron jsonrpc-http-server jsonrpsee jsonrpsee-server \
    juniper lambda_http may_minihttp nickel ntex ohkami pavex poem-grpc rouille tarpc thruster tide \
    tiny_http trillium twirp viz volo-grpc volo-http volo-thrift warp xitca-web";

#[derive(Clone, Debug)]
pub(crate) struct Framework {
    pub package: String,
    /// What the crate's code calls it.
    pub name: String,
    pub is_read: bool,
}

impl Framework {
    pub fn of(dependency: &Dependency) -> Option<Self> {
        let (package, features) = (&dependency.name, &dependency.features);
        let is_client = is_among(package, "hyper jsonrpsee")
            && !features
                .iter()
                .any(|it| it == "full" || it.starts_with("server"));
        let is_read = is_among(package, READ);
        let serves = (is_read || is_among(package, UNREAD)) && !is_client;
        (serves && dependency.kind == DependencyKind::Normal).then(|| Self {
            package: package.clone(),
            name: dependency
                .rename
                .as_ref()
                .unwrap_or(package)
                .replace('-', "_"),
            is_read,
        })
    }
}
