//! Questions to the register: which plans, which links, and which elements lack one.

use std::collections::BTreeSet;

use serde::Serialize;

use super::words::{classes, folded, plan_type, storey_key};
use super::{LinkMethod, LinkStatus, Plan, PlanSettings, PlanVersion, Plans, Register};
use crate::history::model_diff::ElementChange;
use crate::history::repo::Resolver;
use crate::model::entities::relations::{AGGREGATES, NESTS, Neighbours};
use crate::support::error::{Error, Result};

/// Which plan versions to list. Letter case only matters in positions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlanFilter {
    /// A part of the number or of the title.
    pub text: Option<String>,
    /// Also the superseded versions, which an index implies.
    pub all_versions: bool,
    /// The index.
    pub index: Option<String>,
    /// The plan's type.
    pub plan_type: Option<String>,
    /// A part of the editor's name.
    pub editor: Option<String>,
    /// The first day, as `YYYY-MM-DD`.
    pub since: Option<String>,
    /// The last day, as `YYYY-MM-DD`.
    pub until: Option<String>,
    /// A part of a file's location.
    pub location: Option<String>,
    /// A model that it names.
    pub model: Option<String>,
    /// A storey that it names.
    pub storey: Option<String>,
    /// A zone that it names.
    pub zone: Option<String>,
    /// An element type that it names.
    pub element_type: Option<String>,
    /// A position that it names.
    pub position: Option<String>,
}

/// Which links to list.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LinkFilter {
    /// Only those of the plan with this number.
    pub plan: Option<String>,
    /// Only those into this item.
    pub model: Option<String>,
    /// Only those of the element that has or had this GlobalId.
    pub global_id: Option<String>,
    /// Only those that were found so.
    pub method: Option<LinkMethod>,
    /// Only those with one of these. Empty stands for any.
    pub statuses: Vec<LinkStatus>,
}

/// A link between a plan and an element.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PlanLink {
    /// The plan's number.
    pub plan: String,
    /// Its current index.
    pub index: String,
    /// Its type.
    #[serde(rename = "type")]
    pub plan_type: Option<String>,
    /// Its title.
    pub title: Option<String>,
    /// The item that the element is in.
    pub model: String,
    /// The element's GlobalId.
    pub global_id: String,
    /// Its class, unless it is gone.
    pub class: Option<String>,
    /// Its name.
    pub name: Option<String>,
    /// How the link was found.
    pub method: LinkMethod,
    /// Whether it holds.
    pub status: LinkStatus,
    /// Whether a person accepted or rejected it.
    pub decided: bool,
    /// For a suggestion, from 0 to 1.
    pub score: Option<f64>,
    /// Why it is suggested.
    pub reason: Option<String>,
}

/// An element of a repository's model.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ModelElement {
    /// The item that it is in.
    pub model: String,
    /// Its GlobalId.
    pub global_id: String,
    /// Its class, unless it is gone.
    pub class: Option<String>,
    /// Its name.
    pub name: Option<String>,
}

impl ModelElement {
    pub(crate) fn new(model: &str, element: ElementChange) -> Self {
        let ElementChange { global_id, class, name, .. } = element;
        Self {
            model: model.to_owned(),
            global_id: global_id.unwrap_or_default(),
            class: Some(class),
            name,
        }
    }
}

impl PlanFilter {
    fn admits(&self, number: &str, version: &PlanVersion, settings: &PlanSettings) -> bool {
        let has = |wanted: &Option<String>, mut texts: &mut dyn Iterator<Item = &str>| {
            wanted.as_ref().is_none_or(|part| {
                (&mut texts).any(|text| text.to_lowercase().contains(&part.to_lowercase()))
            })
        };
        let names =
            |wanted: &Option<String>, words: &BTreeSet<String>, keys: fn(&str) -> Vec<String>| {
                let all = |word: &str| {
                    settings.meanings(word).into_iter().flat_map(keys).collect::<BTreeSet<_>>()
                };
                wanted.as_ref().is_none_or(|wanted| {
                    words.iter().any(|word| !all(word).is_disjoint(&all(wanted)))
                })
            };
        let is = |wanted: Option<&str>, own: Option<&str>| {
            wanted.is_none_or(|wanted| own.is_some_and(|own| folded(own) == folded(wanted)))
        };
        let date = version.date.as_ref();
        has(&self.text, &mut version.title.as_deref().into_iter().chain([number]))
            && has(&self.editor, &mut version.editor.as_deref().into_iter())
            && has(&self.location, &mut version.files.iter().map(|file| &*file.location))
            && is(self.index.as_deref(), Some(&version.index))
            && is(self.plan_type.as_deref().map(plan_type), version.plan_type.as_deref())
            && self.since.as_ref().is_none_or(|since| date.is_some_and(|date| date >= since))
            && self.until.as_ref().is_none_or(|until| date.is_some_and(|date| date <= until))
            && names(&self.model, &version.models, |word| vec![word.to_lowercase()])
            && names(&self.zone, &version.zones, |word| vec![word.to_lowercase()])
            && names(&self.storey, &version.storeys, |word| vec![storey_key(word)])
            && names(&self.element_type, &version.element_types, |word| {
                classes(word).iter().map(|c| c.to_lowercase()).collect()
            })
            && self.position.as_ref().is_none_or(|position| version.positions.contains(position))
    }
}

