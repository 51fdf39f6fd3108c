mod imports;
mod lines;
mod verdicts;

use tempfile::TempDir;

use super::Validator;
use crate::check::Validation;
use crate::document::{Document, Reader};
use crate::support::warning::Warnings;

/// One line, so that a test's own text starts on line 2.
const PREFIXES: &str = "PREFIX : <urn:x:> PREFIX sh: <http://www.w3.org/ns/shacl#> \
    PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n";

/// Demands a name of each room.
const NAMED: &str = ":Named sh:targetClass :Room ; sh:property [ sh:path :name ; sh:minCount 1 ] .";

fn turtle(text: &str) -> Document {
    crate::testing::document(&format!("{PREFIXES}{text}"))
}

fn validate(validator: &Validator, document: &Document) -> Validation {
    validator.validate(document, &mut Warnings::new()).unwrap()
}

fn subjects(findings: &[crate::Finding]) -> Vec<&str> {
    let mut subjects: Vec<_> =
        findings.iter().filter_map(|found| found.subject.as_deref()).collect();
    subjects.sort_unstable();
    subjects
}

struct Folder(TempDir);

impl Folder {
    /// Writes the files. Those in Turtle and TriG get the prefixes.
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            let prefixes =
                if name.ends_with(".ttl") || name.ends_with(".trig") { PREFIXES } else { "" };
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{prefixes}{text}")).unwrap();
        }
        Self(folder)
    }

    fn read(&self, name: &str) -> Document {
        let path = self.0.path().join(name);
        if path.is_dir() {
            return Reader::new().read_folder(path, &mut Warnings::new()).unwrap();
        }
        Reader::new().read_path(path, &mut Warnings::new()).unwrap()
    }

    fn shapes(&self, name: &str) -> Validator {
        Validator::new().with_shapes(self.read(name))
    }
}
