//! What is taken from a folder, and what its manifest says.

use super::*;

#[test]
fn files_are_packed_byte_for_byte_and_litter_is_left_out() {
    let project = Project::with_plans();
    let noise: Vec<_> = {
        let mut random = fastrand::Rng::with_seed(1);
        (0..100_000).map(|_| random.u8(..)).collect()
    };
    write(&project, "march/Pläne & more", &noise);
    for name in ["empty.txt", ".git/config", "Thumbs.db", "~$costs.xlsx"] {
        write(&project, &format!("march/{name}"), "");
    }
    std::fs::create_dir(project.path("march/photos")).unwrap();
    let (_, warnings) = project.expect(0, PACK, &[]);
    assert!(
        warnings.contains("3 hidden or temporary files left out: .git, Thumbs.db"),
        "{warnings}"
    );
    assert_eq!(entry(&project, "out.icdd", "Payload documents/Pläne & more"), noise);
    assert_eq!(entry(&project, "out.icdd", "Payload documents/photos/"), b"");
    assert_eq!(documents(&listed(&project, "out.icdd")).len(), 6);
    let index = String::from_utf8(entry(&project, "out.icdd", "Index.rdf")).unwrap();
    assert_eq!(index.matches("<ct:belongsToContainer").count(), 6);
    assert_eq!(index.matches("<ct:checksum>").count(), 6);
    project.run(&format!("{PACK} --hidden"));
    assert!(documents(&listed(&project, "out.icdd")).contains(&".git/config file".to_owned()));
}

#[test]
fn a_file_that_compresses_like_a_zip_bomb_can_be_read_again() {
    let project = Project::empty();
    write(&project, "march/blank.tif", vec![0; 65 << 20]);
    project.run(PACK);
    assert_eq!(project.json(0, "icdd list out.icdd")["documents"][0]["size"], 65 << 20);
}

#[test]
fn the_same_input_gives_the_same_bytes_and_other_input_other_iris() {
    let pack = |name: &str, rows: &str, content: &str| {
        let project = Project::empty();
        write(&project, &format!("march/{name}"), content);
        write(&project, "march/b.txt", "b");
        write(&project, "march/links.csv", format!("From,Type,To\n{rows}"));
        let line = "icdd pack march --publisher Sender --links march/links.csv -o march/out.icdd";
        project.run(line);
        // The second run finds the first one's output in the folder.
        let packed = project.json(0, line);
        assert_eq!(packed["documents"], 2);
        (bytes(&project, "march/out.icdd"), packed["iri"].clone())
    };
    let rows = "é.txt,HasPart,b.txt\nb.txt,Controls,é.txt\n";
    let first = pack("é.txt", rows, "a");
    assert!(first == pack("e\u{301}.txt", "b.txt,Controls,é.txt\né.txt,HasPart,b.txt\n", "a"));
    assert_ne!(first.1, pack("é.txt", rows, "changed").1);
    assert_ne!(first.1, pack("é.txt", &rows.replace("HasPart", "HasMember"), "a").1);
}

