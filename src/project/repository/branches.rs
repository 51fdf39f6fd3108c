//! Branches, tags and merges.

use super::Repository;
use crate::history::model_diff::Choices;
use crate::history::repo::{MergeOptions, MergeOutcome, Reference};
use crate::support::error::Result;
use crate::support::warning::Warnings;

/// Branches, tags and merges.
impl Repository {
    /// Lists the branches, in the order of their names.
    pub fn branches(&self) -> Result<Vec<Reference>> {
        self.repo.branches()
    }

    /// Lists the tags, in the order of their names.
    pub fn tags(&self) -> Result<Vec<Reference>> {
        self.repo.tags()
    }

    /// Starts a branch at a revision, without checking it out.
    pub fn create_branch(&self, name: &str, revision: &str) -> Result<()> {
        self.repo.create_branch(name, revision)
    }

    /// Gives a revision a name that does not move.
    pub fn create_tag(&self, name: &str, revision: &str) -> Result<()> {
        self.repo.create_tag(name, revision)
    }

    /// Deletes a branch, and returns the id that it had. Without `force`, its commits must be
    /// part of another branch or tag.
    pub fn delete_branch(&self, name: &str, force: bool) -> Result<String> {
        self.repo.delete_branch(name, force)
    }

    /// Deletes a tag, and returns the id that it had.
    pub fn delete_tag(&self, name: &str) -> Result<String> {
        self.repo.delete_tag(name)
    }

    /// Makes a branch or any revision the current one. With `new_branch`, that is started there.
    pub fn checkout(&self, revision: &str, new_branch: Option<&str>) -> Result<()> {
        self.repo.checkout(revision, new_branch)
    }

    /// Merges a revision into the current branch. This is [`Self::merge_with`], with the options as
    /// separate arguments.
    pub fn merge(
        &self,
        revision: &str,
        message: Option<&str>,
        author: Option<&str>,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.merge_with(revision, &merge_options(message, author, choices), warnings)
    }

    /// Merges a revision into the current branch, and commits unless conflicts stay open.
    ///
    /// Open conflicts are no error. They are in the outcome, and [`Self::continue_merge`] or
    /// [`Self::abort_merge`] must then follow. Nothing may be staged.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let repository = purlin::Repository::init(folder.path(), None)?;
    /// # let mut warnings = purlin::Warnings::new();
    /// # let commit = |item: &str, file: &str| {
    /// #     let mut warnings = purlin::Warnings::new();
    /// #     let document = purlin::Reader::new().read_path(file, &mut warnings)?;
    /// #     repository.add(item, &document, &mut warnings)?;
    /// #     repository.commit(file, Some("Structural design"), &mut warnings)
    /// # };
    /// use purlin::history::{Choices, MergeOptions, Side};
    ///
    /// commit("architecture", "data/house.ifc")?;
    /// repository.checkout("HEAD", Some("wider-columns"))?;
    /// commit("architecture", "data/house-b.ifc")?;
    /// repository.checkout("main", None)?;
    /// commit("view", "data/view.mvdxml")?;
    ///
    /// let mut options = MergeOptions::default();
    /// options.message = Some("Take the wider columns".to_owned());
    /// options.author = Some("Coordination".to_owned());
    /// options.choices = Choices::default().with_preference(Side::Theirs);
    /// let outcome = repository.merge_with("wider-columns", &options, &mut warnings)?;
    /// assert!(outcome.conflicts.is_empty());
    /// assert_eq!(repository.find_commit("HEAD")?.parents.len(), 2);
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn merge_with(
        &self,
        revision: &str,
        options: &MergeOptions,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.repo.merge(revision, options, warnings)
    }

    /// Undoes a commit with a new one. This is [`Self::revert_with`], with the options as separate
    /// arguments.
    pub fn revert(
        &self,
        revision: &str,
        message: Option<&str>,
        author: Option<&str>,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.revert_with(revision, &merge_options(message, author, choices), warnings)
    }

    /// Commits the undoing of what a commit changed against its first parent. Later changes stay.
    ///
    /// Conflicts are as in [`Self::merge_with`], and "theirs" is the undoing.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let repository = purlin::Repository::init(folder.path(), None)?;
    /// # let mut warnings = purlin::Warnings::new();
    /// # for (file, message) in [("house", "First issue"), ("house-b", "Wider columns")] {
    /// #     let model = purlin::Reader::new().read_path(format!("data/{file}.ifc"), &mut warnings)?;
    /// #     repository.add("architecture", &model, &mut warnings)?;
    /// #     repository.commit(message, Some("Structural design"), &mut warnings)?;
    /// # }
    /// use purlin::history::MergeOptions;
    ///
    /// let mut options = MergeOptions::default();
    /// options.message = Some("Back to the slender columns".to_owned());
    /// options.author = Some("Coordination".to_owned());
    /// let outcome = repository.revert_with("HEAD", &options, &mut warnings)?;
    /// assert!(outcome.commit.is_some());
    /// assert!(repository.diff("HEAD~2", "HEAD")?.summary().elements.modified.is_empty());
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn revert_with(
        &self,
        revision: &str,
        options: &MergeOptions,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.repo.revert(revision, options, warnings)
    }

    /// Commits the change that one commit made, on the current branch. The new commit has that
    /// commit's author and message, unless the options give others, and a line that names it.
    ///
    /// `mainline` is the parent that the change is taken against, counted from 1. A merge commit
    /// needs it. Conflicts are as in [`Self::merge_with`], and "theirs" is the picked change. If the
    /// branch has the change already, the outcome has no commit.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let repository = purlin::Repository::init(folder.path(), None)?;
    /// # let mut warnings = purlin::Warnings::new();
    /// # for (file, message) in [("house", "First issue"), ("house-b", "Wider columns")] {
    /// #     let model = purlin::Reader::new().read_path(format!("data/{file}.ifc"), &mut warnings)?;
    /// #     repository.add("architecture", &model, &mut warnings)?;
    /// #     repository.commit(message, Some("Structural design"), &mut warnings)?;
    /// # }
    /// let options = purlin::history::MergeOptions::default();
    /// repository.revert_with("HEAD", &options, &mut warnings)?;
    /// let outcome = repository.cherry_pick("HEAD~1", None, &options, &mut warnings)?;
    /// assert!(outcome.commit.is_some_and(|commit| commit.message.starts_with("Wider columns")));
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn cherry_pick(
        &self,
        revision: &str,
        mainline: Option<usize>,
        options: &MergeOptions,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.repo.cherry_pick(revision, mainline, options, warnings)
    }

    /// Adds choices to a merge that has stopped, and commits it if no conflict stays open.
    pub fn continue_merge(
        &self,
        choices: &Choices,
        warnings: &mut Warnings,
    ) -> Result<MergeOutcome> {
        self.repo.continue_merge(choices, warnings)
    }

    /// Gives up a merge that has stopped. The branch is as it was before.
    pub fn abort_merge(&self) -> Result<()> {
        self.repo.abort_merge()
    }
}

fn merge_options(message: Option<&str>, author: Option<&str>, choices: &Choices) -> MergeOptions {
    MergeOptions {
        message: message.map(str::to_owned),
        author: author.map(str::to_owned),
        choices: choices.clone(),
    }
}
