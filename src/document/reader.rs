//! Recognises a document's format by its content, and reads it.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::{Content, Document, Format, LONE_NAME, Origin};
use crate::check::validate::warn_of_misfits;
use crate::graph::ifcowl::Dialect;
use crate::graph::sparql::DEFAULT_BASE;
use crate::model::entities::Model;
use crate::model::schema::Schema;
use crate::model::syntax::rdf::RdfFile;
use crate::model::syntax::{archive, ifcxml, rdf, step, xml, xml_tree};
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};
use crate::support::{limits, text};

/// Reads [`Document`]s.
///
/// ```
/// use purlin::{Reader, Warnings};
///
/// let mut warnings = Warnings::new();
/// let document = Reader::new().read_path("data/house.ifc", &mut warnings)?;
/// assert!(document.is_model() && warnings.as_slice().is_empty());
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    schema: Option<Arc<Schema>>,
    strict: bool,
}

impl Reader {
    /// Creates a reader that tolerates what it can, with warnings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads models with this schema, whichever they name.
    #[must_use]
    pub fn with_schema(mut self, schema: Schema) -> Self {
        self.schema = Some(Arc::new(schema));
        self
    }

    /// Refuses faults in syntax, encoding, header, numbers, references, classes and the number
    /// of attributes, which are otherwise warned about.
    #[must_use]
    pub fn with_strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Reads a file.
    pub fn read_path(&self, path: impl AsRef<Path>, warnings: &mut Warnings) -> Result<Document> {
        let path = path.as_ref();
        let document =
            self.read_slice(&path.display().to_string(), &limits::read_file(path)?, warnings)?;
        Ok(Document { origin: Origin::of_file(path), ..document })
    }

    /// Reads the RDF files of a folder and its subfolders as one document. They are known by their
    /// extensions, and hidden ones are left out.
    ///
    /// ```
    /// use purlin::{Reader, Warnings};
    ///
    /// let vocabularies = Reader::new().read_folder("ontologies", &mut Warnings::new())?;
    /// assert_eq!(vocabularies.file(), "ontologies");
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn read_folder(&self, path: impl AsRef<Path>, warnings: &mut Warnings) -> Result<Document> {
        let paths = super::origin::rdf_files(path.as_ref(), true)?;
        let files = paths.iter().map(|file| self.read_path(file, warnings));
        Document::of_folder(path.as_ref(), files.collect::<Result<_>>()?)
    }

    /// Reads a stream. `name` is what messages call it.
    pub fn read(&self, name: &str, input: impl Read, warnings: &mut Warnings) -> Result<Document> {
        let bytes = limits::read_input(input, 0).map_err(|error| error.in_file(name))?;
        self.read_slice(name, &bytes, warnings)
    }

    /// Reads bytes. `name` is what messages call them.
    pub fn read_slice(
        &self,
        name: &str,
        bytes: &[u8],
        warnings: &mut Warnings,
    ) -> Result<Document> {
        let mut own = Warnings::new();
        let content = self.read_content(bytes, &mut own);
        if self.strict
            && content.is_ok()
            && let Some(error) = own.strict_error()
        {
            return Err(error.in_file(name));
        }
        let faults = own.as_slice().to_vec();
        warnings.append(own, Some(name));
        let (content, format) = content.map_err(|error| error.in_file(name))?;
        Ok(Document { faults, format, ..Document::new(name, content) })
    }

    /// Unpacks any archive and reads the content. Also returns the file's format, unless that is
    /// the usual one for such content.
    fn read_content(
        &self,
        bytes: &[u8],
        warnings: &mut Warnings,
    ) -> Result<(Content, Option<Format>)> {
        let unpacked = archive::unpack(bytes, warnings)?;
        let (content, format) =
            self.read_unpacked(unpacked.as_deref().unwrap_or(bytes), warnings)?;
        let is_ifczip = archive::is_zip(bytes) && matches!(content, Content::Model(..));
        Ok((content, if is_ifczip { Some(Format::IfcZip) } else { format }))
    }

