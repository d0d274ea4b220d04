//! What a directory sends: its messages, its DNs, and the values that bar an account. A DN with one
//! more name lies one level below.

#![no_main]
#![allow(
    dead_code,
    reason = "the wrapper's private modules are compiled in whole"
)]

#[path = "../../wrappers/secure-ldap/src/account.rs"]
mod account;
#[path = "../../wrappers/secure-ldap/src/dn.rs"]
mod dn;
#[path = "../../wrappers/secure-ldap/src/entry.rs"]
mod entry;
#[path = "../../wrappers/secure-ldap/src/reply.rs"]
mod reply;
#[path = "../../wrappers/secure-ldap/src/request.rs"]
mod request;

use std::pin::pin;
use std::task::{Context, Waker};

use dn::Dn;
use entry::Entry;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut stream, mut room) = (bytes, 4096);
    let message = pin!(reply::read(&mut stream, 1, &mut room));
    assert!(
        message
            .poll(&mut Context::from_waker(Waker::noop()))
            .is_ready()
    );

    for name in account::attributes() {
        let attributes = vec![(name.to_owned(), vec![bytes.to_vec()])];
        let _ = account::bar(&Entry::new(String::new(), attributes));
    }

    let text = String::from_utf8_lossy(bytes);
    if let (Ok(base), Ok(below)) = (text.parse::<Dn>(), format!("cn=a,{text}").parse::<Dn>()) {
        assert_eq!(
            (below.depth_under(&base), below.value()),
            (Some(1), Some("a"))
        );
        assert_eq!(base.depth_under(&below), None);
    }
});
