//! The commands that work on files.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::Project;

#[test]
fn the_demo_walks_through_the_main_job() {
    let project = Project::new();
    let shown = project.run("demo tour");
    for part in [
        "$ purlin diff HEAD~1 HEAD\nElements: 0 added, 0 removed, 5 modified",
        "'F30'",
        "R-201 a: 4 elements changed",
        "house.icdd",
        "(9 rows)",
    ] {
        assert!(shown.contains(part), "the demo lacks {part}:\n{shown}");
    }
    assert_eq!(
        shown.matches("(exit status 1)").count(),
        1,
        "only the second revision fails its check"
    );
    assert!(project.path("tour/.purlin").is_dir());
    assert!(project.expect(2, "demo tour", &[]).1.contains("the folder is not empty"));
}

#[test]
fn a_model_survives_a_chain_of_all_formats() {
    let project = Project::new();
    let chain = [
        "house.ifc",
        "a.ttl.gz",
        "b.ifcxml",
        "c.jsonld",
        "d.ifczip",
        "e.nq",
        "f.rdf",
        "g.trig",
        "h.nt",
        "i.ifc",
    ];
    for step in chain.windows(2) {
        assert_eq!(
            project.expect(0, &format!("convert {} -o {}", step[0], step[1]), &[]),
            Default::default()
        );
    }
    assert_eq!(project.run("diff house.ifc i.ifc --exit-code"), "No differences\n");
    project.expect(1, "diff house.ifc house-b.ifc --exit-code", &[]);
}

#[test]
fn input_and_output_go_through_pipes_and_a_closed_one_ends_quietly() {
    let project = Project::new();
    let mut command = project.command("convert - --to nt", &[]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(project.read("house.ifc").as_bytes()).unwrap();
    let mut start = [0; 18];
    child.stdout.take().unwrap().read_exact(&mut start).unwrap();
    assert_eq!(&start, b"<urn:purlin:model>");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn bad_input_names_the_file_the_line_and_the_cause_and_leaves_the_output_alone() {
    let project = Project::new();
    std::fs::write(project.path("out.ttl"), "earlier").unwrap();
    std::fs::write(
        project.path("cut.ifc"),
        project.read("house.ifc").lines().take(40).collect::<Vec<_>>().join("\n"),
    )
    .unwrap();
    std::fs::write(project.path("empty.ifc"), " \n").unwrap();
    std::fs::write(project.path("notes.txt"), "Dear all,").unwrap();
    for (file, message) in [
        ("cut.ifc", "error: cut.ifc:40: the file is cut off"),
        ("empty.ifc", "error: empty.ifc: the file is empty"),
        ("notes.txt", "error: notes.txt: the file is in no format that Purlin reads"),
        ("missing.ifc", "error: missing.ifc: "),
    ] {
        let (stdout, stderr) = project.expect(2, &format!("convert {file} -o out.ttl"), &[]);
        assert!(stdout.is_empty() && stderr.contains(message), "{stderr}");
    }
    project.expect(2, "convert view.mvdxml --to ifc -o out.ttl", &[]);
    assert_eq!(project.read("out.ttl"), "earlier");
    assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 7, "a temporary file is left");
}

#[test]
fn a_fault_is_warned_about_once_and_strict_refuses_it() {
    let project = Project::new();
    std::fs::write(
        project.path("odd.ifc"),
        project.read("house.ifc").replace("=IFCBEAM(", "=IFCGIRDER("),
    )
    .unwrap();
    let line =
        project.read("odd.ifc").lines().position(|line| line.contains("GIRDER")).unwrap() + 1;
    let warning = project.expect(0, "convert odd.ifc -o odd.ttl", &[]).1;
    assert!(warning.starts_with(&format!("warning: odd.ifc:{line}: #")), "{warning}");
    assert!(
        warning.ends_with("IFCGIRDER is no entity of IFC4; it is kept (first of 4)\n"),
        "{warning}"
    );
    project.run("diff odd.ifc odd.ttl --exit-code");
    assert!(
        project
            .expect(2, "convert odd.ifc --strict", &[])
            .1
            .starts_with(&format!("error: odd.ifc:{line}: "))
    );
    assert_eq!(project.json(1, "validate odd.ifc")["findings"][0]["kind"], "unknown-class");
    assert_eq!(project.json(0, "validate house.ifc")["valid"], true);
}

#[test]
fn any_schema_converts_both_ways() {
    let project = Project::new();
    let schema = "SCHEMA shop; ENTITY part; name: STRING; sizes: LIST OF REAL; made_of: OPTIONAL part; END_ENTITY; END_SCHEMA;";
    let data = "#1=PART('bolt',(8.,40.),$);\n#2=PART('anchor',(),#1);\n";
    let file = format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('SHOP'));ENDSEC;DATA;\n{data}ENDSEC;END-ISO-10303-21;"
    );
    std::fs::write(project.path("shop.exp"), schema).unwrap();
    std::fs::write(project.path("parts.stp"), file).unwrap();
    assert!(project.expect(2, "convert parts.stp", &[]).1.contains("--schema"));
    project.run("convert parts.stp --schema shop.exp --names step -o parts.ttl");
    assert!(project.run("convert parts.ttl --schema shop.exp --to ifc").contains(data));
    assert!(project.run("convert shop.exp").contains("ifc:made_of_part a owl:ObjectProperty"));
    project.run("init");
    project.run("add parts.stp --schema shop.exp");
    assert!(project.run("get :parts").contains(data));
}

