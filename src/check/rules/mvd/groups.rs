//! The TemplateRules of a concept or an applicability, as logic.

use super::constraints::{resolve, unreadable};
use super::demands::truth;
use super::expression::{Expression, Metric, Right, parse};
use super::metrics::{Metrics, Precision};
use super::rows::Rows;
use super::sketch::Sketcher;
use super::spellings::Spellings;
use super::statement::Statement;
use super::structure::Structure;
use super::{Compiler, RULE_PARTS};
use crate::check::rules::logic::{
    Compiled, Condition, Junction, Kinds, Logic, Reach, Remark, Sketch, number,
};
use crate::check::rules::source::{MVD_XML, Node};
use crate::check::validate::FindingKind;
use crate::support::text::excerpt;

/// Groups inside one another.
const DEPTH: usize = 64;

/// Compiles the rules of one concept or applicability for one population.
pub struct Groups<'a, 'c> {
    pub compiler: &'c Compiler<'a>,
    pub kinds: &'c Kinds,
    /// What an instance must meet to count for `[Unique]`.
    pub population: &'c Condition,
    pub remarks: &'c mut Vec<Remark>,
}

impl<'a> Groups<'a, '_> {
    /// The parts that must all hold, each with its node. `user` names the template.
    pub fn parts(&mut self, user: &'a Node) -> Compiled<Vec<(&'a Node, Logic)>> {
        let is_table = |group: &Node| {
            self.compiler.options.tables_as_alternatives
                && user.name == "Concept"
                && group.all("TemplateRules").next().is_none()
        };
        let mut nodes = rule_nodes(user)?;
        if let [group] = nodes[..]
            && group.name == "TemplateRules"
            && group.get("operator").is_none_or(|operator| operator.eq_ignore_ascii_case("and"))
            && group.first("Applicability").is_none()
        {
            nodes = rule_nodes(group)?;
            if is_table(group) && nodes.len() > 1 {
                let rows = self.each(user, group, 1)?;
                let table =
                    (!rows.is_empty()).then_some((group, Logic::Group(Junction::Any, rows)));
                return Ok(table.into_iter().collect());
            }
        }
        let compiled = |node| Ok(self.logic(user, node, 1)?.map(|logic| (node, logic)));
        nodes.into_iter().map(compiled).filter_map(Result::transpose).collect()
    }

    fn each(&mut self, user: &'a Node, group: &'a Node, depth: usize) -> Compiled<Vec<Logic>> {
        let nodes = rule_nodes(group)?.into_iter();
        nodes.filter_map(|node| self.logic(user, node, depth + 1).transpose()).collect()
    }

    /// `None` for a rule without parameters.
    fn logic(&mut self, user: &'a Node, node: &'a Node, depth: usize) -> Compiled<Option<Logic>> {
        if depth > DEPTH {
            return Err(Remark::new(
                node,
                format!("the groups exceed the limit of {DEPTH} levels"),
            ));
        }
        let logic = match &*node.name {
            "TemplateRule" => self.rule(user, node)?,
            _ => Some(self.group(user, node, depth)?),
        };
        let Some(logic) = logic else { return Ok(None) };
        let Some(condition) = node.first("Applicability") else { return Ok(Some(logic)) };
        let user = if condition.first("Template").is_some() { condition } else { user };
        let applies = Logic::Group(Junction::All, self.each(user, condition, depth)?);
        Ok(Some(Logic::Group(Junction::Any, vec![applies.negated(), logic])))
    }

    fn group(&mut self, user: &'a Node, node: &'a Node, depth: usize) -> Compiled<Logic> {
        let operator = node.get("operator").unwrap_or("and");
        let (junction, negates) = match &*operator.to_ascii_lowercase() {
            "and" => (Junction::All, false),
            "nand" => (Junction::All, true),
            "or" => (Junction::Any, false),
            "nor" | "not" => (Junction::Any, true),
            "xor" => (Junction::ExactlyOne, false),
            "nxor" => (Junction::ExactlyOne, true),
            _ => return Err(Remark::new(node, format!("'{}' is no operator", excerpt(operator)))),
        };
        Ok(match self.each(user, node, depth)? {
            parts if parts.is_empty() => Logic::Group(Junction::All, parts),
            parts if negates => Logic::Group(junction, parts).negated(),
            parts => Logic::Group(junction, parts),
        })
    }

    fn rule(&mut self, user: &'a Node, node: &'a Node) -> Compiled<Option<Logic>> {
        let Some(text) = node.raw("Parameters") else {
            return Err(Remark::new(node, "the TemplateRule has no attribute Parameters"));
        };
        let Some(parsed) = parse(text).map_err(|cause| unreadable(node, text, &cause))? else {
            return Ok(None);
        };
        let ids: Vec<_> =
            parsed.expression.terms().into_iter().flat_map(|term| term.ids()).collect();
        let tree = self.compiler.templates.tree(user, &ids)?;
        self.remarks.extend_from_slice(&tree.remarks);
        let expression = resolve(parsed.expression.clone(), ("", ""), &tree.root.reaches, node)?;
        let (target, kinds) = (self.compiler.target, self.kinds);
        let rows = self.rows(node, self.precision(node)?);
        let drawn = self.compiler.options.draws.then_some(node);
        let statement = Statement { rows, target, root: &tree.root, kinds, drawn };
        let logic = statement.logic(&expression)?;
        let doubts = statement.rows.misspellings()?;
        let is_explained = !doubts.is_empty();
        self.remarks.extend(doubts);
        self.lint(node, &expression);
        let mut remark = |what: String| {
            self.remarks.push(Remark::new(node, format!("`{}` {what}", excerpt(text.trim()))));
        };
        if parsed.is_mixed {
            remark("mixes connectives without brackets; AND binds first, then XOR, then OR".into());
        }
        if logic.condition() == Condition::FALSE && !kinds.entities.is_empty() && !is_explained {
            remark(format!("can never hold in {}", target.schema.name()));
        }
        if node.first("References").is_some_and(|nested| nested.first("Concept").is_some()) {
            remark("has concepts nested in it, which are documentation and not checked".into());
        }
        Ok(Some(if flag(node, "negation")? { logic.negated() } else { logic }))
    }

    fn lint(&mut self, node: &Node, expression: &Expression) {
        let schema = self.compiler.target.schema;
        for term in expression.terms() {
            let (Right::Quoted(name) | Right::Bare(name)) = &term.right else { continue };
            let (known, text) = (schema.find(name.trim()), excerpt(&term.text));
            self.remarks.extend(match (term.left.metric, known) {
                (Metric::Type, None) => {
                    let message = format!("{} has no type '{}'", schema.name(), excerpt(name));
                    Some(Remark::of_kind(FindingKind::UnknownClass, node, message))
                }
                (Metric::Value, Some(id)) if schema.entity(id).is_none() => {
                    Some(Remark::new(node, format!("`{text}` names a type, and is read as [Type]")))
                }
                _ => None,
            });
        }
    }

    fn precision(&self, node: &Node) -> Compiled<Precision> {
        let settings = self.compiler.file.first("DefaultSettings");
        let stated =
            [node].into_iter().chain(settings).find_map(|n| Some((n, n.get("precision")?)));
        let Some((node, text)) = stated else {
            return Ok(Precision { margin: self.compiler.options.tolerance, is_relative: false });
        };
        let margin = number(text).filter(|margin| *margin >= 0.0);
        let fault = || Remark::new(node, format!("'{}' is no precision", excerpt(text)));
        Ok(Precision {
            margin: margin.ok_or_else(fault)?,
            is_relative: flag(node, "relativePrecision")?,
        })
    }

    fn rows<'r>(&'r self, node: &'r Node, precision: Precision) -> Rows<'r> {
        let Compiler { target, options, .. } = *self.compiler;
        Rows::new(
            Metrics { target, options, precision, spellings: Spellings::default() },
            node,
            self.population,
        )
    }

    fn structure<'r>(&'r self, user: &'r Node) -> Structure<'r> {
        Structure { rows: self.rows(user, Precision::default()), target: self.compiler.target }
    }

    /// What the template demands by itself. Rules apply its constraints as they go.
    pub fn of_template(&mut self, user: &'a Node, has_rules: bool) -> Compiled<Vec<Logic>> {
        if user.first("Template").is_none() {
            return Ok(Vec::new());
        }
        let (tree, structure) = (self.compiler.templates.tree(user, &[])?, self.structure(user));
        let mut parts = Vec::new();
        if self.compiler.is_draft() {
            parts = structure.cardinalities(&tree.root, self.kinds)?;
        }
        if !has_rules {
            parts.extend(structure.constraints(&tree.root, self.kinds)?);
            let doubts = structure.rows.misspellings()?;
            self.remarks.extend(doubts);
        }
        Ok(parts)
    }

    /// The whole template of a concept, as boxes.
    pub fn template(&self, user: &'a Node) -> Option<Sketch> {
        let templates = &self.compiler.templates;
        let name = templates.find(user.first("Template")?).ok()?.get("name");
        let (tree, rows) = (templates.tree(user, &[]).ok()?, self.rows(user, Precision::default()));
        Some(
            Sketcher::of_template(&rows, self.compiler.target).sketch(&tree.root, self.kinds, name),
        )
    }

    /// The entities that the template of a concept or an applicability reads.
    pub fn reach(&self, user: &'a Node) -> Compiled<Vec<Reach>> {
        if user.first("Template").is_none() {
            return Ok(Vec::new());
        }
        let texts = user.descendants().filter_map(|node| parse(node.get("Parameters")?).ok()?);
        let parsed: Vec<_> = texts.collect();
        let terms = parsed.iter().flat_map(|parsed| parsed.expression.terms());
        let ids: Vec<_> = terms.flat_map(|term| term.ids()).collect();
        let trees = [&[][..], &ids].map(|ids| self.compiler.templates.tree(user, ids));
        let each = trees.map(|tree| self.structure(user).reach(&tree?.root, self.kinds));
        let mut each = each.into_iter().collect::<Compiled<Vec<_>>>()?;
        each.dedup();
        Ok(each.concat())
    }
}

/// The rules and groups right below a node. Anything unknown there might have been meant as one.
fn rule_nodes(parent: &Node) -> Compiled<Vec<&Node>> {
    let mut all = parent.elements();
    if let Some(unknown) = all.iter().find(|node| !MVD_XML.knows(node)) {
        return Err(Remark::new(
            unknown,
            format!("<{}> is no part of mvdXML", excerpt(&unknown.name)),
        ));
    }
    all.retain(|node| RULE_PARTS.contains(&&*node.name));
    Ok(all)
}

/// An attribute of type `xs:boolean`, which is false where it is absent.
pub fn flag(node: &Node, name: &str) -> Compiled<bool> {
    match node.get(name) {
        None | Some("0") => Ok(false),
        Some("1") => Ok(true),
        Some(text) => truth(text).flatten().ok_or_else(|| {
            Remark::new(node, format!("{name} is '{}', and not true or false", excerpt(text)))
        }),
    }
}
