use super::*;
use crate::document::container::statements::Node;
use crate::document::container::vocabulary::{HAS_END, HAS_FROM_END, HAS_TO_END, LINK, term};
use crate::project::plans::{
    LinkKey, LinkMethod, LinkState, LinkStatus, Plan, PlanFile, PlanVersion, Register,
};

const LINKSET: &str = "Payload triples/plans.rdf";

impl Project {
    fn register(&self) -> Register {
        Register::at(&self.repository.repo.revision("HEAD").unwrap()).unwrap()
    }

    fn edit(&self, edit: impl FnOnce(&mut Register)) {
        let change = |register: &mut Register, _: &crate::history::repo::Revision| {
            edit(register);
            Ok(())
        };
        self.repository.repo.edit(|next| Register::edit(next, change)).unwrap();
        self.commit();
    }

    fn key(&self, plan: &str, global_id: &str) -> LinkKey {
        let named = self.repository.repo.revision("HEAD").unwrap().model("model").unwrap();
        let id = named.model.ids().find(|id| named.model.global_id(*id) == Some(global_id));
        let element = id.map_or(global_id, |id| named.names.get(id)).to_owned();
        LinkKey { plan: plan.to_owned(), model: "model".to_owned(), element }
    }
}

/// Plans with stored files, a URL and no file, and a link of each status.
fn project_with_plans() -> Project {
    let mut project = Project::new(None);
    project.add("model", &model());
    let version = |index: &str, location: &str, content: Option<&str>| {
        let checksum =
            content.map(|c| project.repository.repo.put_blob(c.as_bytes()).unwrap().checksum());
        let file = Some(PlanFile { page: Some(2), location: location.to_owned(), checksum })
            .filter(|_| !location.is_empty());
        let index = index.to_owned();
        let date = Some("2024-05-06".to_owned());
        PlanVersion {
            index,
            date,
            approval: Some("approved".to_owned()),
            details: ["D-3".to_owned()].into(),
            guessed: ["date".to_owned()].into(),
            files: Vec::from_iter(file),
            models: ["model".to_owned()].into(),
            ..Default::default()
        }
    };
    project.edit(|register| {
        register.settings.key = Some("{plan}_{index}".to_owned());
        for (number, versions) in [
            (
                "S/1 <ä>",
                vec![version("a", "C:\\x\\s.pdf", Some("old")), version("b", "s.pdf", Some("new"))],
            ),
            ("B-2", vec![version("", "https://example.org/b.pdf", None)]),
            ("D-3", vec![version("a", "", None)]),
        ] {
            let number = number.to_owned();
            register.plans.insert(number.clone(), Plan { number, from_model: false, versions });
        }
        for (plan, global_id, status) in [
            ("S/1 <ä>", WALL, LinkStatus::Accepted),
            ("S/1 <ä>", SLAB, LinkStatus::Rejected),
            ("B-2", SLAB, LinkStatus::Accepted),
            ("B-2", "0000000000000000000009", LinkStatus::Accepted),
            ("D-3", BEAM, LinkStatus::Suggested),
        ] {
            let link = LinkState::new(global_id, LinkMethod::Attribute, status);
            let link = LinkState { decided: status == LinkStatus::Rejected, ..link };
            register.links.insert(project.key(plan, global_id), link);
        }
    });
    project
}

#[test]
fn a_register_survives_the_way_into_another_repository() {
    let mut project = project_with_plans();
    let out = project.export();
    assert_eq!(out.read().check().links, 2);
    assert_eq!(out.text("Payload documents/Plans/s.pdf"), "new");
    assert_eq!(out.text("Payload documents/Plans/Superseded/s.pdf"), "old");
    for term in ["ct:priorVersion", "ct:ExternalDocument", "ct:requested"] {
        assert!(out.text("Index.rdf").contains(term), "{term}");
    }
    let mut other = Project::new(Some("https://example.org/other/"));
    other.import(&out, "delivery");
    assert_eq!(other.register(), project.register());
    assert_eq!(other.rows("SELECT (COUNT(*) AS ?n) { ?link plan:status ?status }"), ["5"]);
    let again = other.export();
    assert!(again.0.keys().eq(out.0.keys()) && again.read().check().links == 2);

    let key = other.key("B-2", SLAB);
    other.edit(|register| register.links.get_mut(&key).unwrap().status = LinkStatus::Rejected);
    assert_eq!(other.export().read().check().links, 1);
    assert!(!other.has_warned("moved"));
}

