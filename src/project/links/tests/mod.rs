//! Links and impact through the public API, on models made of boxes.

mod deletions;
mod deriving;
mod impact;

use crate::testing::{document, step_file};
use crate::{DerivedLinks, Repository, Result, Warnings};

/// A class, a name, the middle of the base, and the size, in metres.
type Block = (&'static str, &'static str, [f64; 3], [f64; 3]);

/// Column A stands on slab S, in wall W, and carries beam B.
const ARCHITECTURE: [Block; 4] = [
    ("COLUMN", "A", [0.0, 0.0, 0.0], [0.3, 0.3, 3.0]),
    ("WALL", "W", [2.0, 0.0, 0.0], [4.0, 0.2, 3.0]),
    ("SLAB", "S", [2.0, 0.0, -0.2], [6.0, 6.0, 0.2]),
    ("BEAM", "B", [2.0, 0.0, 3.0], [4.0, 0.3, 0.4]),
];
/// Column C is the counterpart of A, and column D touches only the slab.
const STRUCTURE: [Block; 2] = [
    ("COLUMN", "C", [0.0, 0.0, 0.0], [0.3, 0.3, 3.0]),
    ("COLUMN", "D", [2.0, 2.0, 0.0], [0.3, 0.3, 3.0]),
];

fn id(name: &str) -> String {
    format!("{name:0>22}")
}

/// Returns the STEP records of a model. `project` makes the project's GlobalId, and `per_metre` is
/// 1 for a model in metres or 1000 for one in millimetres.
fn blocks(project: &str, per_metre: f64, blocks: &[Block]) -> String {
    let prefix = if per_metre == 1.0 { "$" } else { ".MILLI." };
    let mut records = format!(
        "#1=IFCPROJECT('{}',$,'Project',$,$,$,$,(#2),#5);
         #2=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#3,$);
         #3=IFCAXIS2PLACEMENT3D(#4,$,$);#4=IFCCARTESIANPOINT((0.,0.,0.));
         #5=IFCUNITASSIGNMENT((#6));#6=IFCSIUNIT(*,.LENGTHUNIT.,{prefix},.METRE.);
         #7=IFCDIRECTION((0.,0.,1.));#8=IFCLOCALPLACEMENT($,#9);#9=IFCAXIS2PLACEMENT3D(#4,#7,$);",
        id(project)
    );
    for ((class, name, base, size), n) in blocks.iter().zip(10..) {
        let [[x, y, z], [width, depth, height]] = [base, size].map(|v| v.map(|v| v * per_metre));
        records += &format!(
            "#{n}0=IFC{class}('{}',$,'{name}',$,$,#{n}1,#{n}4,$,$);
             #{n}1=IFCLOCALPLACEMENT(#8,#{n}2);#{n}2=IFCAXIS2PLACEMENT3D(#{n}3,$,$);
             #{n}3=IFCCARTESIANPOINT(({x:?},{y:?},{z:?}));
             #{n}4=IFCPRODUCTDEFINITIONSHAPE($,$,(#{n}5));
             #{n}5=IFCSHAPEREPRESENTATION(#2,'Body','SweptSolid',(#{n}6));
             #{n}6=IFCEXTRUDEDAREASOLID(#{n}7,#3,#7,{height:?});
             #{n}7=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,{width:?},{depth:?});",
            id(name)
        );
    }
    records
}

fn architecture() -> String {
    blocks("Pa", 1.0, &ARCHITECTURE)
}

fn structure(elements: &[Block]) -> String {
    blocks("Ps", 1000.0, elements)
}

fn warning_lines(warnings: Warnings) -> String {
    warnings.as_slice().iter().map(|warning| format!("{}\n", warning.message)).collect()
}

/// A repository with the two models `arc` and `str`.
struct TwoModels {
    folder: tempfile::TempDir,
    repository: Repository,
}

impl TwoModels {
    fn of(architecture: &str, structure: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let project = Self { repository: Repository::init(folder.path(), None).unwrap(), folder };
        project.stage("arc", architecture);
        project.stage("str", structure);
        project
    }

    /// Both models, linked and committed.
    fn linked() -> Self {
        let project = Self::of(&architecture(), &structure(&STRUCTURE));
        project.derive();
        project.commit().unwrap();
        project
    }

    fn stage(&self, name: &str, records: &str) {
        let model = document(&step_file("IFC4", records));
        self.repository.add(name, &model, &mut Warnings::new()).unwrap();
    }

    /// Commits what is staged, and returns the warnings.
    fn commit(&self) -> Result<String> {
        let mut warnings = Warnings::new();
        self.repository.commit("Next", Some("Tester"), &mut warnings)?;
        Ok(warning_lines(warnings))
    }

    fn derive(&self) -> (DerivedLinks, String) {
        let mut warnings = Warnings::new();
        (self.repository.links().derive(&[], &mut warnings).unwrap(), warning_lines(warnings))
    }

    /// Returns a line for each link, such as `A identical C geometry accepted`.
    fn links(&self) -> Vec<String> {
        let line = |link: crate::ElementLink| {
            let [a, b] = link.elements.each_ref().map(|end| end.global_id.trim_start_matches('0'));
            format!("{a} {} {b} {} {}", link.relation, link.method, link.status)
        };
        self.repository.links().list(None).unwrap().into_iter().map(line).collect()
    }
}