#[test]
fn the_output_never_replaces_an_input() {
    let project = Project::with_plans();
    let line = "icdd pack march --publisher Sender --links march-links.csv -o";
    for output in ["march/house.ifc", "march-links.csv"] {
        assert_refused(&project, &format!("{line} {output}"), &["would replace the input"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn names_and_symbolic_links_that_cannot_be_delivered_are_all_reported() {
    let project = Project::with_plans();
    for name in ["a:b.txt", "aux.txt", "House.ifc", "bell\u{7}", "PLANS/a.pdf"] {
        write(&project, &format!("march/{name}"), "");
    }
    std::os::unix::fs::symlink("../house.ifc", project.path("march/outside.ifc")).unwrap();
    std::os::unix::fs::symlink(".", project.path("march/circle")).unwrap();
    let parts =
        ["7 faults", "a_b.txt", "_aux.txt", "letter case", "XML", "out of the folder", "holds it"];
    assert_refused(&project, PACK, &parts);

    std::os::unix::fs::symlink("../house.ifc", project.path("april/outside.ifc")).unwrap();
    project.run("icdd pack april --follow-symlinks -o out.icdd");
    assert_eq!(
        entry(&project, "out.icdd", "Payload documents/outside.ifc"),
        bytes(&project, "house.ifc")
    );
}

#[test]
fn the_manifest_describes_parties_versions_and_documents_without_files() {
    let project = Project::with_plans();
    let manifest = r#"
        publisher = "Overruled"
        creator = "Site manager"
        created = 2025-03-31
        version = 1.10
        prior-version = "1.9"
        person = [{ name = "Site manager" }]
        document = [
            { folder = "plans", description = "All <plans>" },
            { url = "https://example.org/norm?a=1&b=2", name = "Norm" },
            { file = "later/report.pdf", requested = true },
            { file = "house.ifc", version = "B", prior-version = "A", modifier = "Sender" },
            { file = "plans/S-101.pdf", replaces = "plans/R-201.pdf" },
        ]"#;
    write(&project, "march/icdd.toml", manifest);
    project.run(PACK);
    let contents = listed(&project, "out.icdd");
    let container = &contents["container"];
    let stated =
        ["publisher", "creator", "created", "version", "priorVersion"].map(|k| text(&container[k]));
    assert_eq!(stated, ["Sender", "Site manager", "2025-03-31T00:00:00", "1.10", "1.9"]);
    assert_eq!(contents["parties"][1]["kind"], "person");
    let expected = [
        "costs.csv file",
        "house.ifc file",
        "https://example.org/norm?a=1&b=2 external",
        "later/report.pdf requested",
        "plans folder",
        "plans/R-201.pdf file",
        "plans/S-101.pdf file",
    ];
    assert_eq!(documents(&contents), expected);
    assert_eq!(contents["documents"][1]["priorVersion"], "A");
    assert_eq!(contents["documents"][6]["priorIri"], contents["documents"][5]["iri"]);
    project.run("icdd extract out.icdd folder");
    project.run("icdd pack folder -o again.icdd");
    assert!(bytes(&project, "again.icdd") == bytes(&project, "out.icdd"));
}

#[test]
fn faults_of_the_manifest_name_their_lines() {
    let project = Project::with_plans();
    for (manifest, parts) in [
        (
            "descripton = 'a'\ncreated = '03/04/2025'\n[[document]]\nname = 'a'",
            &["icdd.toml:1:", "did you mean 'description'?", "icdd.toml:2:", "one of file"][..],
        ),
        ("[[document]]\nfile = 'S-101.pdf'", &["icdd.toml:1:", "did you mean 'plans/S-101.pdf'?"]),
        ("creator = 'Sendr'", &["did you mean 'Sender'?"]),
        ("[[document]]\nfile = 'costs.csv'\nreplaces = 'old.csv'", &["neither in this delivery"]),
        ("ontologies = '../plans'", &["lies outside the folder"]),
        ("\nversion = first", &["icdd.toml:2:"]),
    ] {
        write(&project, "march/icdd.toml", manifest);
        assert_refused(&project, PACK, parts);
    }
    assert_refused(&project, "icdd pack plans -o out.icdd", &["no publisher"]);
}

#[test]
fn the_delivery_before_gives_the_prior_versions_of_what_has_changed() {
    let project = Project::with_plans();
    write(
        &project,
        "march/icdd.toml",
        "version = '09'\n[[document]]\nfile = 'house.ifc'\nversion = 'A'",
    );
    project.run(&format!("{PACK} --links march-links.csv"));
    project.run("icdd pack april --after out.icdd -o next.icdd");
    let (before, after) = (listed(&project, "out.icdd"), listed(&project, "next.icdd"));
    assert_eq!(after["container"]["version"], "10");
    assert_eq!(after["container"]["priorIri"], before["container"]["iri"]);
    assert_eq!(after["linksets"][0]["priorIri"], before["linksets"][0]["iri"]);
    assert_eq!(after["documents"][0]["priorIri"], Value::Null);
    assert_eq!(after["documents"][1]["priorIri"], before["documents"][1]["iri"]);
    assert_eq!(after["documents"][1]["priorVersion"], "A");
    let difference = project.run("diff out.icdd next.icdd");
    assert!(difference.contains("Documents: 2 added, 1 removed, 1 modified"), "{difference}");

    project.run("icdd extract next.icdd third");
    std::fs::copy(project.path("house.ifc"), project.path("third/house.ifc")).unwrap();
    project.run("icdd pack third --after next.icdd --version-id 11 -o third.icdd");
    let third = listed(&project, "third.icdd");
    assert_eq!(third["container"]["priorVersion"], "10");
    assert_eq!(third["documents"][0]["iri"], after["documents"][0]["iri"]);
    assert_ne!(third["documents"][1]["iri"], after["documents"][1]["iri"]);
    assert_eq!(third["documents"][1]["priorIri"], after["documents"][1]["iri"]);
}
