//! Small inputs that each target accepts. Most files in `seeds/` have one on each line.

use super::super::containers::zipped;
use super::super::repositories::{IRI, bases};
use super::super::*;
use crate::history::diff::{Change, Item};
use crate::history::repo::storage::{ObjectId, Objects, codec};
use crate::testing::{document, room, step_file, written};
use crate::{Diff, DiffFormat};

type Seeds = Vec<Vec<u8>>;
/// A target's name, its harness and its seeds.
type Target = (&'static str, fn(&[u8]) -> Result<()>, Seeds);

pub fn targets() -> Vec<Target> {
    let (stored, pushed) = history();
    vec![
        ("step", model, seeds(step_files().into_iter().chain([room(&[])]))),
        ("ifcxml", model, ifcxml_files()),
        ("xml_tree", model, seeds(include_str!("seeds/trees.txt").lines())),
        ("ifcowl", ifcowl, ifcowl_files()),
        ("express", express, seeds([include_str!("seeds/shop.txt"), XML_SCHEMA])),
        ("mvdxml", rules, views()),
        ("expression", expression, seeds(EXPRESSIONS.lines())),
        ("ids", rules, specifications()),
        ("patch", patch, patches()),
        ("register", register, registers()),
        ("cell", cell, seeds(CELLS)),
        ("key", key, seeds(KEYS)),
        ("container", container, vec![CONTAINER.into(), zipped(CONTAINER.as_bytes()).unwrap()]),
        ("change", change, changes()),
        ("repository", repository, vec![stored]),
        ("pack_file", pack_file, pack_files()),
        ("push", push, vec![pushed]),
    ]
}

const XML_SCHEMA: &str = include_str!("../../model/schema/facts/XML.exp");
const EXPRESSIONS: &str = include_str!("seeds/expressions.txt");
const CONTAINER: &str = include_str!("seeds/container.txt");
const CELLS: [&str; 9] = [
    "W-01..W-07; Pos. 3, 10-103",
    "1 bis 5|7–9",
    "03.03.2025",
    "3rd March 25, 10:30",
    "2025-03-04T08:00",
    "04/13/25",
    "250304",
    "\"P-\"000\\.0_);@",
    "#0.00",
];
const KEYS: [&str; 3] = [
    "{type}_{storey}_{number:3}[_{index}]\nS_EG_101_a\nB_XX_202",
    "{plan}[ {date}]{:[-_]}{title:[a-z]+}\nS1-wall",
    "iso19650\nPR-OF-ZZ-01-DR-S-0101-S2-P01.02 Walls",
];

fn seeds(texts: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> Seeds {
    texts.into_iter().map(Into::into).collect()
}

fn step_files() -> Vec<String> {
    let lines = include_str!("seeds/records.txt").lines().map(|line| line.split_once(' ').unwrap());
    lines.map(|(schema, records)| step_file(schema, records)).chain([WALL.to_owned()]).collect()
}

fn ifcxml_files() -> Seeds {
    let own = step_files().into_iter().filter(|file| file.contains("'IFC4'"));
    let others = include_str!("seeds/ifcxml.txt").lines().map(|body| {
        format!(
            "<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2' \
             xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'>{body}</ifcXML>"
        )
    });
    let own = own.map(|file| written(&document(&file), Format::IfcXml));
    seeds(own.chain(others).chain([include_str!("seeds/first-generation.xml").to_owned()]))
}

fn ifcowl_files() -> Seeds {
    seeds(step_files().iter().map(|file| written(&document(file), Format::Turtle)))
}

fn views() -> Seeds {
    let view = include_str!("seeds/view.mvdxml");
    let escaped =
        |text: &str| text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
    let single = EXPRESSIONS
        .lines()
        .map(|text| include_str!("seeds/rule.mvdxml").replace("PARAMETERS", &escaped(text)));
    seeds(single.chain([view.to_owned(), written(&document(view), Format::Turtle)]))
}

fn specifications() -> Seeds {
    seeds(
        include_str!("seeds/facets.txt")
            .lines()
            .map(|facet| include_str!("seeds/specification.ids").replace("FACET", facet)),
    )
}

/// Returns later versions of the model (0) and of the graph (1), each with that number.
fn versions() -> [(usize, String); 5] {
    [
        (0, WALL.replace("'A'", "'B'").replace("300.", "240.")),
        (0, WALL.replace("(IFCINTEGER(1)", "(IFCLABEL('x'),IFCINTEGER(1)")),
        (0, WALL.replace("(#5,#6));", "(#6,#9));#9=IFCGADGET(\"0F\",#99,((1.),()),#5);")),
        (1, GRAPH.replace("2.5", "[ :r 3 ]")),
        (1, GRAPH.replace("'b'@en", ":d")),
    ]
}

fn patches() -> Seeds {
    let own = versions().map(|(base, new)| {
        let old = document([WALL, GRAPH][base]);
        let mut bytes = Vec::new();
        let diff = Diff::between(&old, &document(&new), &mut Warnings::new()).unwrap();
        diff.write(DiffFormat::Patch, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    });
    let rows_alone = |patch: &String| {
        patch.lines().filter(|row| !row.starts_with('H')).collect::<Vec<_>>().join("\n")
    };
    let others = own.each_ref().map(rows_alone);
    seeds(own.into_iter().chain(others).chain([include_str!("seeds/log.rdfp").to_owned()]))
}

fn registers() -> Seeds {
    seeds([
        include_str!("../../../data/register.csv"),
        "Plans\n\nPlannummer,Index,Datum,Pos,Note\nS-1,b,13/04/25,\"1-3,\n7\",x\n,a,,=\"08\",\n",
        "File\tTitle\tGlobalId\tModel\nS_EG_101_a.pdf\tWalls\t0000000000000000000004\tmodel\n",
        "BF2D@Hjhouse@rR-201@ia@p1@l1000@n4@Gl400@w90@C72@\r\nBFMA@Hj@rR-202@i@p2.1@\r\n",
    ])
}

fn changes() -> Seeds {
    let item =
        |text: &str, base| Item::read(&document(text), IRI, base, &mut Warnings::new()).unwrap();
    let edits = versions().map(|(base, new)| {
        Change::between(&bases()[base], &item(&new, Some(&bases()[base]))).unwrap().unwrap()
    });
    let first = step_files().into_iter().map(|file| Change::creating(&item(&file, None)).unwrap());
    first.chain(edits).map(|change| codec::encode(&change)).collect()
}

/// Returns a whole pack file, and the parts of two blocks: an object, and a delta from it.
fn pack_files() -> Seeds {
    let (repository, folder) = new_repository();
    repository.add("a", &document(GRAPH), &mut Warnings::new()).unwrap();
    repository.gc().unwrap();
    let mut packs = std::fs::read_dir(folder.path().join(".purlin/packs")).unwrap();
    let whole = std::fs::read(packs.next().unwrap().unwrap().path()).unwrap();
    let parts: [&[u8]; 4] = [
        b"AAAAAAAAAAAAAAAA\x05\x00",
        b"walls",
        b"BBBBBBBBBBBBBBBB\x06\x05AAAAAAAAAAAAAAAA",
        b"\x02a \x04\x00",
    ];
    vec![whole, parts.join(SEPARATOR)]
}

/// Returns a repository with three commits and a staged version, as inputs for the targets
/// `repository` and `push`.
fn history() -> (Vec<u8>, Vec<u8>) {
    let (repository, folder) = new_repository();
    let warnings = &mut Warnings::new();
    let point = |at: &str| step_file("IFC4", &format!("#1=IFCCARTESIANPOINT(({at}));"));
    for (name, file) in [("a", point("0.,1.")), ("b", GRAPH.to_owned()), ("a", point("0.,2.,1."))] {
        repository.add(name, &document(&file), warnings).unwrap();
        repository.commit(name, Some("Tester"), warnings).unwrap();
    }
    repository.create_tag("first", "HEAD~2").unwrap();
    repository.add("b", &document("<urn:x:a> <urn:x:p> 1 ."), warnings).unwrap();
    let root = folder.path().join(".purlin");
    let references = repository.repo.references().unwrap();
    let objects = Objects::new(&root);
    let mut left = objects.starting_with("").unwrap();
    let mut order = Vec::new();
    let mut bytes = Vec::new();
    let with_places = |json: &str, order: &[ObjectId]| {
        let place = |json: String, (at, id): (_, &ObjectId)| {
            json.replace(&id.to_string(), &format!("@{at}@"))
        };
        order.iter().enumerate().fold(json.to_owned(), place).into_bytes()
    };
    // Each object follows those that it names.
    while let Some(at) = left.iter().position(|id| {
        let content = String::from_utf8_lossy(&objects.get(*id).unwrap()).into_owned();
        !left.iter().any(|other| content.contains(&other.to_string()))
    }) {
        let content = objects.get(left[at]).unwrap();
        bytes.extend(
            str::from_utf8(&content).map_or(content.clone(), |json| with_places(json, &order)),
        );
        bytes.extend(SEPARATOR);
        order.push(left.remove(at));
    }
    let state = std::fs::read_to_string(root.join("state")).unwrap();
    let request = serde_json::json!({
        "base": references.base,
        "branch": "main",
        "old": null,
        "new": references.branches["main"],
        "tags": references.tags,
    });
    let ending = |json: &str| [bytes.clone(), with_places(json, &order)].concat();
    (ending(state.split_once('\n').unwrap().1), ending(&request.to_string()))
}
