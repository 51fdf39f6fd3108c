//! Tells where on a page a title block can be: in the strips along its right and bottom edges.
//!
//! Which edges these are depends on how the page is held. That is the way in which most of its text
//! reads, and also the way in which it is displayed if a fair part of its text reads so.

use crate::project::plans::importing::page::{Page, Text};

pub struct Layout<'a> {
    page: &'a Page,
    /// Each way to hold the page, as quarter turns.
    ways: Vec<usize>,
}

impl<'a> Layout<'a> {
    pub fn of(page: &'a Page) -> Self {
        let mut characters = [0; 4];
        for text in page.texts.iter().filter(|text| text.angle % 90 == 0) {
            characters[text.angle as usize / 90] += text.content.len();
        }
        let main = (0..4).rev().max_by_key(|turns| characters[*turns]).unwrap_or(0);
        let mut ways = vec![main];
        if main != 0 && characters[0] * 5 >= characters[main] {
            ways.push(0);
        }
        Self { page, ways }
    }

    /// Returns how far a text is from the right and from the bottom edge, as parts of the page, for
    /// each way to hold it.
    fn margins(&self, text: &Text) -> impl Iterator<Item = (f64, f64)> {
        let centre = self.page.centre_of(text);
        self.ways.iter().map(move |turns| {
            let (x, y) = (0..*turns).fold(centre, |(x, y), _| (y, 1.0 - x));
            (1.0 - x, y)
        })
    }

    /// Returns whether a text lies in one of the strips, or in the corner where they meet.
    pub fn is_in_strip(&self, text: &Text) -> bool {
        self.margins(text)
            .any(|(right, bottom)| right < 0.22 || bottom < 0.2 || (right < 0.48 && bottom < 0.35))
    }

    /// Returns how far a text is from the bottom right corner, where the page's edges measure 1.
    pub fn distance_to_corner(&self, text: &Text) -> f64 {
        self.margins(text).map(|(right, bottom)| right.hypot(bottom)).fold(f64::MAX, f64::min)
    }

    /// Returns how far two texts are apart, where the page's edges measure 1.
    pub fn distance(&self, first: &Text, second: &Text) -> f64 {
        let (x0, y0) = self.page.centre_of(first);
        let (x1, y1) = self.page.centre_of(second);
        (x1 - x0).hypot(y1 - y0)
    }
}
