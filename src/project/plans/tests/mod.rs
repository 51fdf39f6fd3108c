//! Tests the register through its public API, on a small model that each test can vary.

mod documents;
mod headings;
mod importing;
mod linking;
mod locations;
mod pdfs;
mod sheets;
mod stale;
mod title_blocks;
mod writing;

use crate::testing::{document, step_file};
use crate::{Decision, Indexer, LinkFilter, Plan, PlanFilter, Repository, Result, Warnings};

/// Columns A and B are on the ground floor and column C is on the first floor, all with position 1.
/// The ground floor also has beam D with position 2, and wall W without a position.
const FRAME: &str = "#1=IFCPROJECT('0000000000000000000001',$,'Project',$,$,$,$,$,$);
#2=IFCBUILDINGSTOREY('00000000000000000Lower',$,'Erdgeschoss',$,$,$,$,$,$,$);
#3=IFCBUILDINGSTOREY('00000000000000000Upper',$,'1. Obergeschoss',$,$,$,$,$,$,$);
#4=IFCRELAGGREGATES('000000000000000Storeys',$,$,$,#1,(#2,#3));
#10=IFCCOLUMN('000000000000000000000A',$,'A',$,$,$,$,'a',$);
#11=IFCCOLUMN('000000000000000000000B',$,'B',$,$,$,$,'b',$);
#12=IFCCOLUMN('000000000000000000000C',$,'C',$,$,$,$,'c',$);
#13=IFCBEAM('000000000000000000000D',$,'D',$,$,$,$,'d',$);
#14=IFCWALL('000000000000000000000W',$,'W',$,$,$,$,'w',$);
#20=IFCRELCONTAINEDINSPATIALSTRUCTURE('00000000000000000Below',$,$,$,(#10,#11,#13,#14),#2);
#21=IFCRELCONTAINEDINSPATIALSTRUCTURE('00000000000000000Above',$,$,$,(#12),#3);
#30=IFCPROPERTYSINGLEVALUE('Position number',$,IFCINTEGER(1),$);
#31=IFCPROPERTYSET('000000000000000000Set1',$,'Bar',$,(#30));
#32=IFCRELDEFINESBYPROPERTIES('000000000000000000Has1',$,$,$,(#10,#11,#12),#31);
#33=IFCPROPERTYSINGLEVALUE('PART MARK',$,IFCLABEL('2 '),$);
#34=IFCPROPERTYSET('000000000000000000Set2',$,'Common',$,(#33));
#35=IFCRELDEFINESBYPROPERTIES('000000000000000000Has2',$,$,$,(#13),#34);";

/// The edits that take column B out.
const WITHOUT_B: [(&str, &str); 2] =
    [("#11=IFCCOLUMN('000000000000000000000B',$,'B',$,$,$,$,'b',$);", ""), ("#11,", "")];

/// Pads a short name with zeros to the length of a GlobalId.
fn id(name: &str) -> String {
    format!("{name:0>22}")
}

/// A repository in a temporary folder.
struct Fixture {
    folder: tempfile::TempDir,
    repository: Repository,
}

/// Returns the messages of the warnings, one on each line.
fn messages(warnings: Warnings) -> String {
    warnings.as_slice().iter().map(|warning| format!("{}\n", warning.message)).collect()
}

impl Fixture {
    fn empty() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { repository: Repository::init(folder.path(), None).unwrap(), folder }
    }

    /// Creates a repository with the frame and a CSV register, linked and committed.
    fn new(register: &str) -> Self {
        let fixture = Self::empty();
        fixture.model("frame", &[]);
        fixture.add("register.csv", register).unwrap();
        fixture.link();
        fixture.commit();
        fixture
    }

    /// Stages the frame with each `(from, to)` replaced. An empty `from` appends `to` as new records.
    fn model(&self, name: &str, edits: &[(&str, &str)]) {
        let records = edits.iter().fold(FRAME.to_owned(), |text, (from, to)| {
            assert!(text.contains(from), "the frame has no {from}");
            if from.is_empty() { text + to } else { text.replace(from, to) }
        });
        self.repository
            .add(name, &document(&step_file("IFC4", &records)), &mut Warnings::new())
            .unwrap();
    }

    fn commit(&self) {
        self.repository.commit("Next", Some("Tester"), &mut Warnings::new()).unwrap();
    }

    /// Writes a file, adds it to the register, and returns the warnings.
    fn add(&self, name: &str, content: impl AsRef<[u8]>) -> Result<String> {
        self.add_with(name, content, &Indexer::new())
    }

    fn add_with(&self, name: &str, content: impl AsRef<[u8]>, indexer: &Indexer) -> Result<String> {
        let (path, mut warnings) = (self.folder.path().join(name), Warnings::new());
        std::fs::write(&path, content).unwrap();
        self.repository.plans().add(&[path], indexer, &mut warnings)?;
        Ok(messages(warnings))
    }

    fn link(&self) -> String {
        let mut warnings = Warnings::new();
        self.repository.plans().link(&mut warnings).unwrap();
        messages(warnings)
    }

    fn decide(&self, decision: Decision, plan: &str, name: &str) {
        self.repository.plans().decide(decision, plan, &[id(name)], None).unwrap();
    }

    fn plans(&self) -> Vec<Plan> {
        self.repository
            .plans()
            .list(&PlanFilter { all_versions: true, ..PlanFilter::default() })
            .unwrap()
    }

    /// Describes each version as `plan/index=positions`.
    fn versions(&self) -> String {
        let describe = |plan: Plan| {
            plan.versions.into_iter().map(move |version| {
                let positions = Vec::from_iter(version.positions).join(",");
                format!("{}/{}={positions}", plan.number, version.index)
            })
        };
        self.plans().into_iter().flat_map(describe).collect::<Vec<_>>().join(" ")
    }

    /// Describes each link as `plan:element`, followed by `?` if it is suggested, `!` if it is
    /// rejected and `†` if it is an orphan.
    fn links(&self) -> String {
        let links = self.repository.plans().links(&LinkFilter::default()).unwrap();
        let mut words: Vec<_> = (links.iter())
            .map(|link| {
                format!(
                    "{}:{}{}",
                    link.plan,
                    link.global_id.trim_start_matches('0'),
                    ["", "?", "!", "†"][link.status as usize]
                )
            })
            .collect();
        words.sort();
        words.join(" ")
    }
}
