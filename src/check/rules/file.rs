//! A rule file of either language, ready to be compiled.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::logic::{Remark, Rule, Target};
use super::source::{self, Language, Lines, Node, Triples};
use super::{Direction, ids, mvd, strays};
use crate::check::validate::{Finding, FindingKind};
use crate::graph::ifcowl::Vocabulary;
use crate::model::schema::{Origin, Release};
use crate::model::syntax::rdf::Graph;
use crate::support::error::{Error, Result};
use crate::support::text::excerpt;
use crate::support::warning::{WarningKind, Warnings};

/// Which rules are wanted, and how to read them.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub exchange: Option<String>,
    pub concept: Option<String>,
    pub direction: Option<Direction>,
    pub exact_types: bool,
    pub searches_patterns: bool,
    pub tables_as_alternatives: bool,
    pub tolerance: f64,
    /// Whether to work out which entities the rules cover.
    pub covers: bool,
    /// Whether to work out how the rules look.
    pub draws: bool,
}

impl Options {
    /// Whether a concept or specification is wanted.
    pub(super) fn selects(&self, node: &Node) -> bool {
        let mut names =
            ["name", "uuid", "identifier", "code"].into_iter().filter_map(|a| node.get(a));
        let wanted = self.concept.as_ref().map(|wanted| wanted.trim().to_lowercase());
        wanted.is_none_or(|wanted| names.any(|name| name.to_lowercase() == wanted))
    }
}

pub struct RuleFile {
    language: &'static Language,
    root: Node,
}

impl RuleFile {
    /// Rules are always read from triples, so XML goes through those and only lends its lines.
    pub fn from_xml(text: &str, iri: &str, warnings: &mut Warnings) -> Result<Self> {
        let (language, parsed) = source::from_xml(text, iri, warnings)?;
        let mut triples = Triples::new(language);
        triples.file(&parsed);
        let lines = parsed.descendants().map(|node| (&*node.iri, node.line)).collect();
        let (language, root) = source::from_graph(&triples.finish(), &lines, warnings)?;
        Ok(Self { language, root })
    }

    pub fn from_graph(graph: &Graph, warnings: &mut Warnings) -> Result<Self> {
        let (language, root) = source::from_graph(graph, &Lines::default(), warnings)?;
        let this = Self { language, root };
        this.warn_of_edited_parts(graph, warnings);
        Ok(this)
    }

    /// A parameter's parts follow from the text of its rule, so an edit of them alone does nothing.
    fn warn_of_edited_parts(&self, graph: &Graph, warnings: &mut Warnings) {
        let class = self.language.term("Parameter");
        let mut parameters = graph.instances(class.as_str()).peekable();
        let has_blank_nodes = || graph.triples().any(|triple| triple.subject.is_blank_node());
        if parameters.peek().is_none() || has_blank_nodes() {
            return;
        }
        let (parameters, derived): (FxHashSet<_>, _) =
            (parameters.collect(), super::triples(self.language, &self.root));
        let rows = graph
            .rows()
            .iter()
            .zip(graph.triples())
            .filter(|(row, _)| parameters.contains(&row[0]));
        for (_, triple) in rows.filter(|(_, triple)| triple.object.is_literal()) {
            if triple.predicate.as_str().starts_with(self.language.namespace)
                && !derived.contains(triple)
            {
                warnings.add(WarningKind::Rule, 0_u32, || {
                    format!(
                        "{} differs from the text of its rule; the text is used",
                        triple.subject
                    )
                });
            }
        }
    }

