use super::*;
use crate::project::links::OnDelete;
use crate::{Choices, LinkRelation};

impl TwoModels {
    fn refusing() -> Self {
        let project = Self::linked();
        project.repository.links().set_on_delete(OnDelete::Refuse).unwrap();
        project.commit().unwrap();
        project
    }

    fn merge(&self, branch: &str) -> Result<()> {
        let choices = Choices::default();
        let mut warnings = Warnings::new();
        self.repository.merge(branch, None, Some("Tester"), &choices, &mut warnings).map(drop)
    }
}

#[test]
fn by_default_a_deletion_warns_once_and_leaves_orphans() {
    let project = TwoModels::linked();
    project.stage("str", &structure(&STRUCTURE[1..]));
    let expected =
        format!("this deletes 1 linked element:\n  IfcColumn str:{}, linked to arc\n", id("C"));
    assert_eq!(project.commit().unwrap(), expected);
    assert_eq!(project.derive().0.orphans, 2);
    assert_eq!(project.links()[0], "A identical C geometry orphan");
    project.stage("str", &structure(&[]));
    assert_eq!(project.commit().unwrap(), "");
    project.stage("str", &structure(&STRUCTURE));
    assert_eq!(project.links()[0], "A identical C geometry accepted");
    project.repository.unstage(None).unwrap();
    assert_eq!(project.repository.links().forget_orphans().unwrap(), 2);
}

#[test]
fn a_refused_deletion_is_allowed_with_the_removal_of_its_links() {
    let project = TwoModels::refusing();
    project.repository.remove("str").unwrap();
    assert!(project.commit().unwrap_err().message().contains(&id("C")));
    project.stage("str", &structure(&STRUCTURE[1..]));
    project.repository.links().reject(&id("C"), Some(&id("A"))).unwrap();
    assert!(project.commit().unwrap_err().message().contains(&id("C")));
    project.repository.links().reject(&id("C"), None).unwrap();
    assert_eq!(project.commit().unwrap(), "");
}

#[test]
fn a_merge_of_a_deletion_and_a_new_link_is_refused_from_either_side() {
    let project = TwoModels::refusing();
    project.repository.create_branch("other", "HEAD").unwrap();
    project.stage("str", &structure(&STRUCTURE[..1]));
    project.commit().unwrap();
    project.repository.checkout("other", None).unwrap();
    project.repository.links().add(&id("D"), &id("S"), LinkRelation::Related).unwrap();
    project.commit().unwrap();
    assert!(project.merge("main").unwrap_err().message().contains(&id("D")));
    project.repository.checkout("main", None).unwrap();
    assert!(project.merge("other").unwrap_err().message().contains(&id("D")));
    assert_eq!(project.repository.status().unwrap().merging, None);
}
