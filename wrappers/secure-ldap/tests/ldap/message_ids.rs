//! A directory whose answer to a bind is marked as the answer to something else.

use secure_ldap::Ldap;
use secure_testkit::listen;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::{has, roles, with_basic};

const BIND: u8 = 0x60;
const SEARCH: u8 = 0x63;

/// BER, for fewer than 128 bytes.
fn tagged(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    [&[tag, content.len().try_into().unwrap()][..], &content].concat()
}

/// Finds `ana` in every search, and takes every password under an id that is `off` too high.
async fn answer(mut socket: TcpStream, off: u8) -> std::io::Result<()> {
    let text = |text: &str| tagged(0x04, &[text.as_bytes()]);
    let success = |tag| tagged(tag, &[&[0x0a, 1, 0], &text(""), &text("")]);
    let message = |id, body: &[u8]| tagged(0x30, &[&[0x02, 1, id], body]);
    let uid = tagged(0x30, &[&text("uid"), &tagged(0x31, &[&text("ana")])]);
    let entry = tagged(0x64, &[&text("uid=ana,dc=example"), &tagged(0x30, &[&uid])]);
    loop {
        let length = match socket.read_u16().await? {
            0x3081 => socket.read_u8().await?.into(),
            0x3082 => socket.read_u16().await?,
            short => short & 0x7f,
        };
        let mut request = vec![0; length.into()];
        socket.read_exact(&mut request).await?;
        let reply = match request[..] {
            [0x02, 1, id, BIND, ..] => message(id + off, &success(0x61)),
            [0x02, 1, id, SEARCH, ..] => {
                [message(id, &entry), message(id, &success(0x65))].concat()
            }
            _ => return Ok(()),
        };
        socket.write_all(&reply).await?;
    }
}

#[tokio::test]
async fn the_answer_to_another_request_proves_no_password() {
    for (off, expected) in [(0, has(&[])), (1, Err(503))] {
        let (listener, address) = listen().await;
        tokio::spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                tokio::spawn(answer(socket, off));
            }
        });
        let wrapper = Ldap::builder().url(format!("ldap://{address}"));
        let app = with_basic(wrapper.user_base("dc=example"));
        assert_eq!(roles(&app, "ana:x").await, expected);
    }
}
