//! The register through its public API, on a model that each test can vary.

mod indexing;
mod linking;
mod locations;
mod pdfs;
mod sheets;
mod stale;
mod writing;

use crate::testing::{document, step_file};
use crate::{Decision, Indexer, LinkFilter, Plan, PlanFilter, Repository, Result, Warnings};

/// Columns A and B below and C above, all at position 1; beam D at 2; and wall W at none.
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

fn id(name: &str) -> String {
    format!("{name:0>22}")
}

struct Site {
    folder: tempfile::TempDir,
    repository: Repository,
}

fn said(warnings: Warnings) -> String {
    warnings.as_slice().iter().map(|warning| format!("{}\n", warning.message)).collect()
}

impl Site {
    fn empty() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { repository: Repository::init(folder.path(), None).unwrap(), folder }
    }

    /// The frame and a register, linked and committed.
    fn new(register: &str) -> Self {
        let site = Self::empty();
        site.model("frame", &[]);
        site.add("register.csv", register).unwrap();
        site.link();
        site.commit();
        site
    }

    /// Stages the frame with replacements. One of the empty text adds records.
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

    /// Returns the warnings.
    fn add(&self, name: &str, content: impl AsRef<[u8]>) -> Result<String> {
        self.add_with(name, content, &Indexer::new())
    }

    fn add_with(&self, name: &str, content: impl AsRef<[u8]>, indexer: &Indexer) -> Result<String> {
        let (path, mut warnings) = (self.folder.path().join(name), Warnings::new());
        std::fs::write(&path, content).unwrap();
        self.repository.plans().add(&[path], indexer, &mut warnings)?;
        Ok(said(warnings))
    }

    fn link(&self) -> String {
        let mut warnings = Warnings::new();
        self.repository.plans().link(&mut warnings).unwrap();
        said(warnings)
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

    /// Each version as `plan/index=positions`.
    fn versions(&self) -> String {
        let describe = |plan: Plan| {
            plan.versions.into_iter().map(move |version| {
                let positions = Vec::from_iter(version.positions).join(",");
                format!("{}/{}={positions}", plan.number, version.index)
            })
        };
        self.plans().into_iter().flat_map(describe).collect::<Vec<_>>().join(" ")
    }

    /// `P:A` for an accepted link, with `?` for a suggestion, `!` if rejected and `†` for an orphan.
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
