//! The routes of the rule viewer.

use serde_json::Value;

use super::{TestHub, status_and_body};
use crate::{Reader, Warnings};

/// A hub with the sample view, and the house that breaks one of its rules.
fn hub() -> TestHub {
    let hub = TestHub::new();
    let warnings = &mut Warnings::new();
    for (item, path) in [("house", "data/house-b.ifc"), ("view", "data/view.mvdxml")] {
        let document = Reader::new().read_path(path, warnings).unwrap();
        hub.repository.add(item, &document, warnings).unwrap();
    }
    hub.repository.commit("Add a view", Some("Tester"), warnings).unwrap();
    hub
}

#[test]
fn a_rule_has_one_position_in_the_tree_the_drawing_and_the_verdicts() {
    let hub = hub();
    let ask = |route: &str| status_and_body(hub.get(&format!("api/pages/rules/{route}")));
    let json = |route: &str| serde_json::from_str::<Value>(&ask(route).1).unwrap();

    let tree = json("tree?rules=view");
    assert_eq!(tree["schema"], "IFC4");
    let entry = &tree["views"][0]["roots"][0]["rules"][0];
    assert_eq!(json("rule?rules=view&model=house&position=0")["id"], entry["id"]);
    let verdicts = json("verdicts?rules=view&model=house");
    assert_eq!(verdicts["verdicts"].as_array().unwrap().len(), 6);
    assert_eq!(verdicts["verdicts"][0]["status"], "fail");
    let elements = json("elements?rules=view&model=house&position=0");
    let failing = elements.as_array().unwrap().iter().filter(|row| row[5].is_string());
    assert_eq!(Vec::from_iter(failing.map(|row| &row[2])), ["Wall GF east"]);

    for route in ["rule?rules=view&position=6", "elements?rules=view&model=house&position=x"] {
        assert_eq!(ask(route).0, 404, "{route}");
    }
    let (status, body) = ask("tree?rules=house");
    assert!((400..500).contains(&status) && body.contains("rule file"), "{status} {body}");
}
