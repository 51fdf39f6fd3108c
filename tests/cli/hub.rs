//! `serve`, and the commands that talk to it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use crate::Project;

pub struct Served(Child);

impl Drop for Served {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub fn serve(hub: &Project) -> (Served, String) {
    let mut command = hub.command("serve --listen 127.0.0.1:0", &[]);
    let mut served = Served(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let mut line = String::new();
    BufReader::new(served.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    (served, line.split_whitespace().last().unwrap().to_owned())
}

#[test]
fn a_gate_answers_with_its_report_and_an_acknowledged_push_outlives_a_kill() {
    let (hub, own) = (Project::new(), Project::new());
    hub.run("init");
    hub.run("gate add view.mvdxml");
    let (token, (served, url)) = (hub.run("token add structure --role write"), serve(&hub));
    own.run("init");
    own.run(&format!("config remote {url}"));
    let push = |file: &str, token: &str| {
        own.run(&format!("add {file} --as house"));
        own.run("commit -m Next");
        let output = own.command("push", &[]).env("PURLIN_TOKEN", token).output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    };
    let [unknown, refused, accepted] =
        [("house.ifc", ""), ("house-b.ifc", &token), ("house.ifc", &token)]
            .map(|(file, token)| push(file, token));
    drop(served);
    assert!(unknown.0 == 2 && unknown.1.contains("PURLIN_TOKEN"), "{unknown:?}");
    assert!(refused.0 == 1 && refused.1.contains("Wall GF east"), "{refused:?}");
    assert!(accepted.0 == 0 && accepted.1.starts_with("Pushed 3 commits"), "{accepted:?}");
    assert_eq!(hub.json(0, "verify")["commits"], 3);
}
