use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::time::Duration;

use hmac::{Hmac, Mac};
use serde_json::Value;

use super::{TestHub, commit};
use crate::hub::settings::HubSettings;
use crate::testing::room;

/// The fields of the next message, without comments.
fn next_message(lines: &mut impl Iterator<Item = std::io::Result<String>>) -> Vec<String> {
    let lines = lines.map(Result::unwrap).take_while(|line| !line.is_empty());
    let fields = lines.filter(|line| !line.starts_with(':'));
    fields.map(|line| line.split_once(": ").unwrap().1.to_owned()).collect()
}

/// The type, the id and the data of the next event.
fn next_event(lines: &mut impl Iterator<Item = std::io::Result<String>>) -> Vec<String> {
    (0..100).map(|_| next_message(lines)).find(|fields| fields.len() == 3).unwrap()
}

#[test]
fn the_stream_has_each_commit_and_resumes() {
    let hub = TestHub::new();
    let subscribe = |last: &str| {
        BufReader::new(hub.get("api/events").header("Last-Event-ID", last).send().unwrap()).lines()
    };
    let mut stream = subscribe("");
    let a = hub.clone("a");
    let start = next_message(&mut stream);
    commit(&a, "room", &room(&[("'F90'", "'F30'")]));
    commit(&a, "other", &room(&[]));
    hub.push(&a);
    let first = next_event(&mut stream);
    let second = next_event(&mut stream);
    let data: Value = serde_json::from_str(&first[2]).unwrap();
    assert_eq!(
        (&data["branch"], &data["commit"]["id"]),
        (&"main".into(), &a.find_commit("HEAD~1").unwrap().id.into())
    );
    assert!(data["impact"].is_object());
    assert_eq!(next_event(&mut subscribe(&first[1])), second);
    assert_eq!(next_event(&mut subscribe(&start[0])), first);
    for unknown in ["1", "another hub's", &u64::MAX.to_string()] {
        let gap = next_event(&mut subscribe(unknown));
        assert_eq!(gap[2], format!(r#"{{"event":"gap","id":"{}"}}"#, start[0]));
    }
}

/// Answers one request, and returns its headers and its body.
fn receive(listener: &TcpListener, status: u16) -> (String, Vec<u8>) {
    let (stream, _) = listener.accept().unwrap();
    let mut reader = BufReader::new(&stream);
    let headers: Vec<_> =
        (&mut reader).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let mut body = vec![
        0;
        headers
            .iter()
            .find_map(|line| line.strip_prefix("content-length: "))
            .unwrap()
            .parse()
            .unwrap()
    ];
    reader.read_exact(&mut body).unwrap();
    write!(&stream, "HTTP/1.1 {status} Said\r\nContent-Length: 0\r\n\r\n").unwrap();
    (headers.join("\n"), body)
}

#[test]
fn a_webhook_is_signed_and_tried_five_times_while_pushes_go_on() {
    let hub = TestHub::start(true, |mut hub| {
        hub.options.retry_delay = Duration::from_millis(1);
        hub
    });
    let receiver = TcpListener::bind("127.0.0.1:0").unwrap();
    let a = hub.clone("a");
    let url = format!("http://{}/hook", receiver.local_addr().unwrap());
    let secret = HubSettings::of(&hub.repository).add_webhook("chat", &url).unwrap();
    // Both pushes return while the receiver has answered nothing.
    for item in ["first", "second"] {
        commit(&a, item, &room(&[]));
        assert!(hub.push(&a).accepted);
    }
    let messages = [500, 500, 500, 500, 500, 204].map(|status| {
        let (headers, body) = receive(&receiver, status);
        let mac =
            Hmac::<sha2::Sha256>::new_from_slice(secret.as_bytes()).unwrap().chain_update(&body);
        assert!(headers.contains(&format!(
            "purlin-signature: sha256={}",
            hex::encode(mac.finalize().into_bytes())
        )));
        serde_json::from_slice::<Value>(&body).unwrap()["commit"]["message"].clone()
    });
    assert_eq!(messages, ["first", "first", "first", "first", "first", "second"]);
}

#[test]
fn the_impact_of_a_merge_follows_links_from_the_other_parent() {
    let hub = TestHub::new();
    let warnings = &mut crate::Warnings::new();
    let a = hub.clone("a");
    let b = hub.clone("b");
    commit(&a, "other", &room(&[]));
    a.links().derive(&[], warnings).unwrap();
    a.commit("Link", Some("Tester"), warnings).unwrap();
    let mut stream = BufReader::new(hub.get("api/events").send().unwrap()).lines();
    let mut last_of_two =
        || serde_json::from_str::<Value>(&[0, 1].map(|_| next_event(&mut stream))[1][2]).unwrap();
    hub.push(&a);
    last_of_two();
    commit(&b, "room", &room(&[("'W1'", "'W2'")]));
    hub.pull(&b);
    hub.push(&b);
    assert_eq!(last_of_two()["impact"]["elements"][0]["model"], "other");
}
