use super::*;
use crate::LinkRelation;
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::{TYPE, term};
use crate::project::links::OnDelete;
use crate::testing::room;

const LINKSET: &str = "Payload triples/links.rdf";
const WALL: &str = "000000000000000000Wall";
const DOOR: &str = "000000000000000000Door";

impl Project {
    fn element_links(&self) -> Vec<String> {
        let line = |link: crate::ElementLink| {
            let [a, b] =
                link.elements.map(|end| end.model + ":" + end.global_id.trim_start_matches('0'));
            format!("{a} {b} {} {} {}", link.relation, link.method, link.status)
        };
        self.repository.links().list(None).unwrap().into_iter().map(line).collect()
    }
}

/// Derived and manual links, a rejected one and an orphan.
fn project_with_element_links() -> Project {
    let mut project = Project::new(None);
    project.add("a", &room(&[]));
    project.add("b c", &room(&[("", "#90=IFCBEAM('000000000000000000Beam',$,$,$,$,$,$,$,$);")]));
    let links = project.repository.links();
    links.derive(&[], &mut Warnings::new()).unwrap();
    links.add(&format!("a:{DOOR}"), &format!("b c:{WALL}"), LinkRelation::Related).unwrap();
    links.add(&format!("a:{WALL}"), "000000000000000000Beam", LinkRelation::Conflicts).unwrap();
    links.reject("00000000000000000Upper", None).unwrap();
    project.commit();
    project.add("b c", &room(&[]));
    project.repository.links().set_on_delete(OnDelete::Refuse).unwrap();
    project.commit();
    project
}

#[test]
fn links_between_models_travel_with_their_decisions() {
    let mut sender = project_with_element_links();
    let files = sender.export();
    let mut receiver = Project::new(Some("https://example.org/p/"));
    let identical = "SELECT ?link { ?link a els:IsIdenticalTo }";
    receiver.import(&files, "delivery");
    assert_eq!(receiver.rows(identical).len(), 5);
    assert_eq!(receiver.element_links(), sender.element_links());
    assert_eq!(receiver.repository.links().on_delete().unwrap(), OnDelete::Refuse);

    receiver.repository.links().reject(&format!("a:{DOOR}"), None).unwrap();
    receiver.commit();
    let answer = receiver.export();
    assert_eq!(answer.read().check().links, files.read().check().links - 2);
    sender.import(&answer, "answer");
    assert_eq!(sender.element_links(), receiver.element_links());
}

#[test]
fn what_another_tool_did_to_the_linkset_comes_back() {
    let mut project = project_with_element_links();
    let mut files = project.export();
    let mut linkset = Statements::of(
        &crate::model::syntax::rdf::read_xml(files.text(LINKSET), "urn:x:").unwrap().union(),
    );
    let [wall, door] =
        [WALL, DOOR].map(|id| Node::iri(format!("urn:purlin:icdd:links/a/{id}/b%20c/{id}")));
    linkset.remove_subject(&door);
    linkset.remove(&wall, TYPE, &Node::iri(term!(els "IsIdenticalTo")));
    linkset.add_class(&wall, term!(els "ConflictsWith"));
    files.0.insert(LINKSET.to_owned(), linkset.write(oxigraph::io::RdfFormat::RdfXml).unwrap());
    project.import(&files, "answer");
    let links = project.element_links();
    for expected in [
        "a:Wall b c:Wall conflicts manual accepted",
        "a:Door b c:Door identical global-id rejected",
    ] {
        assert!(links.iter().any(|link| link == expected), "{links:#?}");
    }
    assert_eq!(project.export().read().check().links, 5);
}
