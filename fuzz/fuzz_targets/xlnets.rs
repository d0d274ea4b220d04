//! Any reply gives an error or a caller with a name.

#![no_main]

use std::task::{Context, Poll, Waker};

use secure_web::wrapper::{BoxError, Claim, Wrapper, async_trait};
use secure_xlnets::{Cookies, Xlnets, XlnetsApi};

struct Same(Vec<u8>);

#[async_trait]
impl XlnetsApi for Same {
    async fn session(&self, _: &Cookies) -> Result<Vec<u8>, BoxError> {
        Ok(self.0.clone())
    }

    async fn security_item(&self, _: &Cookies, _: &str) -> Result<Vec<u8>, BoxError> {
        Ok(self.0.clone())
    }

    async fn person(&self, filter: &str) -> Result<Vec<u8>, BoxError> {
        assert!(!filter.contains(['(', ')', '*']));
        Ok(self.0.clone())
    }

    async fn destroy(&self, _: &str) -> Result<Vec<u8>, BoxError> {
        Ok(self.0.clone())
    }
}

libfuzzer_sys::fuzz_target!(|reply: &[u8]| {
    let xlnets = Xlnets::builder()
        .application("A")
        .login_url("https://login.example")
        .api(Same(reply.to_vec()));
    let (xlnets, claim) = (
        xlnets.build().unwrap(),
        Claim::browser(["n38UidSesion", "1"]),
    );
    if let Poll::Ready(Ok(login)) = xlnets
        .authenticate(&claim)
        .as_mut()
        .poll(&mut Context::from_waker(Waker::noop()))
    {
        assert!(!format!("{login:?}").contains("{ name: \"\""));
    }
});
