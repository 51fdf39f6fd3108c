use super::*;
use crate::project::links::OnDelete;
use crate::{Choices, LinkRelation};

impl Site {
    fn refusing() -> Self {
        let site = Self::linked();
        site.repository.links().set_on_delete(OnDelete::Refuse).unwrap();
        site.commit().unwrap();
        site
    }

    fn merge(&self, branch: &str) -> Result<()> {
        let (choices, mut warnings) = (Choices::default(), Warnings::new());
        self.repository.merge(branch, None, Some("Tester"), &choices, &mut warnings).map(drop)
    }
}

#[test]
fn by_default_a_deletion_warns_once_and_leaves_orphans() {
    let site = Site::linked();
    site.stage("str", &structure(&STRUCTURE[1..]));
    let expected =
        format!("this deletes 1 linked element:\n  IfcColumn str:{}, linked to arc\n", id("C"));
    assert_eq!(site.commit().unwrap(), expected);
    assert_eq!(site.derive().0.orphans, 2);
    assert_eq!(site.links()[0], "A identical C geometry orphan");
    site.stage("str", &structure(&[]));
    assert_eq!(site.commit().unwrap(), "");
    site.stage("str", &structure(&STRUCTURE));
    assert_eq!(site.links()[0], "A identical C geometry accepted");
    site.repository.unstage(None).unwrap();
    assert_eq!(site.repository.links().forget_orphans().unwrap(), 2);
}

#[test]
fn a_refused_deletion_is_allowed_with_the_removal_of_its_links() {
    let site = Site::refusing();
    site.repository.remove("str").unwrap();
    assert!(site.commit().unwrap_err().message().contains(&id("C")));
    site.stage("str", &structure(&STRUCTURE[1..]));
    site.repository.links().reject(&id("C"), Some(&id("A"))).unwrap();
    assert!(site.commit().unwrap_err().message().contains(&id("C")));
    site.repository.links().reject(&id("C"), None).unwrap();
    assert_eq!(site.commit().unwrap(), "");
}

#[test]
fn a_merge_of_a_deletion_and_a_new_link_is_refused_from_either_side() {
    let site = Site::refusing();
    site.repository.create_branch("other", "HEAD").unwrap();
    site.stage("str", &structure(&STRUCTURE[..1]));
    site.commit().unwrap();
    site.repository.checkout("other", None).unwrap();
    site.repository.links().add(&id("D"), &id("S"), LinkRelation::Related).unwrap();
    site.commit().unwrap();
    assert!(site.merge("main").unwrap_err().message().contains(&id("D")));
    site.repository.checkout("main", None).unwrap();
    assert!(site.merge("other").unwrap_err().message().contains(&id("D")));
    assert_eq!(site.repository.status().unwrap().merging, None);
}
