//! Containers that the tests write, with the quirks of real ones.

mod as_document;
mod checking;
mod comparing;
mod documents;
mod exchange;
mod links;
mod originals;
mod plans;

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use oxigraph::io::RdfFormat;

use super::{Container, Imported};
use crate::ContainerWriter;
use crate::document::container::statements::Statements;
use crate::graph::sparql::Loading;
use crate::project::SourceFile;
use crate::testing::{document, step_file, turtle};
use crate::{Query, Repository, ResultFormat, Warnings};

const WALL: &str = "2O2Fr$t4X7Zf8NOew3FLOH";
const SLAB: &str = "0000000000000000000002";
const BEAM: &str = "0000000000000000000003";

fn model() -> String {
    let records = format!(
        "#7=IFCWALL('{WALL}',$,'Wall',$,$,$,$,$,$);\n#8=IFCSLAB('{SLAB}',$,'Slab',$,$,$,$,$,$);\n\
         #9=IFCBEAM('{BEAM}',$,'Beam',$,$,$,$,$,$);"
    );
    step_file("IFC4", &records)
}

const INDEX_STATEMENTS: &str = r#"
:c a ct:ContainerDescription, owl:Ontology ; ct:conformanceIndicator "ICDD-Part1-Container" ;
   owl:imports <https://standards.iso.org/iso/21597/-1/ed-1/en/Container> ;
   ct:publishedBy :office ; ct:containsDocument :model, :tasks ; ct:containsLinkset :links .
:office a ct:Organisation ; ct:name "Office" .
:model a ct:InternalDocument ; ct:name "Model" ; ct:filename "model.ifc" ; ct:filetype "ifc" .
:tasks a ct:InternalDocument ; ct:name "Tasks" ; ct:filename "tasks.txt" ; ct:filetype "txt" .
:links a ct:Linkset ; ct:filename "links.rdf" ."#;

const LINKSET_HEADER: &str =
    ":header owl:imports :c, <https://standards.iso.org/iso/21597/-1/ed-1/en/Linkset> .";

/// A link between the tasks and what the identifier names in the model.
fn link(name: &str, identifier: &str) -> String {
    format!(
        ":{name} a ls:BinaryLink ; ls:hasLinkElement :{name}-end, [ a ls:LinkElement ; ls:hasDocument :tasks ] .
         :{name}-end a ls:LinkElement ; ls:hasDocument :model ; ls:hasIdentifier [ {identifier} ] ."
    )
}

fn by_string(value: &str) -> String {
    format!("a ls:StringBasedIdentifier ; ls:identifier '{value}'")
}

fn xml(text: &str) -> Vec<u8> {
    Statements::of(&turtle(text)).write(RdfFormat::RdfXml).unwrap()
}

#[derive(Clone)]
struct Files(BTreeMap<String, Vec<u8>>);

impl Files {
    /// A conformant container, with more statements in its index and its linkset.
    fn new(index: &str, links: &str) -> Self {
        Self(BTreeMap::new())
            .with("Index.rdf", xml(&format!("{INDEX_STATEMENTS} {index}")))
            .with("Ontology resources/", "")
            .with("Payload documents/model.ifc", model())
            .with("Payload documents/tasks.txt", "abc")
            .with(
                "Payload triples/links.rdf",
                xml(&(link("wall", &by_string(WALL)) + LINKSET_HEADER + links)),
            )
    }

    fn of(bytes: &[u8]) -> Self {
        let archive = Container::read_slice("c", bytes).unwrap().archive;
        let files = archive.files.keys().map(|path| (path.clone(), archive.read(path).unwrap()));
        Self(files.collect()).with("Ontology resources/", "")
    }

    fn with(mut self, path: &str, content: impl Into<Vec<u8>>) -> Self {
        self.0.insert(path.to_owned(), content.into());
        self
    }

    fn without(mut self, path: &str) -> Self {
        self.0.remove(path).unwrap();
        self
    }

    fn renamed(self, rename: impl Fn(&str) -> String) -> Self {
        Self(self.0.into_iter().map(|(path, bytes)| (rename(&path), bytes)).collect())
    }

    fn text(&self, path: &str) -> &str {
        str::from_utf8(&self.0[path]).unwrap()
    }

    fn zip(&self) -> Vec<u8> {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (path, bytes) in &self.0 {
            zip.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(bytes).unwrap();
        }
        zip.finish().unwrap().into_inner()
    }

    fn read(&self) -> Container {
        Container::read_slice("delivery.icdd", &self.zip()).unwrap()
    }
}

struct Project {
    repository: Repository,
    warnings: Warnings,
    _folder: tempfile::TempDir,
}

impl Project {
    fn new(base: Option<&str>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let repository = Repository::init(folder.path(), base).unwrap();
        Self { repository, warnings: Warnings::new(), _folder: folder }
    }

    fn commit(&self) {
        self.repository.commit("A step", Some("Tester"), &mut Warnings::new()).unwrap();
    }

    fn add(&mut self, name: &str, text: &str) {
        self.repository.add(name, &document(text), &mut self.warnings).unwrap();
        self.commit();
    }

    fn add_file(&mut self, name: &str, file_name: &str, bytes: &[u8]) {
        let reader = crate::Reader::new();
        let file = SourceFile::recognise(file_name, bytes.to_vec(), &reader, &mut self.warnings);
        self.repository.add_file(name, file.unwrap(), &mut self.warnings).unwrap();
        self.commit();
    }

    fn import(&mut self, files: &Files, name: &str) -> Imported {
        let imported = self.repository.import_container(&files.read(), name, &mut self.warnings);
        let imported = imported.unwrap();
        self.commit();
        imported
    }

    /// Every export must be free of findings, but for unresolved ends and circles of versions that
    /// were received.
    fn export_with(&mut self, writer: ContainerWriter) -> Vec<u8> {
        let mut bytes = Vec::new();
        writer.write(&self.repository, &mut bytes, &mut self.warnings).unwrap();
        let report = Container::read_slice("out.icdd", &bytes).unwrap().check();
        let is_received =
            |message: &str| message.contains("is marked") || message.contains("circle");
        assert!(report.findings.iter().all(|f| is_received(&f.message)), "{report:#?}");
        bytes
    }

    fn export(&mut self) -> Files {
        Files::of(&self.export_with(ContainerWriter::new("Bau & <Söhne>")))
    }

    fn rows(&self, query: &str) -> Vec<String> {
        let query = Query::parse(query).unwrap();
        let mut csv = Vec::new();
        let dataset = self.repository.graphs_for(None, Loading::default(), Some(&query)).unwrap();
        dataset.query(&query).unwrap().write(ResultFormat::Csv, &mut csv).unwrap();
        String::from_utf8(csv).unwrap().lines().skip(1).map(str::to_owned).collect()
    }

    fn has_warned(&self, text: &str) -> bool {
        self.warnings.as_slice().iter().any(|warning| warning.message.contains(text))
    }
}