    pub fn title(&self) -> &'static str {
        self.language.title
    }

    /// The releases that the file says it is for, the most named first.
    pub fn releases(&self) -> Vec<Release> {
        let has_views = self.root.descendants().any(|node| node.name == "ModelView");
        let stating = self.root.descendants().filter(|node| !has_views || node.name == "ModelView");
        let names =
            stating.filter_map(|node| node.get("applicableSchema").or(node.get("ifcVersion")));
        // IFC2X4 was the working title of IFC4.
        let names =
            names.flat_map(str::split_whitespace).map(|n| n.to_uppercase().replace("2X4", "4"));
        let named: Vec<_> = names.filter_map(|name| Some(Release::nearest(&name)?.0)).collect();
        let count = |release: &Release| named.iter().filter(|own| *own == release).count();
        let mut releases: Vec<_> = Release::ALL.into_iter().filter(|r| count(r) > 0).collect();
        releases
            .sort_by_key(|release| (std::cmp::Reverse(count(release)), *release != Release::Ifc4));
        releases
    }

    /// The release to read the file for where no model says so.
    pub fn release(&self) -> Release {
        self.releases().first().copied().unwrap_or(Release::Ifc4)
    }

    /// The rules for one schema. There is at least one.
    pub fn compile(
        &self,
        vocabulary: &Arc<Vocabulary>,
        options: &Options,
        warnings: &mut Warnings,
    ) -> Result<Vec<Rule>> {
        let target = Target::new(vocabulary);
        let (rules, strays) = self.rules(&target, options)?;
        if rules.is_empty() {
            return Err(match (&options.concept, &options.exchange) {
                (Some(name), None) => {
                    Error::not_found(format!("no rule is named '{}'", excerpt(name)))
                }
                (_, Some(name)) => Error::not_found(format!(
                    "the exchange '{}' has no such rule to check",
                    excerpt(name)
                )),
                _ => Error::invalid("the file has no concept or specification to check"),
            });
        }
        let releases = self.releases();
        if let (Origin::BuiltIn(release), [stated, ..]) =
            (vocabulary.schema().origin(), &releases[..])
            && !releases.contains(release)
        {
            let (stated, used) = (stated.identifier(), release.identifier());
            let message = format!("the rules are written for {stated}; they are read for {used}");
            warnings.push(WarningKind::Notice, 0_u32, message);
        }
        for remark in mvd::general(&self.root).into_iter().chain(strays) {
            warnings.push(WarningKind::Rule, remark.line, remark.message);
        }
        self.warn_of_unknown_names(&target, &rules, warnings);
        Ok(rules)
    }

    /// The rules, and what is misspelt or misplaced in the file.
    fn rules(&self, target: &Target, options: &Options) -> Result<(Vec<Rule>, Vec<Remark>)> {
        let mut rules = match (self.language.is_ids(), &options.exchange) {
            (false, _) => mvd::compile(&self.root, target, options)?,
            (true, None) => ids::compile(&self.root, target, options),
            (true, Some(_)) => {
                return Err(Error::invalid("an IDS file has no exchanges to choose from"));
            }
        };
        let strays = strays::find(self.language, &self.root);
        for stray in &strays {
            stray.spoil(&mut rules, |node| options.selects(node));
        }
        Ok((rules, strays.into_iter().map(|stray| stray.remark).collect()))
    }

    /// Such a name gives no error, since no instance has it, so a rule with it may pass unseen.
    fn warn_of_unknown_names(&self, target: &Target, rules: &[Rule], warnings: &mut Warnings) {
        let of_rules = rules.iter().flat_map(|rule| &rule.remarks).cloned();
        let mut unknown = of_rules.chain(mvd::unknown_names(&self.root, target)).filter(|remark| {
            matches!(
                remark.kind,
                FindingKind::UnknownClass | FindingKind::UnknownTerm | FindingKind::Enumeration
            )
        });
        if let Some(first) = unknown.next() {
            let message = format!("{}; `purlin validate` lists all such names", first.message);
            warnings.push(WarningKind::Rule, first.line, message);
        }
    }

    /// All that is wrong or doubtful in the file, for the release that it is for.
    pub fn lint(&self) -> Result<Vec<Finding>> {
        let vocabulary = Vocabulary::of(&self.release().schema());
        let target = Target::new(&vocabulary);
        let mut remarks = mvd::lint(&self.root, &target);
        let (rules, strays) = self.rules(&target, &Options::default())?;
        for rule in rules {
            remarks.extend(rule.remarks.iter().chain(rule.fault()).cloned());
        }
        remarks.extend(strays);
        let mut seen = FxHashSet::default();
        remarks.retain(|remark| seen.insert((remark.iri.clone(), remark.message.clone())));
        Ok(remarks.into_iter().map(Remark::finding).collect())
    }
}
