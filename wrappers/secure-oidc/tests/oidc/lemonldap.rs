//! LemonLDAP::NG's portal, with its demonstration users, under the settings in the manual's table.

use std::process::Command;

use oauth2::url::Url;
use secure_oidc::OidcBuilder;
use secure_testkit::{App, Client, Server, TempDir, free_port, manual_row, run};
use secure_web::{SecurityLayer, Settings};
use serde_json::json;

use crate::leave;
use crate::refresh::fall_due;

/// The portal, and a browser's cookies for it.
struct Portal {
    url: String,
    cookies: Vec<String>,
    _server: (Server, TempDir),
}

impl Portal {
    fn start() -> Self {
        let (folder, port) = (TempDir::new(), free_port());
        let url = format!("http://127.0.0.1:{port}");
        let private = run(Command::new("openssl").args(["genrsa", "-traditional", "2048"]));
        let key = folder.write("key.pem", &private);
        let public = run(Command::new("openssl").args(["rsa", "-pubout", "-in", &key]));
        let files = json!({ "Directory": folder.path(), "LockDirectory": folder.path() });
        let client = json!({
            "oidcRPMetaDataOptionsClientID": "shop",
            "oidcRPMetaDataOptionsClientSecret": "test",
            "oidcRPMetaDataOptionsRedirectUris": "http://localhost/oidc/callback",
            "oidcRPMetaDataOptionsPostLogoutRedirectUris": "http://localhost/public/bye",
            "oidcRPMetaDataOptionsIDTokenSignAlg": "RS256",
            "oidcRPMetaDataOptionsRequirePKCE": 1,
            "oidcRPMetaDataOptionsRefreshToken": 1,
            "oidcRPMetaDataOptionsBypassConsent": 1,
            "oidcRPMetaDataOptionsLogoutBypassConfirm": 1,
        });
        let settings = json!({
            "cfgNum": 1, "cfgDate": 1, "key": "test", "portal": format!("{url}/"), "domain": "127.0.0.1",
            "authentication": "Demo", "userDB": "Same", "requireToken": 0, "whatToTrace": "uid",
            "globalStorage": "Apache::Session::File", "globalStorageOptions": files,
            "locationRules": {},
            "localSessionStorage": "", "disablePersistentStorage": 1,
            "issuerDBOpenIDConnectActivation": 1, "oidcServiceMetaDataIssuer": url,
            "oidcServicePrivateKeySig": private, "oidcServicePublicKeySig": public, "oidcServiceKeyIdSig": "one",
            "oidcRPMetaDataOptions": { "shop": client },
            "oidcRPMetaDataExportedVars": { "shop": { "groups": "groups;string;always" } },
            "oidcRPMetaDataOptionsExtraClaims": { "shop": { "profile": "groups" } },
        });
        folder.write("lmConf-1.json", settings.to_string());
        let ini = format!(
            "[all]\nlogLevel = error\nlogger = Lemonldap::NG::Common::Logger::Std\n\
             [configuration]\ntype = File\ndirName = {}\n\
             [portal]\ntemplateDir = /usr/share/lemonldap-ng/portal/templates\nlanguages = en\n",
            folder.path().display()
        );
        let mut plackup = Command::new("plackup");
        plackup
            .env("LLNG_DEFAULTCONFFILE", folder.write("portal.ini", ini))
            .args(["-E", "deployment", "--listen", &format!("127.0.0.1:{port}")])
            .args([
                "-MLemonldap::NG::Portal::Main",
                "-e",
                "Lemonldap::NG::Portal::Main->run({})",
            ]);
        Self {
            url,
            cookies: Vec::new(),
            _server: (Server::start(&mut plackup, port), folder),
        }
    }

    /// Where it sends the browser, if anywhere.
    async fn visit(&mut self, url: &str, form: Option<String>) -> Option<String> {
        let http = reqwest::Client::builder().no_proxy();
        let http = http
            .redirect(reqwest::redirect::Policy::none())
            .build()
            .unwrap();
        assert_eq!(
            Url::parse(url).unwrap().origin().ascii_serialization(),
            self.url
        );
        let request = match form {
            Some(form) => http.post(url).body(form),
            None => http.get(url),
        };
        let reply = request
            .header("content-type", "application/x-www-form-urlencoded")
            .header("accept", "text/html")
            .header("cookie", self.cookies.join("; "));
        let reply = reply.send().await.unwrap();
        let texts = |name| {
            reply
                .headers()
                .get_all(name)
                .iter()
                .map(|it| it.to_str().unwrap())
        };
        for cookie in texts("set-cookie").filter_map(|it| it.split(';').next()) {
            let name = cookie.split_inclusive('=').next().unwrap();
            self.cookies.retain(|old| !old.starts_with(name));
            self.cookies.push(cookie.to_owned());
        }
        texts("location").next().map(str::to_owned)
    }

    async fn log_in(&mut self, app: &App, user: &str) -> Client {
        let mut client = app.client();
        let url = leave(&mut client, "/me").await;
        assert_eq!(
            self.visit(&url, None).await,
            None,
            "it asks for no password"
        );
        let form = format!("user={user}&password={user}");
        let callback = self.visit(&url, Some(form)).await.unwrap();
        assert_eq!(client.get(&callback).await.redirect(), (302, "/me"));
        client
    }
}

#[tokio::test]
#[ignore = "needs LemonLDAP::NG's portal, plackup and openssl"]
async fn a_user_logs_in_with_roles_is_refreshed_and_logs_out_at_the_portal() {
    let mut portal = Portal::start();
    let table = manual_row("oidc", "LemonLDAP::NG");
    let table = format!("[wrapper.oidc]\nrefresh_interval = 1\n{table}");
    let oidc = OidcBuilder::from_settings(&Settings::parse("s.toml", &table).unwrap()).unwrap();
    let oidc = oidc
        .issuer(&portal.url)
        .client_id("shop")
        .client_secret("test");
    let layer = SecurityLayer::builder().wrapper(oidc.build().unwrap());
    let layer = layer.logout_redirect_url("/public/bye");
    let app = App::new(layer.rule("/council", "hasRole('timelords')"));

    for (user, status) in [("rtyler", 403), ("dwho", 200)] {
        let mut client = portal.log_in(&app, user).await;
        let mut unaware = app.client();
        let url = leave(&mut unaware, "/me").await;
        unaware.get(&portal.visit(&url, None).await.unwrap()).await;
        assert_eq!(unaware.me().await["user"], user);
        for _ in 0..2 {
            let runs = app.runs();
            assert_eq!(client.get("/council").await.status, status);
            assert_eq!(app.runs() - runs, usize::from(status == 200));
            fall_due().await;
        }
        let logout = client.post("/logout", "scope=provider").await;
        let back = portal.visit(logout.header("location"), None).await;
        assert_eq!(back.as_deref(), Some("http://localhost/public/bye"));
        // Its refresh is refused, since the portal's session has ended.
        assert_eq!(unaware.get("/me").await.status, 302);
    }
}
