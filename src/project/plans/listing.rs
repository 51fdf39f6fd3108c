//! Lists the register's plans and links, and the elements that no plan shows.

use std::collections::BTreeSet;

use serde::Serialize;

use super::index_order::is_same_index;
use super::resolving::LinkResolver;
use super::words::{approval, class_candidates, folded, plan_type, storey_key};
use super::{LinkMethod, LinkStatus, Plan, PlanSettings, PlanVersion, Plans, Register};
use crate::history::model_diff::ElementChange;
use crate::model::entities::relations::{AGGREGATES, NESTS, Neighbours};
use crate::support::error::{Error, Result};

/// Which plan versions to list. Letter case only matters in positions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlanFilter {
    /// A part of the number or of the title.
    pub text: Option<String>,
    /// Whether superseded versions are listed too. They always are if `index` is set.
    pub all_versions: bool,
    /// The index.
    pub index: Option<String>,
    /// The plan's type.
    pub plan_type: Option<String>,
    /// A part of the editor's name.
    pub editor: Option<String>,
    /// The earliest day of issue, as `YYYY-MM-DD`.
    pub since: Option<String>,
    /// The latest day of issue, as `YYYY-MM-DD`.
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
    /// Its approval, such as `approved`.
    pub approval: Option<String>,
    /// Whether only versions with a guessed value are listed.
    pub only_guessed: bool,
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
    /// Only those that this method found.
    pub method: Option<LinkMethod>,
    /// Only those with one of these statuses. Empty stands for any.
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
    /// How likely a suggestion is right, from 0 to 1.
    pub score: Option<f64>,
    /// Why it is suggested, or how it follows from an association that does not name the element.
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
    fn sort_key(&self) -> impl Ord + '_ {
        (&self.model, &self.class, &self.name, &self.global_id)
    }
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
    /// Returns whether a version of the plan with this number meets every condition that is set.
    fn matches(&self, number: &str, version: &PlanVersion, settings: &PlanSettings) -> bool {
        self.matches_description(number, version)
            && !(self.only_guessed && version.guessed.is_empty())
            && self.matches_date(version.date.as_ref())
            && self.matches_content(version, settings)
    }

    fn matches_description(&self, number: &str, version: &PlanVersion) -> bool {
        let title_and_number = version.title.as_deref().into_iter().chain([number]);
        let locations = version.files.iter().map(|file| file.location.as_str());
        any_contains(title_and_number, self.text.as_deref())
            && any_contains(version.editor.as_deref(), self.editor.as_deref())
            && any_contains(locations, self.location.as_deref())
            && self.index.as_deref().is_none_or(|index| {
                // As in a register's cell, a dash stands for no index.
                is_same_index(&version.index, index.trim().trim_matches('-'))
            })
            && equals_folded(version.approval.as_deref(), self.approval.as_deref().map(approval))
            && equals_folded(version.plan_type.as_deref(), self.plan_type.as_deref().map(plan_type))
    }

    fn matches_date(&self, date: Option<&String>) -> bool {
        self.since.as_ref().is_none_or(|since| date.is_some_and(|date| date >= since))
            && self.until.as_ref().is_none_or(|until| date.is_some_and(|date| date <= until))
    }

    fn matches_content(&self, version: &PlanVersion, settings: &PlanSettings) -> bool {
        // Two words mean the same if, with their aliases, they have a comparison key in common.
        type ToKeys = fn(&str) -> Vec<String>;
        let any_means = |words: &BTreeSet<String>, wanted: &Option<String>, to_keys: ToKeys| {
            let Some(wanted) = wanted else { return true };
            let keys = |word: &str| -> BTreeSet<String> {
                settings.expand_alias(word).into_iter().flat_map(to_keys).collect()
            };
            let wanted_keys = keys(wanted);
            words.iter().any(|word| !keys(word).is_disjoint(&wanted_keys))
        };
        let name_keys: ToKeys = |word| vec![word.to_lowercase()];
        let storey_keys: ToKeys = |word| vec![storey_key(word)];
        let class_keys: ToKeys =
            |word| class_candidates(word).iter().map(|class| class.to_lowercase()).collect();
        any_means(&version.models, &self.model, name_keys)
            && any_means(&version.zones, &self.zone, name_keys)
            && any_means(&version.storeys, &self.storey, storey_keys)
            && any_means(&version.element_types, &self.element_type, class_keys)
            && self.position.as_ref().is_none_or(|position| version.positions.contains(position))
    }
}

/// Returns whether one of the texts contains `part` in any letter case, or `part` is not set.
fn any_contains<'a>(texts: impl IntoIterator<Item = &'a str>, part: Option<&str>) -> bool {
    let Some(part) = part.map(str::to_lowercase) else { return true };
    texts.into_iter().any(|text| text.to_lowercase().contains(&part))
}

/// Returns whether the two are equal once folded, or `wanted` is not set.
fn equals_folded(value: Option<&str>, wanted: Option<&str>) -> bool {
    wanted.is_none_or(|wanted| value.is_some_and(|value| folded(value) == folded(wanted)))
}