impl Plans<'_> {
    /// The plans by number, each with those of its versions that the filter admits.
    pub fn list(&self, filter: &PlanFilter) -> Result<Vec<Plan>> {
        for day in [&filter.since, &filter.until].into_iter().flatten() {
            let parsed =
                day.parse::<jiff::civil::Date>().ok().filter(|date| date.to_string() == *day);
            parsed.ok_or_else(|| {
                Error::invalid(format!("{day} is no date of the form YYYY-MM-DD"))
            })?;
        }
        let Register { settings, plans, .. } = Register::at(&self.revision()?)?;
        let mut plans: Vec<_> = plans.into_values().collect();
        for Plan { number, versions, .. } in &mut plans {
            if !filter.all_versions && filter.index.is_none() {
                versions.drain(..versions.len() - 1);
            }
            versions.retain(|version| filter.admits(number, version, &settings));
        }
        plans.retain(|plan| !plan.versions.is_empty());
        Ok(plans)
    }

    /// The links, by plan and model.
    pub fn links(&self, filter: &LinkFilter) -> Result<Vec<PlanLink>> {
        let revision = self.revision()?;
        let (register, models) = (Register::at(&revision)?, revision.models()?);
        filter.plan.as_ref().map(|number| register.plan(number)).transpose()?;
        if let Some(model) = filter
            .model
            .as_ref()
            .filter(|name| register.links.keys().all(|key| key.model != **name))
        {
            revision.document(model)?;
        }
        let (resolver, mut links, mut is_known) = (Resolver::new(&models), Vec::new(), false);
        for (key, link) in &register.links {
            let found = resolver.find(key, link).map(|(named, id)| (&named.model, id));
            let global_id =
                found.and_then(|(model, id)| model.global_id(id)).unwrap_or(&link.global_id);
            let is_element = filter
                .global_id
                .as_deref()
                .is_none_or(|id| [global_id, &link.global_id, &key.element].contains(&id));
            let (status, version) =
                (resolver.status(key, link), register.plan(&key.plan)?.current());
            is_known |= is_element;
            let is_wanted = is_element
                && filter.plan.as_ref().is_none_or(|plan| *plan == key.plan)
                && filter.model.as_ref().is_none_or(|model| *model == key.model)
                && filter.method.is_none_or(|method| method == link.method)
                && (filter.statuses.is_empty() || filter.statuses.contains(&status))
                && (found.is_some() || status != LinkStatus::Suggested);
            links.extend(is_wanted.then(|| PlanLink {
                plan: key.plan.clone(),
                index: version.index.clone(),
                plan_type: version.plan_type.clone(),
                title: version.title.clone(),
                model: key.model.clone(),
                global_id: global_id.to_owned(),
                class: found.map(|(model, id)| model.class(id).name().to_owned()),
                name: found.and_then(|(model, id)| model.label(id)).map(str::to_owned),
                method: link.method,
                status,
                decided: link.decided,
                score: link.score,
                reason: link.reason.clone(),
            }));
        }
        if let Some(id) = filter.global_id.as_ref().filter(|id| {
            !is_known && models.keys().all(|m| resolver.with_global_id(m, id).is_empty())
        }) {
            return Err(super::no_such_element(id));
        }
        links.sort_by(|a, b| {
            (&a.plan, &a.model, &a.class, &a.name).cmp(&(&b.plan, &b.model, &b.class, &b.name))
        });
        Ok(links)
    }

    /// The built elements that no plan shows, or none of the given type. A part is shown by the
    /// plans of its whole.
    pub fn unlinked_elements(&self, of_type: Option<&str>) -> Result<Vec<ModelElement>> {
        let revision = self.revision()?;
        let (register, models) = (Register::at(&revision)?, revision.models()?);
        let (resolver, mut elements) = (Resolver::new(&models), Vec::new());
        let filter = PlanFilter { plan_type: of_type.map(str::to_owned), ..PlanFilter::default() };
        let counts = |plan: &&Plan| filter.admits(&plan.number, plan.current(), &register.settings);
        let plans: BTreeSet<_> =
            register.plans.values().filter(counts).map(|plan| &plan.number).collect();
        for (name, named) in &models {
            let links = register.links.iter().filter(|(key, link)| {
                key.model == *name
                    && link.status == LinkStatus::Accepted
                    && plans.contains(&key.plan)
            });
            let pairs = named
                .model
                .pairs(&[AGGREGATES, NESTS])
                .filter(|(_, whole)| named.model.is_a(*whole, "IfcElement"));
            let parts: Neighbours = pairs.map(|(part, whole)| (whole, part)).collect();
            let shown: BTreeSet<_> = parts
                .closure(links.filter_map(|(key, link)| Some(resolver.find(key, link)?.1)))
                .into_iter()
                .collect();
            let others = named.model.built_elements().filter(|id| !shown.contains(id));
            elements.extend(others.map(|id| ModelElement::new(name, ElementChange::of(named, id))));
        }
        elements.sort_by(|a, b| {
            (&a.model, &a.class, &a.name, &a.global_id).cmp(&(
                &b.model,
                &b.class,
                &b.name,
                &b.global_id,
            ))
        });
        Ok(elements)
    }
}
