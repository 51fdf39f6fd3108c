//! A rule and its applicability in plain words.

use super::drawing::{Operator, Part};
use crate::check::rules::logic::{Body, Rule};
use crate::check::rules::report::Requirement;
use crate::support::text::count;

/// More conditions than these are counted, since nobody could follow them in one sentence.
const SPELLED: usize = 5;

pub fn rule(rule: &Rule, applicability: Option<&Part>, demands: Option<&Part>) -> String {
    let subject = subject(rule, applicability);
    let demand = match (&rule.body, demands) {
        (Body::Faulty(_), _) => {
            return "This rule cannot be checked, because the rule file has a fault.".to_owned();
        }
        (_, Some(demands)) => {
            let mood = match rule.requirement {
                Requirement::Mandatory => "it must be true that",
                Requirement::Excluded => "it must not be true that",
                Requirement::Recommended => "it should be true that",
                Requirement::NotRecommended => "it should not be true that",
                Requirement::NotRelevant => "it does not matter whether",
                Requirement::None => "the check reports, without demanding it, whether",
            };
            let words = words(demands);
            match (mood.strip_suffix(" be true that"), words.strip_prefix("it meets ")) {
                (Some(mood), Some(things)) => format!("For every {subject}, {mood} meet {things}."),
                _ => format!("For every {subject}, {mood} {words}."),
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
    number(rule).into_iter().fold(demand, |demand, number| format!("{demand} {number}"))
}

pub fn applicability(rule: &Rule, applicability: Option<&Part>) -> String {
    if rule.fault().is_some() && applicability.is_none() {
        return format!("It is written for {}.", rule.applies_to);
    }
    let overridden = match rule.picture.is_overridden {
        true => ", except where a more specific concept takes its place",
        false => "",
    };
    format!("Every {}{overridden}.", subject(rule, applicability))
}

/// How many elements there must be, if that matters.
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

fn subject(rule: &Rule, applicability: Option<&Part>) -> String {
    let classes = Some(&*rule.picture.classes).filter(|classes| !classes.is_empty());
    let filter = applicability.map(|part| format!(" where {}", words(part)));
    format!("{}{}", classes.unwrap_or("element"), filter.unwrap_or_default())
}

fn words(part: &Part) -> String {
    match part {
        Part::Frame { operator, parts } if parts.len() > 1 && clauses(part) > SPELLED => {
            counted(*operator, parts)
        }
        Part::Frame { operator, parts: only } if clauses(part) > SPELLED => match operator {
            Operator::And | Operator::Or | Operator::Xor => words(&only[0]),
            _ => format!("it is not so that {}", words(&only[0])),
        },
        _ => clause(part, false),
    }
}

/// How many clauses it takes to say. A long table is counted, and so takes one.
fn clauses(part: &Part) -> usize {
    match part {
        Part::Frame { parts, .. } if parts.len() <= SPELLED => parts.iter().map(clauses).sum(),
        _ => 1,
    }
}

fn counted(operator: Operator, parts: &[Part]) -> String {
    let is_flat = parts.iter().all(|part| matches!(part, Part::Card { .. }));
    let things = if is_flat { "conditions" } else { "parts" };
    format!("it meets {} the {} {things} drawn", share(operator), parts.len())
}

/// How many of its parts an operator wants.
fn share(operator: Operator) -> &'static str {
    match operator {
        Operator::And => "all of",
        Operator::Or => "at least one of",
        Operator::Xor => "exactly one of",
        Operator::Nand => "not all of",
        Operator::Nor | Operator::Not => "none of",
        Operator::Nxor => "none or several of",
    }
}

/// `is_inner` asks for brackets wherever the words around it could be read into it.
fn clause(part: &Part, is_inner: bool) -> String {
    let bracket = |text: String| if is_inner { format!("({text})") } else { text };
    let (operator, parts) = match part {
        Part::Card { statement, .. }
            if [" and ", " or ", ", "].iter().any(|word| statement.contains(word)) =>
        {
            return bracket(statement.clone());
        }
        Part::Card { statement, .. } => return statement.clone(),
        Part::Frame { operator, parts } => (*operator, parts),
    };
    let joined = |between| Vec::from_iter(parts.iter().map(|p| clause(p, true))).join(between);
    match (operator, &parts[..]) {
        (_, []) => bracket("an empty group holds, as it always does".to_owned()),
        (Operator::And | Operator::Or | Operator::Xor, [only]) => clause(only, is_inner),
        (_, [Part::Card { statement, .. }]) if let Some(denied) = denial(statement) => denied,
        (_, [only]) => bracket(format!("it is not so that {}", clause(only, true))),
        _ if parts.len() > SPELLED => counted(operator, parts),
        (Operator::And, _) => bracket(joined(" and ")),
        (Operator::Or, _) => bracket(joined(" or ")),
        (Operator::Nor, _) => bracket(format!("neither {}", joined(" nor "))),
        _ => bracket(format!("it meets {} these: {}", share(operator), joined("; "))),
    }
}

/// The opposite of a statement that only asks for one thing to be there.
fn denial(statement: &str) -> Option<String> {
    let subject = statement.strip_suffix(" is present").filter(|s| !s.contains(" is "))?;
    Some(format!("{subject} is missing"))
}
