//! Which exchanges count, and what they require of a concept.

use rustc_hash::FxHashSet;

use super::Options;
use super::template::{index, uuid};
use crate::check::rules::logic::{Compiled, Remark};
use crate::check::rules::report::Requirement;
use crate::check::rules::source::Node;
use crate::check::validate::FindingKind;
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// The way that a model goes in an exchange.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Direction {
    /// Into an application.
    Import,
    /// Out of an application.
    Export,
}

pub struct Exchanges<'a> {
    /// The uuids of the exchanges that count, or `None` for all.
    chosen: Option<FxHashSet<String>>,
    /// The uuids of all the file's exchanges.
    known: FxHashSet<String>,
    /// The views that those with a chosen exchange extend.
    inherited: Vec<&'a Node>,
    direction: Option<Direction>,
}

/// The uuid of the view that a view extends. IfcDoc writes it as text.
pub fn base_view(view: &Node) -> Option<(&Node, String)> {
    let base = view.first("BaseView")?;
    let id = base.get("ref").map_or_else(|| uuid(&base.content()), uuid);
    Some((base, id)).filter(|(_, id)| !id.is_empty())
}

/// The view and those that it extends, nearest first.
pub fn lineage<'a>(file: &'a Node, view: &'a Node) -> Vec<&'a Node> {
    let mut all = vec![view];
    while let Some((_, id)) = all.last().and_then(|last| base_view(last))
        && let Some(base) = index(file, "ModelView").remove(&id)
        && !all.iter().any(|known| std::ptr::eq(*known, base))
    {
        all.push(base);
    }
    all
}

impl<'a> Exchanges<'a> {
    pub fn new(file: &'a Node, options: &Options) -> Result<Self> {
        let known = index(file, "ExchangeRequirement").into_keys().collect();
        let mut this =
            Self { chosen: None, known, inherited: Vec::new(), direction: options.direction };
        let Some(wanted) = &options.exchange else { return Ok(this) };
        let (mut names, mut chosen) = (Vec::new(), FxHashSet::default());
        for view in file.descendants().filter(|node| node.name == "ModelView") {
            for exchange in view.all("ExchangeRequirement") {
                names.push(format!("'{}'", exchange.label()));
                let mut own = ["name", "uuid", "code"].into_iter().filter_map(|a| exchange.get(a));
                if own.any(|name| name.to_lowercase() == wanted.trim().to_lowercase()) {
                    chosen.extend(exchange.get("uuid").map(uuid));
                    this.inherited.extend(&lineage(file, view)[1..]);
                }
            }
        }
        if chosen.is_empty() {
            let error = Error::not_found(format!("no exchange is named '{}'", excerpt(wanted)));
            let hint = format!("The exchanges are {}.", names.join(", "));
            return Err(if names.is_empty() { error } else { error.with_hint(hint) });
        }
        this.chosen = Some(chosen);
        Ok(this)
    }

    /// What counts of the requirements that a node states: the strongest for it and the strongest
    /// against it. Nothing, if it is no part of the chosen exchange and direction.
    pub fn of(&self, node: &Node, view: &Node) -> Compiled<Vec<Requirement>> {
        let is_inherited = self.inherited.iter().any(|known| std::ptr::eq(*known, view));
        let is_chosen = |requirement: &&Node| {
            let id = uuid(requirement.get("exchangeRequirement").unwrap_or_default());
            self.chosen.as_ref().is_none_or(|chosen| chosen.contains(&id))
        };
        let goes_this_way = |requirement: &&Node| {
            let way = requirement.get("applicability").unwrap_or_default().to_ascii_lowercase();
            !matches!(
                (self.direction, &*way),
                (Some(Direction::Import), "export") | (Some(Direction::Export), "import")
            )
        };
        let stated: Vec<_> = node.all("Requirement").collect();
        if stated.is_empty() && (self.chosen.is_none() || is_inherited) {
            return Ok(vec![Requirement::None]);
        }
        let takes_all = is_inherited && !stated.iter().any(is_chosen);
        for node in stated.iter().filter(|_| !takes_all && !stated.iter().any(is_chosen)) {
            let id = node.get("exchangeRequirement").unwrap_or_default();
            let binds =
                matches!(requirement(node), Ok(Requirement::Mandatory | Requirement::Excluded));
            if binds && !self.known.contains(&uuid(id)) {
                let message = format!("no exchange has the uuid '{}'", excerpt(id));
                return Err(Remark::of_kind(FindingKind::DanglingReference, node, message));
            }
        }
        let counting =
            stated.into_iter().filter(|r| takes_all || is_chosen(r)).filter(goes_this_way);
        let all = counting.map(requirement).collect::<Compiled<Vec<_>>>()?;
        let first = |order: [Requirement; 2]| order.into_iter().find(|wanted| all.contains(wanted));
        let demands = first([Requirement::Mandatory, Requirement::Recommended]).into_iter();
        let demands = demands.chain(first([Requirement::Excluded, Requirement::NotRecommended]));
        let demands: Vec<_> = demands.collect();
        Ok(if demands.is_empty() { all.into_iter().take(1).collect() } else { demands })
    }
}

fn requirement(node: &Node) -> Compiled<Requirement> {
    let word = node.get("requirement").unwrap_or_default();
    Ok(match &*word.to_ascii_lowercase().replace([' ', '_'], "-") {
        "mandatory" => Requirement::Mandatory,
        "recommended" => Requirement::Recommended,
        "not-relevant" | "optional" => Requirement::NotRelevant,
        "not-recommended" => Requirement::NotRecommended,
        "excluded" => Requirement::Excluded,
        _ => return Err(Remark::new(node, format!("'{}' is no requirement", excerpt(word)))),
    })
}
