//! Exports plans as documents, and the plan register as the linkset `plans.rdf`.

use std::collections::BTreeMap;

use super::linkset::LinkTarget;
use super::{EXPORT_BASE, Export};
use crate::document::container::statements::{Node, Statements};
use crate::document::container::vocabulary::*;
use crate::history::repo::Blob;
use crate::project::plans::{Iris, LinkStatus, Plan, PlanFile, PlanVersion, Register};
use crate::support::error::Result;
use crate::support::text::count;

const IRIS: Iris = Iris(EXPORT_BASE);

impl Export<'_> {
    /// Adds the plans' documents, and an ICDD link for each accepted plan link. The whole register
    /// is also written as `plan:` properties, from which an import restores it.
    pub(super) fn add_plans(&mut self) -> Result<()> {
        let mut register = Register::at(&self.revision)?;
        if register == Register::default() {
            return Ok(());
        }
        self.mark_stale(&mut register)?;
        let linkset = self.add_linkset("plans", "Which plans show which elements");
        self.statements.add(&linkset, term!(icdd "register"), Node::iri(IRIS.register().as_str()));
        self.embed_in_linkset(&linkset, Statements::of(&register.to_graph(EXPORT_BASE)));
        let mut current_documents = BTreeMap::new();
        for plan in register.plans.values() {
            current_documents.insert(plan.number.clone(), self.add_plan(plan)?);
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
            let Some((model, documents)) = model.zip(current_documents.get(&key.plan)) else {
                let orphan = Node::text(LinkStatus::Orphan.name());
                self.statements.set(&node, term!(plan "status"), orphan);
                continue;
            };
            let to: Vec<_> =
                documents.iter().map(|document| LinkTarget::at(document, None)).collect();
            let from = LinkTarget::at(&model, global_id);
            self.add_link(&linkset, &node, term!(els "IsElaboratedBy"), from, &to);
        }
        self.plan_documents = current_documents;
        Ok(())
    }

    /// Marks the current version of each stale plan, and warns of them. The receiver cannot work
    /// out which plans are stale, since that takes the history, which a container lacks.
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
            if stale.len() > numbers.len() {
                numbers.push("…");
            }
            let plans = count(stale.len(), "stale plan");
            self.warn(format!("{plans} exported, and marked so: {}", numbers.join(", ")));
        }
        Ok(())
    }

    /// Adds a document for each file of each version of a plan, and returns those of the current
    /// version. A document's prior version is the previous one of the same file type, if any.
    fn add_plan(&mut self, plan: &Plan) -> Result<Vec<Node>> {
        let mut previous = Vec::<Node>::new();
        for (position, version) in plan.versions.iter().enumerate() {
            let folder =
                if position + 1 == plan.versions.len() { "Plans" } else { "Plans/Superseded" };
            let mut files: Vec<_> = version.files.iter().map(Some).collect();
            if files.is_empty() {
                // A version without files still gets one document, for links to point to.
                files.push(None);
            }
            let mut documents = Vec::new();
            for file in files {
                let node = self.add_plan_document(plan, version, file, folder)?;
                let filetype = |node| self.statements.text(node, term!(ct "filetype"));
                let same_type = previous.iter().find(|prior| filetype(prior) == filetype(&node));
                if let Some(prior) = same_type.or(previous.first()) {
                    self.statements.add(&node, term!(ct "priorVersion"), prior.clone());
                }
                documents.push(node);
            }
            previous = documents;
        }
        Ok(previous)
    }

    /// Adds the document for one file of a plan's version. It is internal if the file is stored,
    /// external if its location is a URL, and otherwise requested.
    fn add_plan_document(
        &mut self,
        plan: &Plan,
        version: &PlanVersion,
        file: Option<&PlanFile>,
        folder: &str,
    ) -> Result<Node> {
        let version_iri = IRIS.version(&plan.number, &version.index).into_string();
        let node = Node::iri(match file {
            Some(file) => IRIS.file(&plan.number, &version.index, file).into_string(),
            None => format!("{version_iri}/document"),
        });
        self.mark_derived(&node);
        let statements = &mut self.statements;
        statements.add(&node, term!(icdd "planVersion"), Node::iri(version_iri));
        statements.add(&node, term!(ct "name"), Node::text(&plan.number));
        if !version.index.is_empty() {
            statements.add(&node, term!(ct "versionID"), Node::text(&version.index));
        }
        if let Some(title) = &version.title {
            statements.add(&node, term!(ct "description"), Node::text(title));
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
            self.statements.add_class(&node, EXTERNAL_DOCUMENT);
            self.statements.add(&node, term!(ct "url"), Node::typed(url, term!(xsd "anyURI")));
        } else {
            self.statements.add_class(&node, INTERNAL_DOCUMENT);
            self.statements.add(&node, term!(ct "filename"), Node::text(path));
            self.statements.add(&node, term!(ct "requested"), Node::true_literal());
        }
        Ok(node)
    }
}
