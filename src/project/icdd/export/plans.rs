//! Plans as documents, and accepted links as a linkset in which the register rides along.

use std::collections::BTreeMap;

use super::linkset::End;
use super::{DERIVED, Export};
use crate::history::repo::Blob;
use crate::project::icdd::statements::{Node, Statements};
use crate::project::icdd::vocabulary::*;
use crate::project::plans::{Iris, LinkStatus, Plan, PlanFile, PlanVersion, Register};
use crate::support::error::Result;
use crate::support::text::count;

const IRIS: Iris = Iris(DERIVED);

impl Export<'_> {
    pub(super) fn add_plans(&mut self) -> Result<()> {
        let mut register = Register::at(&self.revision)?;
        if register == Register::default() {
            return Ok(());
        }
        self.mark_stale(&mut register)?;
        let linkset = self.add_linkset("plans", "Which plans show which elements");
        self.statements.add(&linkset, term!(icdd "register"), Node::iri(IRIS.register().as_str()));
        let mut own = Statements::of(&register.to_graph(DERIVED));
        for subject in own.subjects().cloned().collect::<Vec<_>>() {
            // The standard allows foreign properties, but no foreign classes.
            own.take(&subject, TYPE);
            self.stated_in.insert(subject, [linkset.clone()].into());
        }
        self.statements.extend(own);
        let mut current = BTreeMap::new();
        for plan in register.plans.values() {
            current.insert(&plan.number, self.add_plan(plan)?);
        }
        let models =
            if register.links.is_empty() { BTreeMap::new() } else { self.revision.models()? };
        for (key, link) in &register.links {
            let node = Node::iri(IRIS.link(key).as_str());
            let element = Node::iri(Iris(self.revision.base()).element(key).as_str());
            self.statements.set(&node, term!(plan "element"), element);
            let global_id = models
                .get(&key.model)
                .and_then(|named| named.model.global_id(named.names.find(&key.element)?));
            if let Some(global_id) = global_id {
                self.statements.set(&node, term!(plan "globalId"), Node::text(global_id));
            }
            if link.status != LinkStatus::Accepted {
                continue;
            }
            let model = self.items.get(&key.model).filter(|_| global_id.is_some()).cloned();
            let Some((model, documents)) = model.zip(current.get(&key.plan)) else {
                let orphan = Node::text(LinkStatus::Orphan.name());
                self.statements.set(&node, term!(plan "status"), orphan);
                continue;
            };
            let to: Vec<_> =
                documents.iter().map(|document| End { document, global_id: None }).collect();
            let from = End { document: &model, global_id };
            self.add_link(&linkset, &node, term!(els "IsElaboratedBy"), from, &to);
        }
        Ok(())
    }

    /// The verdicts follow from the history, which the receiver does not get.
    fn mark_stale(&mut self, register: &mut Register) -> Result<()> {
        let stale =
            crate::project::plans::Plans::staged(self.revision.repo).at(&self.commit.id).stale()?;
        for found in &stale {
            let plan = register.plans.get_mut(&found.plan);
            if let Some(version) = plan.and_then(|plan| plan.versions.last_mut()) {
                version.arrived_stale = true;
            }
        }
        if !stale.is_empty() {
            let mut numbers: Vec<_> = stale.iter().take(5).map(|found| &*found.plan).collect();
            numbers.extend((stale.len() > numbers.len()).then_some("…"));
            let plans = count(stale.len(), "stale plan");
            self.warn(format!("{plans} exported, and marked so: {}", numbers.join(", ")));
        }
        Ok(())
    }

    /// Adds a document for each file of each index, and returns those of the current index.
    fn add_plan(&mut self, plan: &Plan) -> Result<Vec<Node>> {
        let mut earlier = Vec::<Node>::new();
        for (position, version) in plan.versions.iter().enumerate() {
            let folder =
                if position + 1 == plan.versions.len() { "Plans" } else { "Plans/Superseded" };
            let files =
                version.files.iter().map(Some).chain(version.files.is_empty().then_some(None));
            let mut documents = Vec::new();
            for file in files {
                let node = self.add_plan_document(plan, version, file, folder)?;
                let filetype = |node| self.statements.text(node, term!(ct "filetype"));
                let alike = earlier.iter().find(|prior| filetype(prior) == filetype(&node));
                if let Some(prior) = alike.or(earlier.first()) {
                    self.statements.add(&node, term!(ct "priorVersion"), prior.clone());
                }
                documents.push(node);
            }
            earlier = documents;
        }
        Ok(earlier)
    }

    fn add_plan_document(
        &mut self,
        plan: &Plan,
        version: &PlanVersion,
        file: Option<&PlanFile>,
        folder: &str,
    ) -> Result<Node> {
        let issue = IRIS.version(&plan.number, &version.index).into_string();
        let node = Node::iri(match file {
            Some(file) => IRIS.file(&plan.number, &version.index, file).into_string(),
            None => format!("{issue}/document"),
        });
        self.derive(&node);
        let statements = &mut self.statements;
        statements.add(&node, term!(icdd "planVersion"), Node::iri(issue));
        statements.add(&node, term!(ct "name"), Node::text(&plan.number));
        let index = Some(&version.index).filter(|index| !index.is_empty());
        for (property, text) in
            [(term!(ct "versionID"), index), (term!(ct "description"), version.title.as_ref())]
        {
            text.into_iter().for_each(|text| statements.add(&node, property, Node::text(text)));
        }
        if version.arrived_stale {
            let note = Node::text("Stale: elements that it shows have changed since it was issued");
            statements.add(&node, term!(ct "versionDescription"), note);
        }
        if let Some(date) = &version.date {
            let time = Node::typed(format!("{date}T00:00:00"), term!(xsd "dateTime"));
            statements.add(&node, term!(ct "creationDate"), time);
        }
        let unnamed =
            format!("{} {}", plan.number, version.index).trim().replace(['/', '\\', '.'], "-");
        let path = format!("{folder}/{}", file.map_or(&*unnamed, PlanFile::name));
        let blob = file.and_then(|file| Blob::from_checksum(file.checksum.as_deref()?));
        // A single letter before the colon is a drive, and `file:` means nothing to the receiver.
        let is_url = |text: &&String| {
            url::Url::parse(text).is_ok_and(|url| url.scheme().len() > 1 && url.scheme() != "file")
        };
        if let Some(bytes) = blob.map(|b| self.revision.repo.blob(b)).transpose()?.flatten() {
            self.add_file(&node, &path, bytes);
        } else if let Some(url) = file.map(|file| &file.location).filter(is_url) {
            self.statements.add_class(&node, EXTERNAL);
            self.statements.add(&node, term!(ct "url"), Node::typed(url, term!(xsd "anyURI")));
        } else {
            self.statements.add_class(&node, INTERNAL);
            self.statements.add(&node, term!(ct "filename"), Node::text(path));
            self.statements.add(&node, term!(ct "requested"), Node::yes());
        }
        Ok(node)
    }
}
