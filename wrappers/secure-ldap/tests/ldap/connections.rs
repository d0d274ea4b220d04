//! What passes between the wrapper and the directory.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use secure_ldap::{Groups, LdapBuilder};
use secure_testkit::{Log, listen};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::{Notify, Semaphore};

use crate::slapd::Slapd;
use crate::{ANA_BASIC, basic, has, offline, roles, with_basic};

/// Stands before slapd. It counts connections, and holds a password back until it gets a permit.
struct Relay {
    connections: AtomicUsize,
    has_password: Notify,
    permits: Semaphore,
}

async fn relayed(slapd: &Slapd, permits: usize) -> (LdapBuilder, Arc<Relay>) {
    let ((listener, address), port) = (listen().await, slapd.port);
    let relay = Arc::new(Relay {
        connections: 0.into(),
        has_password: Notify::new(),
        permits: Semaphore::new(permits),
    });
    let shared = relay.clone();
    tokio::spawn(async move {
        while let Ok((client, _)) = listener.accept().await {
            shared.connections.fetch_add(1, Ordering::Relaxed);
            let (mut asks, mut to_client) = client.into_split();
            let server = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
            let (mut answers, mut to_server) = server.into_split();
            tokio::spawn(async move { tokio::io::copy(&mut answers, &mut to_client).await });
            let relay = shared.clone();
            tokio::spawn(async move {
                let mut buffer = [0; 4096];
                while let Ok(count @ 1..) = asks.read(&mut buffer).await {
                    if buffer[..count].windows(4).any(|part| part == b"hush") {
                        relay.has_password.notify_one();
                        relay.permits.acquire().await.unwrap().forget();
                    }
                    to_server.write_all(&buffer[..count]).await.unwrap();
                }
            });
        }
    });
    (slapd.wrapper().url(format!("ldap://{address}")), relay)
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn one_connection_serves_many_logins_and_never_searches_as_a_user() {
    let slapd = Slapd::new();
    let (wrapper, relay) = relayed(&slapd, 100).await;
    let app = with_basic(wrapper);
    for _ in 0..3 {
        assert_eq!(roles(&app, ANA_BASIC).await, has(&["EDITOR"]));
        assert_eq!(roles(&app, "ana:wrong").await, Err(401));
        assert_eq!(roles(&app, r"o(*)\{dn}:hush-2").await, has(&["READER"]));
    }
    assert_eq!(relay.connections.load(Ordering::Relaxed), 1);
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_connection_that_the_server_has_closed_costs_no_request() {
    let mut slapd = Slapd::new();
    let app = with_basic(slapd.wrapper());
    for _ in 0..2 {
        assert_eq!(roles(&app, ANA_BASIC).await, has(&["EDITOR"]));
        slapd.server = None;
        slapd.start();
    }
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_client_that_hangs_up_is_counted_by_its_password() {
    let slapd = Slapd::new();
    for (pair, afterwards) in [(ANA_BASIC, has(&["EDITOR"])), ("ana:hush-wrong", Err(429))] {
        let (wrapper, relay) = relayed(&slapd, 0).await;
        let app = with_basic(wrapper);
        for _ in 0..5 {
            let mut client = basic(&app, pair);
            tokio::select! {
                reply = client.get("/orders") => panic!("{reply:?}"),
                () = relay.has_password.notified() => relay.permits.add_permits(1),
            }
        }
        relay.permits.add_permits(1);
        assert_eq!(roles(&app, ANA_BASIC).await, afterwards);
    }
}

/// A BER element, with the four bytes of length that Active Directory writes.
fn ber(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    let length = u32::try_from(content.len()).unwrap().to_be_bytes();
    [&[tag, 0x84][..], &length, &content].concat()
}

fn entry(attributes: &[(&str, &[&str])]) -> Vec<u8> {
    let text = |text: &str| ber(4, &[text.as_bytes()]);
    let attributes = attributes.iter().flat_map(|(name, values)| {
        let values = Vec::from_iter(values.iter().flat_map(|value| text(value)));
        ber(0x30, &[&text(name), &ber(0x31, &[&values])])
    });
    ber(
        0x64,
        &[
            &text("uid=ana,dc=example"),
            &ber(0x30, &[&Vec::from_iter(attributes)]),
        ],
    )
}

fn done(tag: u8) -> Vec<u8> {
    ber(tag, &[&[0x0a, 1, 0, 4, 0, 4, 0]])
}

/// A server that takes any bind, and answers the nth search with the nth list, or else the last.
async fn scripted(script: Vec<Vec<Vec<u8>>>) -> LdapBuilder {
    let (listener, address) = listen().await;
    tokio::spawn(async move {
        let (mut socket, _) = listener.accept().await?;
        let (mut request, mut searches) = ([0; 4096], 0);
        while socket.read(&mut request).await? > 0 {
            let start = 2 + usize::from(request[1].saturating_sub(0x80));
            let (id, operation) = request[start..].split_at(2 + usize::from(request[start + 1]));
            let bound = vec![done(0x61)];
            let answers = match operation[0] {
                0x60 => &bound,
                _ => {
                    searches += 1;
                    &script[searches.min(script.len()) - 1]
                }
            };
            let messages = answers.iter().flat_map(|answer| ber(0x30, &[id, answer]));
            socket.write_all(&Vec::from_iter(messages)).await?;
        }
        std::io::Result::Ok(())
    });
    offline()
        .url(format!("ldap://{address}"))
        .group_base("dc=example")
        .timeout(Duration::from_secs(5))
}

#[tokio::test]
async fn a_reply_that_is_too_large_or_malformed_gives_503() {
    let log = Log::capture();
    let (user, end) = (entry(&[("uid", &["ana"])]), done(0x65));
    let found = vec![user.clone(), end.clone()];
    let large = |size| entry(&[("uid", &["ana"]), ("title", &[&"x".repeat(size)])]);
    let deep = (0..100_000u32)
        .rev()
        .flat_map(|level| [&[0x64, 0x84][..], &(level * 6).to_be_bytes()].concat());
    let more_pages = ber(
        0x30,
        &[
            &ber(4, &[b"1.2.840.113556.1.4.319"]),
            &ber(4, &[&[0x30, 6, 2, 1, 0, 4, 1, 7]]),
        ],
    );
    let page_end = [end.clone(), ber(0xa0, &[&more_pages])].concat();
    for (script, why) in [
        (vec![vec![large(5 << 20), end.clone()]], "larger than 4 MiB"),
        (
            vec![found.clone(), vec![large(1 << 20), page_end.clone()]],
            "larger than 4 MiB",
        ),
        (
            vec![found.clone(), vec![page_end.clone()]],
            "more than 200 pages",
        ),
        (
            vec![
                found.clone(),
                [vec![user.clone(); 1000], vec![page_end]].concat(),
            ],
            "more than 5000 entries",
        ),
        (vec![vec![deep.collect()]], "malformed"),
        (vec![vec![user[..user.len() - 1].to_vec()]], "malformed"),
        (vec![vec![ber(0x65, &[])]], "malformed"),
        (vec![vec![Vec::new()]], "malformed"),
    ] {
        let before = log.text().len();
        assert_eq!(
            roles(&with_basic(scripted(script).await), "ana:x").await,
            Err(503),
            "{why}"
        );
        assert!(log.text()[before..].contains(why), "{why}: {}", log.text());
    }
}

#[tokio::test]
async fn ranges_of_member_of_must_join() {
    let first = entry(&[
        ("uid", &["ana"]),
        ("memberOf", &[]),
        (
            "memberOf;range=0-1",
            &["cn=A,dc=example", "cn=B,dc=example"],
        ),
    ]);
    let part = |range: &str, group| {
        vec![
            entry(&[(&format!("memberOf{range}"), &[group])]),
            done(0x65),
        ]
    };
    for (second, expected) in [
        (";range=2-2", has(&["A", "B", "C", "D"])),
        (";range=2-3", Err(503)),
        (";range=3-3", Err(503)),
        (";range=0-*", Err(503)),
        ("", Err(503)),
    ] {
        let script = vec![
            vec![first.clone(), done(0x65)],
            part(second, "cn=C,dc=example"),
            part(";range=3-*", "cn=D,dc=example"),
            vec![done(0x65)],
        ];
        let app = with_basic(scripted(script).await.groups(Groups::MemberOf));
        assert_eq!(roles(&app, "ana:x").await, expected, "{second}");
    }
}