    /// Recognises the format and reads the content. Formats with a clear signature are tried first.
    /// The text syntaxes of RDF have none, so they come last.
    fn read_unpacked(
        &self,
        bytes: &[u8],
        warnings: &mut Warnings,
    ) -> Result<(Content, Option<Format>)> {
        let plain = text::without_bom(bytes)?;
        // Relative IRIs in RDF lie where a model's entities would.
        let base = format!("{DEFAULT_BASE}{LONE_NAME}/");
        if plain.trim_ascii().is_empty() {
            Err(Error::invalid("the file is empty"))
        } else if step::is_step(&plain) {
            Ok((model_content(step::read(bytes, self.schema.clone(), warnings)?, warnings), None))
        } else if xml::is_xml(&plain) {
            if let Some(name) = xml::doubtful_encoding(bytes) {
                let fault = format!("the file looks like UTF-8, but declares {name}");
                warnings.push_tolerated(
                    WarningKind::Encoding,
                    1_u32,
                    fault,
                    "it is read as declared",
                );
            }
            let content = self.read_xml(&xml::decode(bytes)?, &base, warnings)?;
            let is_rdf = matches!(content, Content::Rdf(..));
            Ok((content, Some(if is_rdf { Format::RdfXml } else { Format::Xml })))
        } else if Schema::is_express(&plain) {
            Ok((Content::Schema(Arc::new(Schema::from_express(bytes)?)), None))
        } else if plain.iter().take(1000).any(|byte| *byte == 0) {
            // A zero byte shows a binary file.
            Err(unknown_format())
        } else {
            match text::decode(bytes).and_then(|text| rdf::read_with_syntax(&text, &base)) {
                Ok((file, syntax)) => Ok((self.rdf_content(file), Format::of_syntax(syntax))),
                Err(error) if rdf::may_be_rdf(&plain) => Err(error),
                Err(_) => Err(unknown_format()),
            }
        }
    }

    /// Reads XML in the format that its root element shows.
    fn read_xml(&self, text: &str, base: &str, warnings: &mut Warnings) -> Result<Content> {
        match xml::root_name(text).unwrap_or_default().as_str() {
            "RDF" => Ok(self.rdf_content(rdf::read_xml(text, base)?)),
            root if ifcxml::is_root(root) => {
                Ok(model_content(ifcxml::read(text, self.schema.clone(), warnings)?, warnings))
            }
            root if xml_tree::is_root(root) => {
                Ok(Content::Model(Arc::new(xml_tree::read(text)?), None))
            }
            "ifc" => {
                Err(Error::invalid("this is IfcConvert's XML summary of a model, and not ifcXML")
                    .with_hint(
                        "It lacks the geometry and more. Use the IFC file that it was made from.",
                    ))
            }
            root if crate::check::rules::is_rule_root(root) => Ok(Content::Rules(text.into())),
            root => {
                // If the XML is malformed, that is the more useful error.
                xml::parse(text)?;
                let root = text::excerpt(root);
                Err(Error::invalid(format!(
                    "this is XML with the root <{root}>, which Purlin does not read"
                )))
            }
        }
    }

    /// Wraps RDF as content, with its ifcOWL dialect if it has one.
    fn rdf_content(&self, file: RdfFile) -> Content {
        // A graph of mixed or unknown schemas is no model, but it is RDF like any other.
        let dialect = Dialect::of(&file.union(), self.schema.as_ref()).ok().flatten();
        Content::Rdf(file, dialect)
    }
}

/// Wraps a model as content, and warns of whatever in it does not fit its schema.
fn model_content(model: Model, warnings: &mut Warnings) -> Content {
    warn_of_misfits(&model, warnings);
    Content::Model(Arc::new(model), None)
}

fn unknown_format() -> Error {
    Error::syntax("the file is in no format that Purlin reads").with_hint(
        "Purlin reads IFC, ifcXML, ifcZIP, RDF, mvdXML, IDS, EXPRESS, CityGML and LandXML.",
    )
}
