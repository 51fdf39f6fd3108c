//! Draws the graph of `log --graph` with box-drawing characters.
//!
//! The commits come newest first. A *lane* is a column with a line that leads down to a commit still
//! to come. A commit takes the leftmost lane that leads to it, and the others join that one. Its
//! first parent continues the lane, and each further parent forks into a free lane on the right.

use crate::Commit;

/// The parts of the graph that belong to one commit.
#[derive(Default)]
pub struct GraphRows {
    /// A row of its own above the commit, if other lanes join the commit's lane.
    pub joins: Option<String>,
    /// The start of the commit's first line, with its `*`.
    pub node: String,
    /// The start of its second line, where the lanes of further parents fork off.
    pub forks: String,
}

/// For each lane, the id of the commit that it leads down to, or `None` if it is free.
#[derive(Default)]
pub struct Lanes<'a>(Vec<Option<&'a str>>);

impl<'a> Lanes<'a> {
    /// Draws the next commit, and points the lanes at its parents.
    pub fn advance(&mut self, commit: &'a Commit) -> GraphRows {
        let arriving: Vec<_> =
            (0..self.0.len()).filter(|lane| self.0[*lane] == Some(&commit.id)).collect();
        let commit_lane = arriving.first().copied().unwrap_or_else(|| self.free_lane(0));
        let joins =
            (arriving.len() > 1).then(|| self.row(commit_lane, &arriving[1..], ['├', '┴', '╯']));
        for lane in arriving {
            self.0[lane] = None;
        }
        while self.0.len() > commit_lane + 1 && self.0.last() == Some(&None) {
            self.0.pop();
        }
        let mut node = self.row(commit_lane, &[], ['*'; 3]);

        self.0[commit_lane] = commit.parents.first().map(String::as_str);
        let mut forked = Vec::new();
        for parent in commit.parents.iter().skip(1) {
            let lane = self.free_lane(commit_lane + 1);
            self.0[lane] = Some(parent);
            forked.push(lane);
        }
        let stem = match commit.parents.len() {
            0 => ' ',
            1 => '│',
            _ => '├',
        };
        let forks = self.row(commit_lane, &forked, [stem, '┬', '╮']);
        // A fork may have added lanes, and both lines of text must start in one column.
        node.extend(std::iter::repeat_n(' ', forks.chars().count() - node.chars().count()));
        GraphRows { joins, node, forks }
    }

    /// Returns the first free lane from `first` on, and adds one if there is none.
    fn free_lane(&mut self, first: usize) -> usize {
        (first..self.0.len()).find(|lane| self.0[*lane].is_none()).unwrap_or_else(|| {
            self.0.push(None);
            self.0.len() - 1
        })
    }

    /// Draws a row in which a horizontal line connects `commit_lane` to `others` on its right. The
    /// three marks are for the commit's lane, for each of the others but the last, and for the last.
    fn row(&self, commit_lane: usize, others: &[usize], [start, middle, end]: [char; 3]) -> String {
        let last = others.last().copied().unwrap_or(commit_lane);
        let mut row = String::new();
        for (lane, target) in self.0.iter().enumerate() {
            let fill = if (commit_lane..last).contains(&lane) { '─' } else { ' ' };
            let mark = if lane == commit_lane {
                start
            } else if lane == last {
                end
            } else if others.contains(&lane) {
                middle
            } else if target.is_some() {
                '│'
            } else {
                fill
            };
            row.extend([mark, fill]);
        }
        row
    }
}
