//! Writes a container: as RDF all of it, and as a model its only one.

use std::io::Write;

use oxigraph::io::RdfFormat;
use oxigraph::model::{GraphNameRef, NamedNode};

use super::{Naming, Writer};
use crate::document::container_graphs::{Additions, PartGraph, index_graph, part_graphs};
use crate::document::payload::Payload;
use crate::document::{Document, Format, LONE_CONTAINER_NAME, LONE_NAME, item_iri};
use crate::graph::ifcowl::{ModelGraph, Space};
use crate::graph::sparql::{DEFAULT_BASE, GraphSet, Source, prefixes_in};
use crate::model::syntax::rdf;
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::support::warning::{WarningKind, Warnings};

impl Writer {
    pub(super) fn write_container(
        &self,
        document: &Document,
        payload: Payload,
        out: &mut dyn Write,
        warnings: &mut Warnings,
    ) -> Result<()> {
        if let Some(syntax) = self.format.rdf() {
            return self.write_container_graphs(payload, syntax, out, warnings);
        }
        if !matches!(self.format, Format::Step | Format::IfcXml | Format::IfcZip | Format::Xml) {
            return Err(document.unsuitable("a rule file"));
        }
        let model = payload.only_part("model", Document::is_model, warnings)?;
        self.refuse_if_strict(document, warnings, |own| {
            let fault = format!(
                "{} cannot hold a container's index, links and other files",
                self.format.name()
            );
            let handling = format!("only {} is written", model.file);
            own.push_tolerated(WarningKind::LeftOut, 0_u32, fault, &handling);
            Ok(())
        })?;
        self.write(&model, out, warnings)
    }

    fn write_container_graphs(
        &self,
        payload: Payload,
        syntax: RdfFormat,
        out: &mut dyn Write,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let container = payload.container;
        let base = self.base.as_deref().unwrap_or(DEFAULT_BASE);
        let parts = self.container_parts(payload, base, warnings)?;
        let iri = item_iri(base, LONE_CONTAINER_NAME);
        let index = index_graph(container, &iri, &parts, Additions::Ties, warnings);
        let message = format!(
            "this is a container, so its index and its links are written, with {} in it",
            count(parts.len(), "file")
        );
        warnings.push_about(&container.name, WarningKind::Notice, message);

        let mut prefixes = prefixes_in(&index);
        let first_model = parts.iter().find_map(|part| match &part.source {
            Source::Model(model) => Some(model),
            Source::Graph(_) => None,
        });
        if let Some(model) = first_model {
            for space in Space::ALL {
                let namespace = space.namespace(model.vocabulary.namespace());
                prefixes.retain(|(prefix, known)| prefix != space.prefix() && known != namespace);
                prefixes.push((space.prefix().to_owned(), namespace.to_owned()));
            }
        }
        let mut graphs = vec![(NamedNode::new_unchecked(iri), Source::Graph(index))];
        graphs.extend(
            parts.into_iter().map(|part| (NamedNode::new_unchecked(part.iri), part.source)),
        );
        let mut inferred = None;
        if let Some(inference) = self.inference {
            inferred.insert(GraphSet::mounting(graphs.clone())).infer(inference, warnings)?;
        }
        rdf::write(syntax, &prefixes, out, |emit| {
            for (name, source) in &graphs {
                let name = if syntax.supports_datasets() {
                    name.into()
                } else {
                    GraphNameRef::DefaultGraph
                };
                source.triples().try_for_each(|triple| emit(triple.as_ref().in_graph(name)))?;
            }
            let Some(inferred) = &inferred else { return Ok(()) };
            for triple in inferred.derived_triples() {
                emit(triple.in_graph(GraphNameRef::DefaultGraph))?;
            }
            inferred.for_each_implied_triple(&mut |triple| {
                emit(triple.as_ref().in_graph(GraphNameRef::DefaultGraph))
            })
        })
    }

    /// Returns the graphs of the parts. A container's only model gets the IRIs that it has when its
    /// file is converted alone.
    fn container_parts(
        &self,
        payload: Payload,
        base: &str,
        warnings: &mut Warnings,
    ) -> Result<Vec<PartGraph>> {
        let container = payload.container;
        let mut parts = payload.parts(warnings)?;
        let models: Vec<_> = (0..parts.len()).filter(|at| parts[*at].document.is_model()).collect();
        let lone_iri = item_iri(base, LONE_NAME);
        let mut graphs = Vec::new();
        if let [only] = models[..] {
            graphs.push(PartGraph::new(parts.remove(only), lone_iri.clone(), warnings)?);
        } else if models.len() > 1 && self.naming == Some(Naming::Step) {
            let message =
                "names from STEP numbers would mix the entities of the container's models";
            return Err(Error::invalid(message).in_file(&container.name));
        }
        let is_taken = |iri: &str| models.len() == 1 && iri == lone_iri;
        graphs.extend(part_graphs(
            container,
            LONE_CONTAINER_NAME,
            parts,
            base,
            is_taken,
            warnings,
        )?);
        for PartGraph { part, iri, source } in &mut graphs {
            if let Source::Model(model) = source
                && (self.naming == Some(Naming::Step) || self.namespace.is_some())
            {
                let chosen = self.model_graph(&part.document, &mut Warnings::new())?;
                *model = match self.naming {
                    Some(Naming::Step) => chosen,
                    _ => ModelGraph { iri: iri.clone(), prefix: model.prefix.clone(), ..chosen },
                };
            }
        }
        Ok(graphs)
    }
}
