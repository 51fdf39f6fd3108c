//! Snapshots of every JSON output. Programs rely on these fields: one may be added, but none may
//! go or change its meaning.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::Project;

const WALL: &str = "3o0dzo7q9LNBz_KAOW$gwu";

/// Keeps a list's first object of each shape, or its first values, and hides what differs from run to run.
fn shorten(value: &mut Value) {
    match value {
        Value::Array(members) => {
            let mut shapes = BTreeSet::new();
            members.retain(|member| {
                let fields = member.as_object().into_iter().flatten();
                let shape = fields.map(|(name, value)| (name.clone(), value.is_null()));
                !member.is_object() || shapes.insert(shape.collect::<Vec<_>>())
            });
            members.truncate(6);
            members.iter_mut().for_each(shorten);
        }
        Value::Object(fields) => {
            fields.values_mut().for_each(shorten);
            for name in ["bytes", "bytesBefore", "bytesAfter"] {
                if let Some(size) = fields.get_mut(name) {
                    *size = 1.into();
                }
            }
        }
        Value::String(text) => {
            let id = regex::Regex::new(r"[0-9a-f]{64}|127\.0\.0\.1:\d+").unwrap();
            *text = crate::steady(&id.replace_all(text, "…"));
        }
        _ => {}
    }
}

#[derive(Default)]
struct Recorder(Vec<String>);

impl Recorder {
    /// Runs the lines. A line `NAME: COMMAND` is run for JSON, which is the snapshot of that name.
    fn run(&mut self, project: &Project, token: &str, lines: &str) {
        for line in lines.lines().map(str::trim) {
            let Some((name, line)) = line.split_once(": ") else {
                project.run(line);
                continue;
            };
            let mut command = project.command(line, &["--format", "json"]);
            let output = command.env("PURLIN_TOKEN", token).output().unwrap();
            let error = String::from_utf8_lossy(&output.stderr);
            assert_ne!(output.status.code(), Some(2), "{line}: {error}");
            let mut json = serde_json::from_slice(&output.stdout).unwrap();
            shorten(&mut json);
            let mut settings = insta::Settings::clone_current();
            settings.set_snapshot_path("snapshots/json");
            settings.set_prepend_module_to_snapshot(false);
            settings.set_omit_expression(true);
            settings.set_description(line);
            settings.bind(|| insta::assert_snapshot!(name, format!("{json:#}")));
            self.0.push(line.to_owned());
        }
    }
}

#[test]
fn every_json_output_keeps_its_fields() {
    let (project, mut recorder) = (Project::with_plans(), Recorder::default());
    project.variant("house.ifc", "ours.ifc", "'Wall GF east'", "'Wall east'");
    project.variant("house.ifc", "theirs.ifc", "'Wall GF east'", "'East wall'");
    project.variant("house.ifc", "faulty.ifc", ".ELEMENT.", ".WHOLE.");
    std::fs::write(project.path("more.csv"), "Plan;Index;Positions\nR-299;a;X-01\n").unwrap();
    std::fs::write(project.path("note.ttl"), "<urn:a> <urn:b> 1 .").unwrap();
    std::fs::write(project.path("note.ru"), "INSERT DATA { <urn:a> <urn:b> 2 }").unwrap();
    let lines = format!(
        "query: query storeys house.ifc
         query-list: query --list
         query-explain: query --explain ASK{{?s?p?o}} house.ifc
         check: check house-b.ifc view.mvdxml
         check-since: check house-b.ifc handover.ids --since house.ifc
         validate: validate faulty.ifc
         validate-list: validate --list
         validate-ontology: validate rooms/meters.ttl
         validate-since: validate rooms/office.ttl --shapes rooms/shapes.ttl --ontology rooms/ontology --since rooms/office-b.ttl
         validate-folder: validate rooms --shapes rooms/shapes.ttl
         diff: diff house.ifc house-b.ifc
         merge-file: merge-file house.ifc ours.ifc theirs.ifc -o merged.ifc
         diff house.ifc theirs.ifc -o change.rdfp
         apply: apply ours.ifc change.rdfp --context
         init
         config author Planner
         config: config
         add house.ifc --as architecture
         add house.ifc --as structure
         add view.mvdxml note.ttl
         plans-add: plans add register.csv more.csv
         plans-config: plans config
         plans-unlinked: plans unlinked
         plans-link: plans link
         links-derive: links derive
         links-config: links config
         status: status
         commit: commit -m First
         tag first
         tag: tag
         plans-list: plans list
         plans-links: plans links R-202
         plans-of: plans of {WALL}
         plans-suggest: plans suggest
         plans-unmatched: plans unmatched
         links-list: links list structure:{WALL}
         add register.csv
         documents-link: documents link architecture#{WALL} IsElaboratedBy register.csv plan:R-202
         documents-links: documents links
         documents-list: documents list
         unstage
         add house-b.ifc --as structure
         commit -m Wider
         show: show HEAD
         log: log
         blame: blame {WALL}
         plans-stale: plans stale
         impact: impact HEAD
         icdd-export: icdd export --publisher Planner -o house.icdd
         icdd-check: icdd check house.icdd
         icdd-pack: icdd pack april -o april.icdd
         icdd-list: icdd list april.icdd
         icdd-extract: icdd extract april.icdd received
         revert: revert HEAD
         update: update note.ru
         commit -m Note
         checkout -b variant
         add theirs.ifc --as architecture
         commit -m Theirs
         checkout main
         add ours.ifc --as architecture
         commit -m Ours
         branch: branch
         cherry-pick: cherry-pick variant
         merge --abort
         merge: merge variant
         merge-settled: merge --prefer ours
         verify: verify
         gc: gc"
    );
    recorder.run(&project, "", &lines);

    let hub = Project::new();
    hub.run("init");
    let token = hub.run("token add planner --role write");
    let lines = "gate add view.mvdxml
         webhook add site http://127.0.0.1:9/purlin
         token-list: token list
         gate-list: gate list
         webhook-list: webhook list
         webhook rm site";
    recorder.run(&hub, "", lines);
    let (_served, url) = crate::hub::serve(&hub);
    let other = Project::empty();
    std::fs::copy(project.path("house.icdd"), other.path("house.icdd")).unwrap();
    recorder.run(&other, &token, &format!("init\nconfig remote {url}"));
    recorder.run(&project, &token, &format!("config remote {url}\npush: push"));
    recorder.run(&other, &token, "fetch: fetch\npull: pull");
    let lines = "add house-b.ifc --as structure\ncommit -m Again\npush-refused: push";
    recorder.run(&project, &token, lines);
    recorder.run(&other, "", "icdd-import: icdd import house.icdd");

    // `git-diff` prints what `diff` does, and `publish` is among the tests with servers.
    let texts = crate::reference::help_texts().1;
    let reporting = texts.into_iter().filter(|(_, help)| help.contains("--format <"));
    for (name, _) in reporting.filter(|(name, _)| name != "git-diff" && name != "publish") {
        assert!(recorder.0.iter().any(|line| line.starts_with(&name)), "{name} has no snapshot");
    }
}
