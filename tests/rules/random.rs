//! Random expressions, against the table of rows that the template gives.

use crate::support::*;

const COLUMNS: [&str; 4] = ["Use", "Set", "Property", "Value"];
type Row = [Option<&'static str>; 4];

/// The rows of each wall. A value that is no string is given as `?`.
fn tables() -> [(char, Vec<Row>); 3] {
    let rows = |kind, all: &[(&'static str, &'static str, Option<&'static str>)]| {
        all.iter()
            .map(|&(set, name, value)| [Some(kind), Some(set), Some(name), value])
            .collect::<Vec<_>>()
    };
    let other = Some("?");
    let a = [
        ("Common", "Fire", Some("F90")),
        ("Common", "Width", other),
        ("Common", "Outer", other),
        ("Common", "Layers", other),
    ];
    let b = [
        ("Common", "Fire", Some("F30")),
        ("Common", "Width", other),
        ("Common", "Outer", other),
        ("Extra", "Note", Some("F90")),
        ("Extra", "Unset", None),
        ("Extra", "Sizes", None),
    ];
    // The quantities of A give a row without a property set.
    let a = [rows("A", &a), vec![[Some("A"), None, None, None]]].concat();
    [('A', a), ('B', rows("EPSG:5555", &b)), ('C', vec![[None; 4]])]
}

type Connective = fn(bool, bool) -> bool;
type Test = Box<dyn Fn(&Row) -> bool>;

fn expression(random: &mut fastrand::Rng, depth: u8) -> (String, Test) {
    if depth == 0 {
        let at = random.usize(..4);
        let texts = [["A", "B"], ["Common", "Extra"], ["Fire", "Unset"], ["F90", "F30"]];
        let column = COLUMNS[at];
        let text = texts[at][random.usize(..2)];
        let wanted = random.bool();
        return match random.u8(..3) {
            0 => (
                format!("{column}[Exists]={wanted}"),
                Box::new(move |row| row[at].is_some() == wanted),
            ),
            _ => {
                let term = format!("{column}{}'{text}'", if wanted { "=" } else { "!=" });
                (term, Box::new(move |row| row[at].is_some_and(|own| (own == text) == wanted)))
            }
        };
    }
    let [(left, first), (right, second)] =
        [depth - 1, random.u8(..depth)].map(|d| expression(random, d));
    let connectives: [(_, Connective); 5] = [
        ("AND", |a, b| a && b),
        ("AND NOT", |a, b| a && !b),
        ("OR", |a, b| a || b),
        ("XOR", |a, b| a != b),
        ("NOR", |a, b| !(a || b)),
    ];
    let (word, combine) = connectives[random.usize(..5)];
    (format!("({left} {word} {right})"), Box::new(move |row| combine(first(row), second(row))))
}

#[test]
fn a_rule_holds_if_some_row_satisfies_it() {
    let mut random = fastrand::Rng::with_seed(7);
    let cases = (0..200).map(|_| {
        let (text, test) = expression(&mut random, 2);
        let walls = tables().into_iter().filter(|(_, rows)| rows.iter().any(&test));
        (text, walls.map(|(name, _)| name).collect::<String>())
    });
    let cases: Vec<_> = cases.collect();
    let cases: Vec<_> = cases.iter().map(|(text, walls)| (&**text, &**walls)).collect();
    assert_holding(&purlin::Checker::new(), &cases);
}

#[test]
fn no_text_makes_checking_panic() {
    let pieces = [
        "Name", "[Value]", "[", "]", "=", "<", "'", "\\", "(", ")", " AND ", " ", ";", "reg", "ä",
        "!", "1",
    ];
    let mut random = fastrand::Rng::with_seed(11);
    let mut text = || {
        (0..random.usize(1..9)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>()
    };
    let report = check(&view((0..500).map(|_| rule(&text()))));
    assert_eq!(report.rules.len(), 500);
}