#[test]
fn a_patch_goes_forwards_and_backwards_between_files() {
    let project = Project::new();
    project.run("diff house.ifc house-b.ifc --format patch -o wider.rdfp.gz");
    project.run("apply house.ifc wider.rdfp.gz -o b.ifc");
    project.run("diff b.ifc house-b.ifc --exit-code");
    project.run("apply house-b.ifc wider.rdfp.gz --reverse -o a.ifcxml");
    project.run("diff a.ifcxml house.ifc --exit-code");
    assert!(
        project
            .expect(2, "apply house-b.ifc wider.rdfp.gz -o never.ifc", &[])
            .1
            .contains("Use --reverse")
    );
    assert!(!project.path("never.ifc").exists());
    insta::assert_snapshot!(project.run("diff house.ifc house-b.ifc"));
}

#[test]
fn rule_files_are_compared_and_merged_by_concept() {
    let project = Project::new();
    project.variant("view.mvdxml", "ours.mvdxml", "='F90'", "='F120'");
    project.variant(
        "view.mvdxml",
        "theirs.mvdxml",
        "requirement=\"recommended\"",
        "requirement=\"mandatory\"",
    );
    project.variant(
        "ours.mvdxml",
        "both.mvdxml",
        "requirement=\"recommended\"",
        "requirement=\"mandatory\"",
    );
    let modified = project.json(0, "diff view.mvdxml ours.mvdxml")["resources"]["modified"].clone();
    assert_eq!(
        (modified.as_array().unwrap().len(), &modified[0]["class"]),
        (1, &"Concept".into()),
        "{modified}"
    );
    project.run("merge-file view.mvdxml ours.mvdxml theirs.mvdxml -o merged.mvdxml");
    project.run("diff merged.mvdxml both.mvdxml --exit-code");
    project.variant("view.mvdxml", "other.mvdxml", "='F90'", "='F60'");
    assert_eq!(
        project.json(1, "merge-file view.mvdxml ours.mvdxml other.mvdxml -o never.mvdxml")["conflicts"]
            [0]["class"],
        "Concept"
    );
    project.run("diff view.mvdxml both.mvdxml --format patch -o rules.rdfp");
    project.run("apply view.mvdxml rules.rdfp -o applied.mvdxml");
    project.run("diff applied.mvdxml both.mvdxml --exit-code");
}

#[test]
fn the_extension_chooses_the_format_of_an_answer() {
    let project = Project::new();
    project.run("query storeys house.ifc -o rows.csv");
    assert!(project.read("rows.csv").starts_with("storey,elevation,"));
    project.run("query storeys house.ifc -o rows.csv --format tsv");
    assert!(project.read("rows.csv").starts_with("?storey\t?elevation"));
}

#[test]
fn an_unknown_extension_and_a_read_only_output_are_refused() {
    let project = Project::new();
    let error = project.expect(2, "convert house.ifc -o house.tll", &[]).1;
    assert!(error.contains("Use one of ifc, ifcxml, ifczip, ttl, "), "{error}");
    assert!(!project.path("house.tll").exists());
    let (path, earlier) = (project.path("house-b.ifc"), project.read("house-b.ifc"));
    let mut permissions = std::fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    let error = project.expect(2, "convert house.ifc -o house-b.ifc", &[]).1;
    assert_eq!(error, "error: house-b.ifc: the file is read-only\n");
    assert_eq!(project.read("house-b.ifc"), earlier);
}

#[test]
fn from_and_encoding_describe_the_input_and_not_its_rules() {
    let project = Project::new();
    project.variant("house.ifc", "ru.ifc", "'Ground floor'", r"'\S\]\S\r\S\`\S\f'");
    let (_, warning) = project.expect(0, "convert ru.ifc --to nt", &[]);
    assert!(warning.contains("'Этаж'") && warning.contains("--encoding windows-1251"), "{warning}");
    let (triples, warning) = project.expect(0, "convert ru.ifc --to nt --encoding cp1251", &[]);
    assert!(triples.contains("\"Этаж\"") && warning.is_empty(), "{warning}");
    project.run("check ru.ifc view.mvdxml --from ifc --encoding cp1251");
    assert!(project.expect(2, "convert ru.ifc --from ttl", &[]).1.contains("invalid Turtle"));
    assert!(project.expect(2, "convert ru.ifc --encoding x", &[]).1.contains("x is no encoding"));
}

#[cfg(unix)]
#[test]
fn dev_stdout_adds_to_the_file_that_the_output_is_redirected_to() {
    use std::io::Write;

    let project = Project::empty();
    let triple = "<urn:a> <urn:p> <urn:b> .\n";
    std::fs::write(project.path("a.nt"), triple).unwrap();
    for path in ["/dev/stdout", "/dev/fd/1"] {
        let mut log = std::fs::File::create(project.path("log")).unwrap();
        log.write_all(b"before\n").unwrap();
        let mut command = project.command("convert a.nt --to nt -o", &[path]);
        assert!(command.stdout(log.try_clone().unwrap()).status().unwrap().success());
        log.write_all(b"after\n").unwrap();
        assert_eq!(project.read("log"), format!("before\n{triple}after\n"));
    }
}
