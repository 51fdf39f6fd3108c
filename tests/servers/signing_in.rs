//! Authentication, through the command line.

use md5::{Digest, Md5};

use super::mock::Guard;
use super::*;

fn is_right_digest(proof: &str, uri: &str) -> bool {
    let field = |name: &str| {
        let value = proof.split(", ").find_map(|part| part.strip_prefix(name)?.strip_prefix('='));
        value.unwrap_or_default().trim_matches('"')
    };
    let md5 = |text: &str| hex::encode(Md5::digest(text));
    let (user, request) = (md5("ann:store:s3cret"), md5(&format!("POST:{uri}")));
    field("response")
        == md5(&format!("{user}:n1:{}:{}:auth:{request}", field("nc"), field("cnonce")))
}

#[test]
fn each_scheme_signs_in_and_no_secret_is_shown() {
    let guards: [(Guard, _); 3] = [
        (("Basic realm=\"store\"", |proof, _| proof == "Basic YW5uOnMzY3JldA=="), "PASSWORD"),
        (("Digest realm=\"store\", nonce=\"n1\", qop=\"auth\"", is_right_digest), "PASSWORD"),
        (("Bearer", |proof, _| proof == "Bearer s3cret"), "TOKEN"),
    ];
    let project = Project::new("urn:test:", "house", HOUSE);
    project.commit("view", VIEW);
    for (guard, variable) in guards {
        let mock = Mock::start();
        mock.faults().guard = Some(guard);
        let run = |secret: &str, line: &str| {
            let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_purlin"));
            command.args(line.split(' ')).arg(&mock.url).current_dir(&project.folder);
            command.env("PURLIN_SPARQL_USER", if variable == "TOKEN" { "" } else { "ann" });
            command.env_remove("PURLIN_SPARQL_PASSWORD").env_remove("PURLIN_SPARQL_TOKEN");
            let output = command.env(format!("PURLIN_SPARQL_{variable}"), secret).output().unwrap();
            let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            assert!(!text.contains("s3cret"), "{text}");
            (output.status.code().unwrap(), text)
        };
        let (status, text) = run("not-s3cret", "publish");
        assert!(status == 2 && text.contains("refuses the credentials"), "{text}");
        for line in ["publish", "check HEAD:house HEAD:view --endpoint"] {
            let (status, text) = run("s3cret", line);
            assert_eq!(status, 0, "{text}");
        }
    }
}

#[test]
fn a_url_with_a_password_is_refused_without_quoting_it() {
    for url in ["http://ann:s3cret@127.0.0.1/", "ann:s3cret@127.0.0.1"] {
        assert!(!Endpoint::new(url).unwrap_err().to_string().contains("s3cret"));
    }
}