impl Plans<'_> {
    /// Returns the plans in the order of their numbers, each with the versions that match the filter.
    pub fn list(&self, filter: &PlanFilter) -> Result<Vec<Plan>> {
        for day in [&filter.since, &filter.until].into_iter().flatten() {
            if !day.parse::<jiff::civil::Date>().is_ok_and(|date| date.to_string() == *day) {
                return Err(Error::invalid(format!("{day} is no date of the form YYYY-MM-DD")));
            }
        }
        let Register { settings, plans, .. } = Register::at(&self.revision()?)?;
        let mut plans: Vec<_> = plans.into_values().collect();
        for Plan { number, versions, .. } in &mut plans {
            if !filter.all_versions && filter.index.is_none() {
                versions.drain(..versions.len() - 1);
            }
            versions.retain(|version| filter.matches(number, version, &settings));
        }
        plans.retain(|plan| !plan.versions.is_empty());
        Ok(plans)
    }

    /// Returns the links that match the filter, ordered by plan and model. It fails if the filter
    /// names a plan, a model or an element that is unknown.
    pub fn links(&self, filter: &LinkFilter) -> Result<Vec<PlanLink>> {
        let revision = self.revision()?;
        let register = Register::at(&revision)?;
        let models = revision.models()?;
        if let Some(number) = &filter.plan {
            register.plan(number)?;
        }
        // A model that has been removed can still be asked for while links lead into it.
        if let Some(model) = &filter.model
            && register.links.keys().all(|key| key.model != *model)
        {
            revision.document(model)?;
        }

        let resolver = LinkResolver::new(&models);
        let mut links = Vec::new();
        let mut element_has_links = false;
        for (key, link) in &register.links {
            let element = resolver.find(key, link).map(|(named, id)| (&named.model, id));
            let global_id =
                element.and_then(|(model, id)| model.global_id(id)).unwrap_or(&link.global_id);
            let status = resolver.status(key, link);
            let version = register.plan(&key.plan)?.current();
            let matches_element = filter
                .global_id
                .as_deref()
                .is_none_or(|id| [global_id, &link.global_id, &key.element].contains(&id));
            element_has_links |= matches_element;
            let matches_filter = matches_element
                && filter.plan.as_ref().is_none_or(|plan| *plan == key.plan)
                && filter.model.as_ref().is_none_or(|model| *model == key.model)
                && filter.method.is_none_or(|method| method == link.method)
                && (filter.statuses.is_empty() || filter.statuses.contains(&status));
            let suggests_deleted_element = element.is_none() && status == LinkStatus::Suggested;
            if !matches_filter || suggests_deleted_element {
                continue;
            }
            links.push(PlanLink {
                plan: key.plan.clone(),
                index: version.index.clone(),
                plan_type: version.plan_type.clone(),
                title: version.title.clone(),
                model: key.model.clone(),
                global_id: global_id.to_owned(),
                class: element.map(|(model, id)| model.class(id).name().to_owned()),
                name: element.and_then(|(model, id)| model.label(id)).map(str::to_owned),
                method: link.method,
                status,
                decided: link.decided,
                score: link.score,
                reason: link.reason.clone(),
            });
        }
        if let Some(global_id) = &filter.global_id
            && !element_has_links
            && models.keys().all(|model| resolver.with_global_id(model, global_id).is_empty())
        {
            return Err(super::no_such_element(global_id));
        }
        links.sort_by(|a, b| {
            (&a.plan, &a.model, &a.class, &a.name).cmp(&(&b.plan, &b.model, &b.class, &b.name))
        });
        Ok(links)
    }

    /// Returns the built elements that no plan shows, or no plan of the given type. A plan that
    /// shows an element also shows its parts.
    pub fn unlinked_elements(&self, of_type: Option<&str>) -> Result<Vec<ModelElement>> {
        let revision = self.revision()?;
        let register = Register::at(&revision)?;
        let models = revision.models()?;
        let resolver = LinkResolver::new(&models);
        let filter = PlanFilter { plan_type: of_type.map(str::to_owned), ..PlanFilter::default() };
        let numbers: BTreeSet<_> = register
            .plans
            .values()
            .filter(|plan| filter.matches(&plan.number, plan.current(), &register.settings))
            .map(|plan| &plan.number)
            .collect();

        let mut elements = Vec::new();
        for (name, named) in &models {
            let model = &named.model;
            let linked = register
                .links
                .iter()
                .filter(|(key, _)| key.model == *name && numbers.contains(&key.plan))
                .filter(|(_, link)| link.status == LinkStatus::Accepted)
                .filter_map(|(key, link)| resolver.find(key, link))
                .map(|(_, id)| id);
            let parts: Neighbours = model
                .pairs(&[AGGREGATES, NESTS])
                .filter(|(_, whole)| model.is_a(*whole, "IfcElement"))
                .map(|(part, whole)| (whole, part))
                .collect();
            let shown = BTreeSet::from_iter(parts.closure(linked));
            for id in model.built_elements().filter(|id| !shown.contains(id)) {
                elements.push(ModelElement::new(name, ElementChange::of(named, id)));
            }
        }
        elements.sort_by(|a, b| a.sort_key().cmp(&b.sort_key()));
        Ok(elements)
    }
}
