//! The texts of one page of a drawing, with their places and sizes, whatever file they come from.

/// An affine transformation as PDF and SVG write it: `[a, b, c, d, e, f]`.
#[derive(Clone, Copy)]
pub struct Matrix(pub [f64; 6]);

impl Matrix {
    pub const IDENTITY: Self = Self([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);

    pub fn translation(x: f64, y: f64) -> Self {
        Self([1.0, 0.0, 0.0, 1.0, x, y])
    }

    pub fn scaling(x: f64, y: f64) -> Self {
        Self([x, 0.0, 0.0, y, 0.0, 0.0])
    }

    /// Returns the rotation from the x axis towards the y axis.
    pub fn rotation(degrees: f64) -> Self {
        let (sin, cos) = degrees.to_radians().sin_cos();
        Self([cos, sin, -sin, cos, 0.0, 0.0])
    }

    /// Returns the transformation that applies this one first, and `next` after it.
    pub fn then(self, next: Self) -> Self {
        let [a, b, c, d, e, f] = self.0;
        let [g, h, i, j, ..] = next.0;
        let (x, y) = next.apply(e, f);
        Self([a * g + b * i, a * h + b * j, c * g + d * i, c * h + d * j, x, y])
    }

    pub fn apply(self, x: f64, y: f64) -> (f64, f64) {
        let [a, b, c, d, e, f] = self.0;
        (a * x + c * y + e, b * x + d * y + f)
    }
}

/// A piece of one line of text. Its coordinates are those of the page after it has been turned so
/// that the text reads from left to right, with y upwards. So two texts can only be compared if
/// they have the same angle.
#[derive(Clone, Debug)]
pub struct Text {
    pub content: String,
    /// The direction of reading in degrees, anticlockwise from 0 to 359.
    pub angle: i32,
    pub left: f64,
    pub right: f64,
    pub baseline: f64,
    /// The size of the font.
    pub size: f64,
}

impl Text {
    /// Places a text. `matrix` leads to the page from a space in which the text starts at the origin,
    /// has the size 1 and is `width` long. Returns `None` if that leaves it without an extent.
    pub fn place(content: &str, width: f64, matrix: Matrix) -> Option<Self> {
        let [a, b, c, d, x, y] = matrix.0;
        let stretch = a.hypot(b);
        let size = (a * d - b * c).abs() / stretch;
        let angle = (b.atan2(a).to_degrees().round() as i32).rem_euclid(360);
        let (left, baseline) = Matrix::rotation(-f64::from(angle)).apply(x, y);
        let right = left + width * stretch;
        let is_visible = size > 0.0 && [size, right, baseline].iter().all(|n| n.is_finite());
        is_visible.then(|| Self { content: content.to_owned(), angle, left, right, baseline, size })
    }

    /// Returns about where its capitals end.
    pub fn top(&self) -> f64 {
        self.baseline + 0.72 * self.size
    }

    /// Returns whether the two have one baseline, or are centred on one line.
    pub fn is_level_with(&self, other: &Self) -> bool {
        let middle = |text: &Self| f64::midpoint(text.baseline, text.top());
        self.angle == other.angle
            && ((self.baseline - other.baseline).abs() <= 0.5 * self.size.min(other.size)
                || (middle(self) - middle(other)).abs() <= 0.3 * self.size.max(other.size))
    }

    pub fn has_size_of(&self, other: &Self) -> bool {
        (self.size - other.size).abs() <= 0.06 * self.size
    }

    /// Returns the width of the space between the two, which is 0 if one is over the other.
    pub fn horizontal_gap(&self, other: &Self) -> f64 {
        (other.left - self.right).max(self.left - other.right).max(0.0)
    }

    /// Returns whether `next` is the next line of the same paragraph or column, above or below.
    pub fn is_stacked_with(&self, next: &Self, max_leading: f64) -> bool {
        let leading = (self.baseline - next.baseline).abs() / self.size;
        self.angle == next.angle
            && self.has_size_of(next)
            && self.horizontal_gap(next) == 0.0
            && (0.7..=max_leading).contains(&leading)
    }
}

/// A page as it is displayed, with its origin at the bottom left.
#[derive(Default)]
pub struct Page {
    pub width: f64,
    pub height: f64,
    /// In the order in which they are drawn.
    pub texts: Vec<Text>,
    /// Whether texts are missing, since their font is not understood.
    pub is_incomplete: bool,
}

/// How many glyphs back a glyph may have been drawn before, to make its text look bold.
const OVERPRINT_REACH: usize = 120;

impl Page {
    /// Joins glyphs, or longer pieces, into texts. Those outside the page are left out.
    pub fn new(width: f64, height: f64, glyphs: &[Text]) -> Self {
        let mut page = Self { width, height, ..Self::default() };
        let mut has_space = false;
        let mut previous_left = 0.0;
        for (at, glyph) in glyphs.iter().enumerate() {
            let recent = &glyphs[at.saturating_sub(OVERPRINT_REACH)..at];
            if recent.iter().any(|earlier| is_overprint(earlier, glyph)) {
                continue;
            }
            if glyph.content.trim().is_empty() {
                has_space |= !glyph.content.is_empty();
                continue;
            }
            match page.texts.last_mut() {
                Some(text) if glyph.left >= previous_left && continues(text, glyph) => {
                    if has_space || glyph.left - text.right > 0.2 * text.size {
                        text.content.push(' ');
                    }
                    text.content.push_str(&glyph.content);
                    text.right = glyph.right;
                }
                _ => page.texts.push(glyph.clone()),
            }
            has_space = false;
            previous_left = glyph.left;
        }
        for mut text in std::mem::take(&mut page.texts) {
            let (x, y) = page.centre_of(&text);
            if (-0.02..=1.02).contains(&x) && (-0.02..=1.02).contains(&y) {
                // Some fonts give their hyphen as another character that looks the same.
                let content = text.content.replace(['\u{AD}', '‐', '‑', '−'], "-");
                text.content = Vec::from_iter(content.split_whitespace()).join(" ");
                page.texts.push(text);
            }
        }
        page
    }

    /// Returns the middle of a text, in fractions of the page's width and height.
    pub fn centre_of(&self, text: &Text) -> (f64, f64) {
        let (x, y) = Matrix::rotation(f64::from(text.angle))
            .apply(f64::midpoint(text.left, text.right), f64::midpoint(text.baseline, text.top()));
        (x / self.width, y / self.height)
    }
}

fn is_overprint(earlier: &Text, glyph: &Text) -> bool {
    let distance = (earlier.left - glyph.left).abs().max((earlier.baseline - glyph.baseline).abs());
    distance < 0.1 * glyph.size && earlier.angle == glyph.angle && earlier.content == glyph.content
}

fn continues(text: &Text, glyph: &Text) -> bool {
    text.angle == glyph.angle
        && text.has_size_of(glyph)
        && (text.baseline - glyph.baseline).abs() < 0.25 * text.size
        && glyph.left - text.right < 0.9 * text.size
}

/// Returns texts as plain lines. Those that follow each other on one level share a line.
pub fn plain_text<'a>(texts: impl IntoIterator<Item = &'a Text>) -> String {
    let mut plain = String::new();
    let mut previous: Option<&Text> = None;
    for text in texts {
        let shares_line =
            previous.is_some_and(|before| before.is_level_with(text) && before.left < text.left);
        plain.push(if shares_line { ' ' } else { '\n' });
        plain.push_str(&text.content);
        previous = Some(text);
    }
    plain
}
