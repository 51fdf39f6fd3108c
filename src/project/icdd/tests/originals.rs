//! A model is exported as the file that it was added from.

use super::*;
use crate::Reader;
use crate::history::MergeOptions;
use crate::testing::{HOUSE, HOUSE_B};

fn original(project: &Project, specifier: &str) -> Option<Vec<u8>> {
    project.repository.original_file(specifier).unwrap()
}

fn stored_bytes(project: &Project) -> u64 {
    let folders = std::fs::read_dir(project.repository.repo.root().join("objects")).unwrap();
    let files = folders.flat_map(|folder| std::fs::read_dir(folder.unwrap().path()).unwrap());
    files.map(|file| file.unwrap().metadata().unwrap().len()).sum()
}

#[test]
fn every_habit_of_an_authoring_tool_comes_back() {
    let records = "#30= IFCCARTESIANPOINT((1.0E-05, -0.,0.500));/* a; 'note' #7= */\r\n\r\n\
        #7=IfcWall('2O2Fr$t4X7Zf8NOew3FLOH',$,'It''s \\X\\FC (a);',\n  $,$,$,$,$,$) ;\
        #8=IFCSLAB('0000000000000000000002',$,'Süd',#99);\nENDSEC;\nDATA;\n#2=IFCDIRECTION((+1.,0.));";
    let plain = step_file("IFC4", records);
    let mut zipped = Vec::new();
    crate::model::syntax::archive::zip("a.ifc", plain.as_bytes(), &mut zipped).unwrap();
    let utf16 = format!("\u{FEFF}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (extension, bytes) in [
        ("ifc", format!("\u{FEFF}{plain}/* signed */").into_bytes()),
        ("ifc", plain.chars().map(|c| c as u8).collect()),
        ("ifc", utf16),
        ("ifczip", zipped),
    ] {
        let mut project = Project::new(None);
        project.add_file("model", &format!("a.{extension}"), &bytes);
        assert_eq!(
            project.export().0[&format!("Payload documents/Models/model.{extension}")],
            bytes
        );
        assert!(!project.has_warned("written anew"));
    }
}

#[test]
fn shuffled_revisions_come_back_with_or_without_snapshots() {
    let mut random = fastrand::Rng::with_seed(17);
    let mut project = Project::new(None);
    let mut files = Vec::new();
    for step in 0..40 {
        let mut walls: Vec<_> = (1..9).filter(|wall| *wall < 4 || random.bool()).collect();
        let offset = random.u32(10..99);
        random.shuffle(&mut walls);
        let wall = |n: &u32| format!("#{}=IFCWALL('{n:022}',$,'{n}',$,$,$,$,$,$);\n", n + offset);
        let mut members = [1, 2, 3].map(|n| format!("#{}", n + offset));
        random.shuffle(&mut members);
        let records = format!(
            "{}#5=IFCRELASSIGNSTOGROUP('{:022}',$,$,$,({}),$,#6);\n#6=IFCGROUP('{:022}',$,'{step}',$,$);",
            walls.iter().map(wall).collect::<String>(),
            20,
            members.join(","),
            21
        );
        files.push(step_file("IFC4", &records));
        project.add_file("model", "a.ifc", files[step].as_bytes());
    }
    for _ in 0..2 {
        for (back, file) in files.iter().rev().enumerate() {
            assert_eq!(original(&project, &format!("HEAD~{back}:model")).unwrap(), file.as_bytes());
        }
        assert!(project.repository.verify().unwrap().intact);
        _ = std::fs::remove_dir_all(project.repository.repo.root().join("snapshots"));
    }
}

#[test]
fn a_renamed_element_costs_next_to_nothing() {
    let [mut with, mut without] = [(); 2].map(|()| Project::new(None));
    let file = HOUSE.replace('\n', "\r\n").replace("=IFC", "= IFC");
    let mut extra = Vec::new();
    for text in [file.clone(), file.replace("'Wall GF east'", "'East wall'")] {
        with.add_file("house", "house.ifc", text.as_bytes());
        without.add("house", &text);
        extra.push(stored_bytes(&with) - stored_bytes(&without));
    }
    assert!(extra[0] < 1500 && extra[1] - extra[0] < 250, "{extra:?}");
}

#[test]
fn a_merge_keeps_the_file_of_one_side_and_says_when_there_is_none() {
    let mut project = Project::new(None);
    let merge = |project: &Project| {
        let outcome =
            project.repository.merge_with("other", &MergeOptions::default(), &mut Warnings::new());
        assert!(outcome.unwrap().commit.is_some());
    };
    project.add_file("house", "house.ifc", HOUSE.as_bytes());
    project.repository.checkout("HEAD", Some("other")).unwrap();
    project.add_file("house", "house.ifc", HOUSE_B.as_bytes());
    project.repository.checkout("main", None).unwrap();
    project.add("notes", "<urn:a> <urn:b> 1 .");
    merge(&project);
    assert_eq!(project.export().text("Payload documents/Models/house.ifc"), HOUSE_B);

    for (branch, name) in [("other", "'Wall GF east'"), ("main", "'Wall GF west'")] {
        project.repository.checkout(branch, None).unwrap();
        project.add_file("house", "house.ifc", HOUSE_B.replace(name, "'Renamed'").as_bytes());
    }
    merge(&project);
    assert_eq!(original(&project, "HEAD:house"), None);
    assert_eq!(
        project.export().text("Payload documents/Models/house.ifc").matches("'Renamed'").count(),
        2
    );
    assert!(project.has_warned("house is written anew"));
}

#[test]
fn a_damaged_model_or_rdf_file_is_never_taken_for_a_document() {
    let recognise = |name: &str, bytes: &[u8]| {
        SourceFile::recognise(name, bytes.to_vec(), &Reader::new(), &mut Warnings::new())
    };
    for (name, text) in [
        ("a.ifc", ""),
        ("a.ifc", "%PDF-1.4"),
        ("a.icf", "ISO-10303-21;\nHEADER;\n((("),
        ("a.txt", "junk\n#1= IFCWALL($);"),
        ("a.ttl", "no Turtle"),
        ("a.tll", "@prefix a: <urn:a#> .\na:b a:c ."),
        ("a.txt", "<urn:a> <urn:b> ."),
        ("a.xml", "<?xml version='1.0'?>\n<ifcXML><IfcWall>"),
        ("a.xml", "<?xml version='1.0'?><rdf:RDF><a>"),
        ("a.json", "{\"@context\": {"),
        ("a.pdf", "version https://git-lfs.github.com/spec/v1"),
    ] {
        assert!(recognise(name, text.as_bytes()).is_err(), "{name}: {text}");
    }
    for (name, text) in [
        ("a.txt", "Note: call the site"),
        ("a.md", "# Only a heading"),
        ("a.txt", ""),
        ("a.csv", "Item;Cost\nC-1;12"),
        ("a.json", "{\"cost\": 12}"),
        ("a.xml", "<Project><Task/></Project>"),
        ("a.svg", "<svg><metadata>\n<rdf:RDF/></metadata></svg>"),
        ("a.pdf", "%PDF-1.4\n<rdf:RDF>"),
        ("a.dwg", "AC1032\0\0"),
    ] {
        assert!(recognise(name, text.as_bytes()).unwrap().is_document(), "{name}: {text}");
    }
    assert!(!recognise("house.icf", HOUSE.as_bytes()).unwrap().is_document());
}
