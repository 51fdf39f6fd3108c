//! Recognises a document's format by its content, and reads it.

use std::borrow::Cow;
use std::io::{Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use oxigraph::io::RdfFormat;

use super::container::Container;
use super::container::input::Input;
use super::container::layout::is_container;
use super::relative_iris::{self, BASE};
use super::{Content, Document, Format, Origin, unread_formats};
use crate::check::rules::is_rule_root;
use crate::check::validate::warn_of_misfits;
use crate::graph::ifcowl::Dialect;
use crate::model::entities::Model;
use crate::model::schema::Schema;
use crate::model::syntax::rdf::RdfFile;
use crate::model::syntax::{archive, ifcxml, rdf, step, xml, xml_tree};
use crate::support::encoding::Encoding;
use crate::support::error::{Error, ErrorKind, Result};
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
    format: Option<Format>,
    encoding: Option<Encoding>,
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

    /// Reads every input as this format, and does not look at its content or name to find out.
    /// Archives are still unpacked. With [`Format::Xml`], XML of an unknown kind is read as a tree
    /// of nodes, as CityGML is.
    #[must_use]
    pub fn with_format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// Reads text in this encoding, where a file does not state its own reliably.
    ///
    /// In STEP it applies to the unescaped bytes of strings, and to `\X\` and `\S\` escapes. In XML
    /// it counts before a declared code page. A byte-order mark counts before it, and XML or RDF in
    /// valid UTF-8 stays that.
    #[must_use]
    pub fn with_encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    pub(crate) fn is_strict(&self) -> bool {
        self.strict
    }

    /// Makes a document of a container, whose files this reader will read when they are needed. Each
    /// is recognised by its content, whatever [`Self::with_format`] says.
    ///
    /// ```
    /// use purlin::{Container, Reader, Warnings};
    ///
    /// let container = Container::read_path("tests/releases/0.1.0/delivery.icdd")?;
    /// let delivery = Reader::new().with_strict(true).read_container(container);
    /// assert!(!delivery.contained_documents(&mut Warnings::new())?.is_empty());
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn read_container(&self, container: Container) -> Document {
        let name = container.name.clone();
        let reader = Self { format: None, ..self.clone() };
        Document::new(name, Content::Container(Arc::new(container), reader))
    }

    /// Reads a file. That of a container stays open, and is never read into memory as a whole.
    pub fn read_path(&self, path: impl AsRef<Path>, warnings: &mut Warnings) -> Result<Document> {
        let path = path.as_ref();
        let zip = Input::of_zip_file(path).map_err(|error| error.in_file(path.display()))?;
        if let Some(zip) = zip.filter(|zip| is_container(zip.clone())) {
            return Ok(self.read_container(Container::read_file(path, zip)?));
        }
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

    /// Reads bytes. `name` is what messages call them. Its extension counts only where the content
    /// cannot tell the format, as for Turtle without any text.
    pub fn read_slice(
        &self,
        name: &str,
        bytes: &[u8],
        warnings: &mut Warnings,
    ) -> Result<Document> {
        let mut own = Warnings::new();
        let document = self.read_packed(name, bytes, &mut own);
        if self.strict
            && document.is_ok()
            && let Some(error) = own.strict_error()
        {
            return Err(error.in_file(name));
        }
        let faults = own.as_slice().to_vec();
        warnings.append(own, Some(name));
        let document = document.map_err(|error| error.in_file(name))?;
        Ok(Document { file: name.to_owned(), faults, ..document })
    }

    /// Unpacks any archive and reads the document, which has no name yet.
    fn read_packed(&self, name: &str, bytes: &[u8], warnings: &mut Warnings) -> Result<Document> {
        let unpacked = match archive::without_gzip(bytes)? {
            zip if archive::is_zip(&zip) && is_container(Cursor::new(&*zip)) => {
                let input = Input::of_vec(zip.into_owned(), bytes.len());
                return Ok(self.read_container(Container::read_input(name, input)?));
            }
            zip if archive::is_zip(&zip) => Some(archive::unzip(&zip, bytes.len(), warnings)?),
            Cow::Owned(plain) => Some(plain),
            Cow::Borrowed(_) => None,
        };
        let plain = unpacked.as_deref().unwrap_or(bytes);
        let mut document = match self.format {
            Some(Format::IfcZip) if unpacked.is_none() => {
                return Err(Error::invalid("the file is no ZIP archive"));
            }
            None | Some(Format::IfcZip) => {
                self.recognise(plain, Format::from_path(Path::new(name)), warnings)?
            }
            Some(format) => self.read_as(format, plain, warnings)?,
        };
        if archive::is_zip(bytes) && matches!(document.content, Content::Model(..)) {
            document.format = Some(Format::IfcZip);
        }
        Ok(document)
    }

    /// Finds out the format and reads the document. Formats with a clear signature are tried first.
    /// The text syntaxes of RDF have none, so they come last.
    fn recognise(
        &self,
        bytes: &[u8],
        by_extension: Option<Format>,
        warnings: &mut Warnings,
    ) -> Result<Document> {
        let plain = text::without_bom(bytes)?;
        if plain.trim_ascii().is_empty() {
            self.read_empty(by_extension, warnings)
        } else if step::is_step(&plain) {
            self.read_step(bytes, warnings)
        } else if step::is_bare_records(&plain) {
            // To Turtle they would be comments, and give an empty graph.
            Err(Error::invalid("these are STEP records, without the rest of their file"))
        } else if xml::is_xml(&plain) && !rdf::is_turtle(&plain) {
            self.read_xml(bytes, by_extension, warnings)
        } else if Schema::is_express(&plain) {
            Ok(unnamed(Content::Schema(Arc::new(Schema::from_express(bytes)?)), None))
        } else {
            self.read_text_rdf(bytes, warnings).map_err(|error| {
                // Outside a literal of valid RDF, a zero byte shows a binary file.
                let is_text = !plain.iter().take(1000).any(|byte| *byte == 0);
                if is_text && rdf::may_be_rdf(&plain) {
                    error
                } else {
                    unread_formats::unknown(&plain)
                }
            })
        }
    }

    /// Reads RDF in whichever syntax it has, other than RDF/XML.
    fn read_text_rdf(&self, bytes: &[u8], warnings: &mut Warnings) -> Result<Document> {
        let text = text::decode_or(bytes, self.code_page()).map_err(suggest_encoding)?;
        let (file, syntax) = rdf::read_with_syntax(&text, BASE, warnings)?;
        Ok(self.rdf_document(file, syntax, &text))
    }

    /// Reads a document in the format that the caller has named.
    fn read_as(&self, format: Format, bytes: &[u8], warnings: &mut Warnings) -> Result<Document> {
        if text::without_bom(bytes)?.trim_ascii().is_empty() {
            return self.read_empty(Some(format), warnings);
        }
        let syntax = match (format, format.rdf()) {
            (Format::Step, _) => return self.read_step(bytes, warnings),
            (Format::Sparql, _) => return Err(Error::invalid("a SPARQL query is no document")),
            (Format::Shacl, _) => RdfFormat::Turtle,
            (_, Some(RdfFormat::RdfXml) | None) => return self.read_xml(bytes, None, warnings),
            (_, Some(syntax)) => syntax,
        };
        let text = text::decode_or(bytes, self.code_page()).map_err(suggest_encoding)?;
        Ok(self.rdf_document(rdf::read_as(&text, syntax, BASE, warnings)?, syntax, &text))
    }

    /// Reads a file without text. That is a graph without triples in Turtle and its kin, and an
    /// error in every other format.
    fn read_empty(&self, format: Option<Format>, warnings: &mut Warnings) -> Result<Document> {
        let Some(Format::Turtle | Format::NTriples | Format::NQuads | Format::TriG) = format else {
            return Err(Error::invalid("the file is empty"));
        };
        let handling = "it is read as a graph without triples";
        warnings.push_tolerated(WarningKind::Notice, 0_u32, "the file is empty", handling);
        Ok(unnamed(Content::Rdf(RdfFile::default(), None), format))
    }

    fn read_step(&self, bytes: &[u8], warnings: &mut Warnings) -> Result<Document> {
        let model =
            step::read_in_code_page(bytes, self.schema.clone(), self.code_page(), warnings)?;
        Ok(unnamed(model_content(model, warnings), None))
    }

    /// Reads XML in the format that its root element shows.
    fn read_xml(
        &self,
        bytes: &[u8],
        by_extension: Option<Format>,
        warnings: &mut Warnings,
    ) -> Result<Document> {
        if let Some(name) = xml::doubtful_encoding(bytes).filter(|_| self.code_page().is_none()) {
            let fault = format!("the file looks like UTF-8, but declares {name}");
            warnings.push_tolerated(WarningKind::Encoding, 1_u32, fault, "it is read as declared");
        }
        let text = &*xml::decode_in(bytes, self.code_page()).map_err(suggest_encoding)?;
        let root = xml::root_name(text).unwrap_or_default();
        let read_rdf =
            || Ok(self.rdf_document(rdf::read_xml(text, BASE)?, RdfFormat::RdfXml, text));
        self.check_root(&root)?;
        let content = if root == "RDF" || self.format == Some(Format::RdfXml) {
            return read_rdf();
        } else if ifcxml::is_root(&root) && !rdf::has_rdf_root(text) {
            model_content(ifcxml::read(text, self.schema.clone(), warnings)?, warnings)
        } else if is_rule_root(&root) {
            Content::Rules(text.into())
        } else if xml_tree::is_root(&root) {
            Content::Model(Arc::new(xml_tree::read(text)?), None)
        } else if rdf::has_rdf_root(text)
            || by_extension == Some(Format::RdfXml) && root != "Ontology"
        {
            return read_rdf();
        } else if self.format == Some(Format::Xml) {
            Content::Model(Arc::new(xml_tree::read(text)?), None)
        } else {
            // If the XML is malformed, that is the more useful error.
            xml::for_each_event(&xml::with_entities_expanded(text)?, &mut |_, _| {})?;
            return Err(unread_formats::unknown_xml(&root));
        };
        Ok(unnamed(content, Some(Format::Xml)))
    }

    /// Fails if the caller has named a kind of XML that has another root element.
    fn check_root(&self, root: &str) -> Result<()> {
        let expected = match self.format {
            Some(Format::IfcXml) if !ifcxml::is_root(root) => "ifcXML",
            Some(Format::MvdXml) if !root.eq_ignore_ascii_case("mvdXML") => "mvdXML",
            Some(Format::Ids) if !root.eq_ignore_ascii_case("ids") => "IDS",
            _ => return Ok(()),
        };
        Err(Error::invalid(format!("the file is no {expected}")))
    }

    /// Wraps the RDF that was read from `text`, with its ifcOWL dialect if it has one.
    fn rdf_document(&self, file: RdfFile, syntax: RdfFormat, text: &str) -> Document {
        // A graph of mixed or unknown schemas is no model, but it is RDF like any other.
        let dialect = Dialect::of(&file.union(), self.schema.as_ref()).ok().flatten();
        let has_relative_iris = relative_iris::are_in(&file, text);
        let document = unnamed(Content::Rdf(file, dialect), Format::of_syntax(syntax));
        Document { has_relative_iris, ..document }
    }

    fn code_page(&self) -> Option<&'static encoding_rs::Encoding> {
        self.encoding.and_then(Encoding::code_page)
    }
}

/// `format` is that of the file, unless that is the usual one for such content.
fn unnamed(content: Content, format: Option<Format>) -> Document {
    Document { format, ..Document::new("", content) }
}

/// Wraps a model as content, and warns of whatever in it does not fit its schema.
fn model_content(model: Model, warnings: &mut Warnings) -> Content {
    warn_of_misfits(&model, warnings);
    Content::Model(Arc::new(model), None)
}

/// Adds a hint to an error of decoding. Those of other kinds are about limits and entities.
fn suggest_encoding(error: Error) -> Error {
    if error.kind() != ErrorKind::Syntax {
        return error;
    }
    error.with_hint("Save the file as UTF-8, or name its code page with --encoding.")
}
