//! Real kills and real write failures.

use std::process::Stdio;
use std::time::Instant;

use crate::Project;

#[test]
fn a_command_killed_at_any_moment_leaves_the_old_or_the_new_state() {
    let (project, mut random) = (Project::with_repository(), fastrand::Rng::with_seed(5));
    let mut committed = "house.ifc";
    for _ in 0..12 {
        let next = if committed == "house.ifc" { "house-b.ifc" } else { "house.ifc" };
        for line in [format!("add {next} --as architecture"), "commit -m Next".to_owned()] {
            // The moments are spread over the time that the machine needs for such a command.
            let start = Instant::now();
            project.run(if line.starts_with("add") {
                "diff HEAD:architecture house.ifc"
            } else {
                "status"
            });
            let moment = start.elapsed().mul_f64(2.0 * random.f64());
            let mut child = project
                .command(&line, &[])
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap();
            std::thread::sleep(moment);
            child.kill().unwrap();
            child.wait().unwrap();
        }
        project.run("verify");
        let holds = |file: &str| {
            project.run(&format!("diff HEAD:architecture {file}")) == "No differences\n"
        };
        committed = [committed, next].into_iter().find(|file| holds(file)).unwrap();
        // No lock is left that would hold this up.
        project.run("unstage");
    }
}

#[test]
fn gc_killed_at_any_moment_loses_nothing() {
    let mut random = fastrand::Rng::with_seed(6);
    let project = Project::with_repository();
    project.run("add house-b.ifc --as architecture");
    project.run("commit -m Wider");
    let start = Instant::now();
    project.run("gc");
    let duration = start.elapsed();
    for round in 0..8 {
        std::fs::write(project.path("note.ttl"), format!("<urn:a> <urn:b> {round} .")).unwrap();
        project.run("add note.ttl");
        project.run("commit -m Note");
        let mut command = project.command("gc", &[]);
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(duration.mul_f64(random.f64().powi(2)));
        child.kill().unwrap();
        child.wait().unwrap();
        assert_eq!(project.json(0, "verify")["commits"], round + 3);
    }
    project.run("gc");
    assert_eq!(std::fs::read_dir(project.path(".purlin/packs")).unwrap().count(), 1);
    assert_eq!(std::fs::read_dir(project.path(".purlin/tmp")).unwrap().count(), 0);
    project.run("diff --exit-code HEAD:architecture house-b.ifc");
    project.run("diff --exit-code HEAD~9:architecture house.ifc");
}

#[cfg(unix)]
#[test]
fn a_write_that_the_system_refuses_changes_nothing() {
    let project = Project::with_repository();
    let limited = |line: &str| {
        let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {line}");
        let output = std::process::Command::new("sh")
            .args(["-c", &script, crate::BINARY])
            .current_dir(project.path(""))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2), "{output:?}");
    };
    limited("add house-b.ifc --as second");
    limited("gc");
    assert_eq!(project.read(".purlin/format"), "purlin repository 1\n");
    limited("get HEAD:architecture -o out.ifc");
    assert!(!project.path("out.ifc").exists());
    assert_eq!(project.json(0, "status")["items"].as_array().unwrap().len(), 1);
    project.run("verify");
    project.run("add house-b.ifc --as second");
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_an_error_that_leaves_no_file() {
    let project = Project::new();
    let files = || std::fs::read_dir(project.path("")).unwrap().count();
    let before = files();
    let doubling: String =
        (0..40).map(|n| format!("BIND(CONCAT(?t{n}, ?t{n}) AS ?t{}) ", n + 1)).collect();
    let output = std::process::Command::new("sh")
        .args([
            "-c",
            "ulimit -v 1000000; exec \"$0\" query \"$1\" house.ifc -o out.csv",
            crate::BINARY,
        ])
        .arg(format!("SELECT ?t40 {{ BIND('text' AS ?t0) {doubling} }}"))
        .current_dir(project.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2), "{output:?}");
    assert!(output.stderr.starts_with(b"error: there is not enough memory"), "{output:?}");
    assert_eq!(files(), before);
}
