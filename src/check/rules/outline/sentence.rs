//! Puts a rule and its applicability into plain English.

use super::drawing::{DrawnLogic, Operator};
use crate::check::rules::logic::{Body, Rule};
use crate::check::rules::report::Requirement;
use crate::support::text::count;

/// The most conditions that a sentence lists. More are only counted, because nobody could follow
/// them.
const MAX_LISTED: usize = 5;

/// Returns the sentence that says what a rule demands, followed by any on the number of its
/// elements.
pub fn rule(
    rule: &Rule,
    applicability: Option<&DrawnLogic>,
    demands: Option<&DrawnLogic>,
) -> String {
    let subject = subject(rule, applicability);
    let demand = match (&rule.body, demands) {
        (Body::Faulty(_), _) => {
            return "This rule cannot be checked, because the rule file has a fault.".to_owned();
        }
        (_, Some(demands)) => {
            let modality = match rule.requirement {
                Requirement::Mandatory => "it must be true that",
                Requirement::Excluded => "it must not be true that",
                Requirement::Recommended => "it should be true that",
                Requirement::NotRecommended => "it should not be true that",
                Requirement::NotRelevant => "it does not matter whether",
                Requirement::None => "the check reports, without demanding it, whether",
            };
            let words = words(demands);
            match (modality.strip_suffix(" be true that"), words.strip_prefix("it meets ")) {
                (Some(modality), Some(things)) => {
                    format!("For every {subject}, {modality} meet {things}.")
                }
                _ => format!("For every {subject}, {modality} {words}."),
            }
        }
        (Body::Check(_), None) if rule.requirement.forbids() => {
            return format!("The model must have no {subject}.");
        }
        (Body::Check(_), None) => format!("Nothing more is asked of any {subject}."),
        (Body::Documentation, None) => {
            format!("This concept has nothing to check. It documents data of any {subject}.")
        }
    };
    match number(rule) {
        Some(number) => format!("{demand} {number}"),
        None => demand,
    }
}

/// Returns the sentence that says which elements a rule applies to.
pub fn applicability(rule: &Rule, applicability: Option<&DrawnLogic>) -> String {
    if rule.fault().is_some() && applicability.is_none() {
        return format!("It is written for {}.", rule.applies_to);
    }
    let overridden = if rule.diagram.is_overridden {
        ", except where a more specific concept takes its place"
    } else {
        ""
    };
    format!("Every {}{overridden}.", subject(rule, applicability))
}

/// Returns a sentence on how many elements there must be, if the rule bounds that.
pub fn number(rule: &Rule) -> Option<String> {
    let elements = |number: u32| count(number as usize, "such element");
    let bounds = match (rule.occurs.least, rule.occurs.most) {
        _ if rule.requirement.forbids() => return None,
        (0, None) => return None,
        (least, None) => format!("at least {}", elements(least)),
        (least, Some(most)) if least == most => format!("exactly {}", elements(most)),
        (0, Some(most)) => format!("at most {}", elements(most)),
        (least, Some(most)) => format!("from {least} to {}", elements(most)),
    };
    Some(format!("The model needs {bounds}."))
}

fn subject(rule: &Rule, applicability: Option<&DrawnLogic>) -> String {
    let classes = Some(&*rule.diagram.classes).filter(|classes| !classes.is_empty());
    let filter = applicability.map(|part| format!(" where {}", words(part)));
    format!("{}{}", classes.unwrap_or("element"), filter.unwrap_or_default())
}

/// Returns a part in words, or only its size if it has too many clauses.
fn words(part: &DrawnLogic) -> String {
    match part {
        DrawnLogic::Frame { operator, parts } if parts.len() > 1 && clauses(part) > MAX_LISTED => {
            counted(*operator, parts)
        }
        DrawnLogic::Frame { operator, parts: only } if clauses(part) > MAX_LISTED => match operator
        {
            Operator::And | Operator::Or | Operator::Xor => words(&only[0]),
            _ => format!("it is not so that {}", words(&only[0])),
        },
        _ => clause(part, false),
    }
}

/// Returns how many clauses a part takes in words. A long table is counted, and so takes one.
fn clauses(part: &DrawnLogic) -> usize {
    match part {
        DrawnLogic::Frame { parts, .. } if parts.len() <= MAX_LISTED => {
            parts.iter().map(clauses).sum()
        }
        _ => 1,
    }
}

fn counted(operator: Operator, parts: &[DrawnLogic]) -> String {
    let is_flat = parts.iter().all(|part| matches!(part, DrawnLogic::Card { .. }));
    let things = if is_flat { "conditions" } else { "parts" };
    format!("it meets {} the {} {things} drawn", quantifier(operator), parts.len())
}

/// Returns how many of its parts an operator requires, in words.
fn quantifier(operator: Operator) -> &'static str {
    match operator {
        Operator::And => "all of",
        Operator::Or => "at least one of",
        Operator::Xor => "exactly one of",
        Operator::Nand => "not all of",
        Operator::Nor | Operator::Not => "none of",
        Operator::Nxor => "none or several of",
    }
}

/// Returns a part as a clause. With `is_inner`, it gets brackets if the words around it could be
/// read as a part of it.
fn clause(part: &DrawnLogic, is_inner: bool) -> String {
    let bracket = |text: String| if is_inner { format!("({text})") } else { text };
    let (operator, parts) = match part {
        DrawnLogic::Card { statement, .. }
            if [" and ", " or ", ", "].iter().any(|word| statement.contains(word)) =>
        {
            return bracket(statement.clone());
        }
        DrawnLogic::Card { statement, .. } => return statement.clone(),
        DrawnLogic::Frame { operator, parts } => (*operator, parts),
    };
    let joined = |between| Vec::from_iter(parts.iter().map(|p| clause(p, true))).join(between);
    match (operator, &parts[..]) {
        (_, []) => bracket("an empty group holds, as it always does".to_owned()),
        (Operator::And | Operator::Or | Operator::Xor, [only]) => clause(only, is_inner),
        (_, [DrawnLogic::Card { statement, .. }]) if let Some(denied) = denial(statement) => denied,
        (_, [only]) => bracket(format!("it is not so that {}", clause(only, true))),
        _ if parts.len() > MAX_LISTED => counted(operator, parts),
        (Operator::And, _) => bracket(joined(" and ")),
        (Operator::Or, _) => bracket(joined(" or ")),
        (Operator::Nor, _) => bracket(format!("neither {}", joined(" nor "))),
        _ => bracket(format!("it meets {} these: {}", quantifier(operator), joined("; "))),
    }
}

/// Turns "X is present" into "X is missing". Any other statement gives `None`.
fn denial(statement: &str) -> Option<String> {
    let subject = statement.strip_suffix(" is present").filter(|s| !s.contains(" is "))?;
    Some(format!("{subject} is missing"))
}
