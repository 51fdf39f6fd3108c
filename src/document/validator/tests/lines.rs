use super::{Folder, turtle, validate};
use crate::document::Validator;

const SHAPES: &str = ":S sh:targetClass :Room ; sh:property [ sh:path :name ; sh:minCount 1 ],
    [ sh:path :area ; sh:minExclusive 0 ], [ sh:path :next ; sh:class :Room ] .";

fn lines(name: &str, text: &str) -> Vec<Option<u64>> {
    let data = Folder::with(&[(name, text)]);
    let validation = validate(&Validator::new().with_shapes(turtle(SHAPES)), &data.read(name));
    validation.findings.iter().map(|finding| finding.line).collect()
}

#[test]
fn a_finding_has_the_line_of_its_value_or_else_of_its_subject() {
    let text = ":a a :Room ; :name '''two
        lines''' ;
        :area 1,
            -2
        ; :next :b,
            :door
        # A comment.
        .
        :b a :Room .
        [ a :Room ; :name 'c' ;
          :area -3.5
        ] .";
    for end in ["\n", "\r\n", "\r"] {
        assert_eq!(
            lines("data.ttl", &text.replace('\n', end)),
            [5, 7, 10, 12].map(Some),
            "{end:?}"
        );
    }
}

#[test]
fn named_graphs_and_n_triples_have_lines() {
    let trig = ":g { [] a :Room ; :name 'a' }\n:h { [] a :Room }\n:g {\n[] a :Room }";
    assert_eq!(lines("data.trig", trig), [Some(3), Some(5)]);
    let is_room = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <urn:x:Room> .";
    let triples = format!("<urn:x:a> <urn:x:b> \"c\" .\n\n_:r {is_room}\n<urn:x:d> {is_room}");
    assert_eq!(lines("data.nt", &triples), [Some(3), Some(4)]);
}

#[test]
fn a_finding_in_a_folder_names_its_file() {
    let folder =
        Folder::with(&[("a.ttl", "_:r a :Room ; :name 'a' ."), ("b.ttl", "\n_:r a :Room .")]);
    let validation = validate(&Validator::new().with_shapes(turtle(SHAPES)), &folder.read(""));
    let [finding] = &validation.findings[..] else { panic!("{validation:?}") };
    assert!(finding.file.as_ref().unwrap().ends_with("b.ttl"));
    assert_eq!(finding.line, Some(3));
}
