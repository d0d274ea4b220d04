//! Each wrapper, asking its provider on every request and with a cached login.

#[path = "../../../../wrappers/secure-ldap/tests/ldap/slapd.rs"]
mod slapd;

use base64::prelude::*;
use secure_ldap::LoginMethod;
use secure_xlnets::stand_in::{StandIn, StandInUser};

use crate::apps::{front_server, guarded, tokens};
use crate::load::compare;
use crate::target::Target;

pub async fn compare_all() {
    let slapd = slapd::Slapd::new();
    let ldap = slapd
        .wrapper()
        .login_method(LoginMethod::Both)
        .build()
        .unwrap();
    let basic = format!("Basic {}", BASE64_STANDARD.encode("ana:hush-ñ:1"));

    let ((jwt, bearer), (proxy, header)) = (tokens(), front_server());

    let ana = StandInUser::staff("ana", "Ana", "Test").with_instances("X21A", ["EDITOR"]);
    let stand_in = StandIn::start(0, [ana]).await.unwrap();
    let xlnets = stand_in.wrapper().application("X21A").build().unwrap();

    let mut targets = Vec::new();
    for period in [0, 120] {
        let name = |wrapper| format!("{wrapper}, period {period}");
        let authorized = |wrapper, app, value| {
            Target::new(name(wrapper), app, [], Some(("Authorization", value)))
        };
        let (staff, directory) = (
            stand_in.log_in("ana").unwrap(),
            guarded(ldap.clone(), period),
        );
        let mut form = directory.client();
        form.post("/login", "username=ana&password=hush-%C3%B1:1")
            .await;
        targets.extend([
            Target::new(name("XLNets"), guarded(xlnets.clone(), period), staff, None).await,
            authorized("JWT", guarded(jwt.clone(), period), &*bearer).await,
            Target::new(name("LDAP form"), directory.clone(), form.cookies, None).await,
            authorized("LDAP Basic", directory, &*basic).await,
            Target::new(
                name("proxy"),
                guarded(proxy.clone(), period),
                [],
                Some(header),
            )
            .await,
        ]);
    }
    compare(targets, 3).await;
}