/// The container after another tool has removed the wall's link and linked the beam to `B-2`.
fn edited(out: Files, removes_properties: bool) -> Files {
    let mut links = Statements::of(
        &crate::model::syntax::rdf::read_xml(out.text(LINKSET), "urn:x:").unwrap().union(),
    );
    for link in links.instances(LINK) {
        if links.text(&link, term!(plan "globalId")) == Some(WALL) {
            let mut description = links.remove_subject(&link);
            description
                .retain(|property, _| !removes_properties && property.starts_with(term!(plan "")));
            links.add_description(&link, description);
            continue;
        }
        let [model, plan] =
            [HAS_FROM_END, HAS_TO_END].map(|side| links.value(&link, side).unwrap().clone());
        let model = links.text(&model, term!(ls "hasDocument")).unwrap();
        let identifier = by_string(BEAM);
        links.extend(Statements::of(&turtle(&format!(
            ":new a ls:BinaryLink ; ls:hasLinkElement [ a ls:LinkElement ; ls:hasDocument <{model}> ; ls:hasIdentifier [ {identifier} ] ] ."
        ))));
        links.add(&Node::iri("urn:x:new"), HAS_END, plan);
    }
    out.with(LINKSET, links.write(RdfFormat::RdfXml).unwrap())
}

#[test]
fn links_that_another_tool_removes_or_adds_reach_the_register() {
    for removes_properties in [true, false] {
        let mut origin = project_with_plans();
        let files = edited(origin.export(), removes_properties);
        for mut project in [origin, Project::new(None)] {
            project.import(&files, "returned");
            let links = project.register().links;
            assert!(!links.contains_key(&project.key("S/1 <ä>", WALL)));
            assert_eq!(links[&project.key("B-2", BEAM)].method, LinkMethod::Manual);
            assert_eq!(links.len(), 5);
            assert!(project.export().text(LINKSET).contains("urn:x:new"));
        }
    }
}

#[test]
fn what_happened_here_since_the_export_stays() {
    let mut project = project_with_plans();
    let files = edited(project.export(), true);
    let [wall, slab] = [project.key("S/1 <ä>", WALL), project.key("B-2", SLAB)];
    project.edit(|register| {
        register.links.get_mut(&wall).unwrap().decided = true;
        register.links.remove(&slab);
        register.plans.get_mut("D-3").unwrap().versions[0].title = Some("Detail".to_owned());
    });
    project.import(&files, "returned");
    let register = project.register();
    assert!(register.links.contains_key(&wall) && !register.links.contains_key(&slab));
    assert_eq!(register.plans["D-3"].current().title.as_deref(), Some("Detail"));
    assert!(project.has_warned("the decision stays"));
}

#[test]
fn a_stale_plan_stays_so_until_a_new_index() {
    let stale = |project: &Project| {
        let plans = project.repository.plans().stale().unwrap();
        Vec::from_iter(plans.into_iter().map(|plan| (plan.plan, plan.arrived_stale)))
    };
    let mut project = project_with_plans();
    project.add("model", &model().replace("'Slab'", "'Thicker'"));
    let out = project.export();
    assert!(project.has_warned("1 stale plan exported, and marked so: B-2"));
    assert!(out.text("Index.rdf").contains("Stale: "));
    project.import(&out, "returned");
    assert_eq!(stale(&project), [("B-2".to_owned(), false)]);

    let mut other = Project::new(None);
    let mut third = Project::new(None);
    other.import(&out, "delivery");
    third.import(&other.export(), "passed-on");
    assert_eq!([stale(&other), stale(&third)].concat(), vec![("B-2".to_owned(), true); 2]);
    let indexer = crate::Indexer::new().with_value("plan", "B-2").with_value("index", "a");
    other.repository.plans().add(&[] as &[&str], &indexer, &mut Warnings::new()).unwrap();
    assert_eq!(stale(&other), []);
}

#[test]
fn a_file_that_shrinks_beyond_the_limit_on_expansion_gives_a_readable_container() {
    let mut project = Project::new(None);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("S-1_a.tif");
    let size = 65 << 20;
    std::fs::write(&path, vec![0xFF; size]).unwrap();
    project.repository.plans().add(&[path], &crate::Indexer::new(), &mut project.warnings).unwrap();
    project.commit();
    assert_eq!(project.export().0["Payload documents/Plans/S-1_a.tif"].len(), size);
}
