//! Decides which exchanges count, and what they require of a concept.

use rustc_hash::FxHashSet;

use super::template::{nodes_by_uuid, uuid};
use crate::check::rules::logic::{Compiled, Diagnostic};
use crate::check::rules::report::Requirement;
use crate::check::rules::source::Node;
use crate::check::rules::{Direction, Options};
use crate::check::validate::FindingKind;
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;

/// The exchanges of a file, and the user's choice among them.
pub struct Exchanges<'a> {
    /// The uuids of the exchanges that count, or `None` for all.
    chosen: Option<FxHashSet<String>>,
    /// The uuids of all the file's exchanges.
    known: FxHashSet<String>,
    /// The base views, direct or not, of the views that have a chosen exchange.
    inherited: Vec<&'a Node>,
    direction: Option<Direction>,
}

/// Returns a view's `BaseView` element and the uuid that it names. IfcDoc writes the uuid as text
/// instead of as `ref`.
pub fn base_view(view: &Node) -> Option<(&Node, String)> {
    let base = view.first("BaseView")?;
    let id = base.get("ref").map_or_else(|| uuid(&base.content()), uuid);
    Some((base, id)).filter(|(_, id)| !id.is_empty())
}

/// Returns the view and those that it extends, nearest first.
pub fn lineage<'a>(file: &'a Node, view: &'a Node) -> Vec<&'a Node> {
    let mut all = vec![view];
    while let Some((_, id)) = all.last().and_then(|last| base_view(last))
        && let Some(base) = nodes_by_uuid(file, "ModelView").remove(&id)
        && !all.iter().any(|known| std::ptr::eq(*known, base))
    {
        all.push(base);
    }
    all
}

impl<'a> Exchanges<'a> {
    /// Applies the options to a file. It is an error if they name an exchange that the file lacks.
    pub fn new(file: &'a Node, options: &Options) -> Result<Self> {
        let known = nodes_by_uuid(file, "ExchangeRequirement").into_keys().collect();
        let mut this =
            Self { chosen: None, known, inherited: Vec::new(), direction: options.direction };
        let Some(wanted) = &options.exchange else { return Ok(this) };
        let mut names = Vec::new();
        let mut chosen = FxHashSet::default();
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

    /// Returns the requirements of a node that count: the strongest for it and the strongest
    /// against it. The list is empty if the node is no part of the chosen exchange and direction.
    pub fn of(&self, node: &Node, view: &Node) -> Compiled<Vec<Requirement>> {
        let is_inherited = self.inherited.iter().any(|known| std::ptr::eq(*known, view));
        let is_chosen = |requirement: &&Node| {
            let id = uuid(requirement.get("exchangeRequirement").unwrap_or_default());
            self.chosen.as_ref().is_none_or(|chosen| chosen.contains(&id))
        };
        let has_direction = |requirement: &&Node| {
            let direction =
                requirement.get("applicability").unwrap_or_default().to_ascii_lowercase();
            !matches!(
                (self.direction, &*direction),
                (Some(Direction::Import), "export") | (Some(Direction::Export), "import")
            )
        };
        let stated: Vec<_> = node.all("Requirement").collect();
        if stated.is_empty() && (self.chosen.is_none() || is_inherited) {
            return Ok(vec![Requirement::None]);
        }
        let has_chosen = stated.iter().any(is_chosen);
        // A base view has exchanges of its own, and all of them count for the views that extend it.
        let takes_all = is_inherited && !has_chosen;
        if !is_inherited && !has_chosen {
            // The node is about to be left out. That must not be the result of a mistyped uuid.
            for node in &stated {
                let id = node.get("exchangeRequirement").unwrap_or_default();
                let binds =
                    matches!(requirement(node), Ok(Requirement::Mandatory | Requirement::Excluded));
                if binds && !self.known.contains(&uuid(id)) {
                    let message = format!("no exchange has the uuid '{}'", excerpt(id));
                    return Err(Diagnostic::of_kind(FindingKind::DanglingReference, node, message));
                }
            }
        }
        let counting =
            stated.into_iter().filter(|r| takes_all || is_chosen(r)).filter(has_direction);
        let all = counting.map(requirement).collect::<Compiled<Vec<_>>>()?;
        let first = |order: [Requirement; 2]| order.into_iter().find(|wanted| all.contains(wanted));
        let strongest_for = first([Requirement::Mandatory, Requirement::Recommended]);
        let strongest_against = first([Requirement::Excluded, Requirement::NotRecommended]);
        let demands: Vec<_> = strongest_for.into_iter().chain(strongest_against).collect();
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
        _ => return Err(Diagnostic::new(node, format!("'{}' is no requirement", excerpt(word)))),
    })
}
