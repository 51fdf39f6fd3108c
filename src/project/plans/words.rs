//! Normalises the English and German words for plan types, storeys and element types, so that a
//! register and a model can be compared although different people wrote them.

use unicode_normalization::UnicodeNormalization;

use super::PlanSettings;

/// Composes accents with their letters (Unicode NFC). macOS stores them apart in file names, and
/// such a name must equal the one that is typed into a register.
pub fn to_nfc(text: &str) -> String {
    text.nfc().collect()
}

/// Returns a text's letters and digits in lower case, with `ß` as `ss` and without umlauts. `ä` and
/// `ae` both become `a`, so that `Stütze`, `Stuetze` and `Stutze` are equal.
pub fn folded(text: &str) -> String {
    let mut result = String::new();
    for letter in text.nfc().flat_map(char::to_lowercase).filter(|c| c.is_alphanumeric()) {
        match letter {
            'ä' => result.push('a'),
            'ö' => result.push('o'),
            'ü' => result.push('u'),
            'ß' => result.push_str("ss"),
            'e' if result.ends_with(['a', 'o', 'u']) => {}
            other => result.push(other),
        }
    }
    result
}

/// Looks a folded word up in a table of `(meaning, words separated by spaces)`.
fn look_up<'a>(table: &[(&'a str, &str)], word: &str) -> Option<&'a str> {
    let (meaning, _) =
        table.iter().find(|(_, words)| words.split(' ').any(|known| known == word))?;
    Some(meaning)
}

/// Returns the standard plan type that a text such as `Schalplan` means, or else the text itself.
pub fn plan_type(text: &str) -> &str {
    const TYPES: [(&str, &str); 5] = [
        ("formwork", "formwork schal schalung schalungs"),
        ("reinforcement", "reinforcement rebar bewehrung bewehrungs armierung armierungs"),
        ("position", "position positions"),
        ("detail", "detail details"),
        ("connection", "connection connectiondetail anschluss anschlussdetail"),
    ];
    let word = folded(text);
    let stem = ["plan", "drawing", "zeichnung"].iter().find_map(|end| word.strip_suffix(end));
    look_up(&TYPES, stem.unwrap_or(&word)).unwrap_or(text)
}

/// Returns the standard approval that a text such as `freigegeben` or ISO 19650's `A1` means.
pub fn standard_approval(text: &str) -> Option<&'static str> {
    const APPROVALS: [(&str, &str); 4] = [
        (
            "draft",
            "draft wip workinprogress preliminary entwurf vorabzug concept voorlopig brouillon s0",
        ),
        (
            "review",
            "review inreview forreview forapproval submitted finaldraft zurprüfung inprüfung \
             zurfreigabe tergoedkeuring pourapprobation s3 s4",
        ),
        (
            "approved",
            "approved final released forconstruction issuedforconstruction freigegeben genehmigt \
             goedgekeurd definitief approuvé bonpourexécution a1 a2 a3 a4 a5 a6 a7",
        ),
        ("rejected", "rejected notapproved abgelehnt nichtfreigegeben afgekeurd refusé"),
    ];
    let word = folded(text);
    let means = |words: &str| words.split_whitespace().any(|known| folded(known) == word);
    APPROVALS.iter().find(|(_, words)| means(words)).map(|(approval, _)| *approval)
}

/// Returns the standard approval that a text means, or else the text itself.
pub fn approval(text: &str) -> &str {
    standard_approval(text).unwrap_or(text)
}

/// Writes the 128 bits of a UUID as a GlobalId.
pub fn global_id_of(bits: u128) -> String {
    const DIGITS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    (0..22).rev().map(|at| char::from(DIGITS[(bits >> (6 * at)) as usize & 63])).collect()
}

/// Returns a text that is equal for all ways to write one storey, such as `1. Obergeschoss` and
/// `OG1`. It has the name's letters, abbreviated, and then each of its numbers.
pub fn storey_key(name: &str) -> String {
    const ABBREVIATIONS: [(&str, &str); 6] = [
        ("erdgeschoss", "eg"),
        ("obergeschoss", "og"),
        ("untergeschoss", "ug"),
        ("kellergeschoss", "kg"),
        ("dachgeschoss", "dg"),
        ("groundfloor", "gf"),
    ];
    let word =
        ABBREVIATIONS.iter().fold(folded(name), |word, (long, short)| word.replace(long, short));
    let letters: String = word.chars().filter(|c| !c.is_ascii_digit()).collect();
    // Folding drops signs and separators, so the numbers come from the name itself: `Level -1` is
    // not `Level 1`, and `1.2` is not `12`.
    let numbers = name.split(|c: char| !c.is_ascii_digit() && c != '-' && c != '−');
    let numbers = numbers.filter(|part| part.contains(|c: char| c.is_ascii_digit())).map(|part| {
        let digits = part.trim_matches(['-', '−']).trim_start_matches('0');
        let sign = if part.starts_with(['-', '−']) { "-" } else { "" };
        format!(" {sign}{digits}")
    });
    letters + &numbers.collect::<String>()
}

/// Returns the class names that a word such as `columns`, `Stütze` or `IfcColumn` may mean. They are
/// candidates, which a schema need not have.
pub fn class_candidates(text: &str) -> Vec<String> {
    const CLASSES: [(&str, &str); 14] = [
        ("IfcWall", "wand wande"),
        ("IfcColumn", "stutze stutzen saule saulen"),
        ("IfcBeam", "balken trager unterzug unterzuge binder"),
        ("IfcSlab", "decke decken platte platten bodenplatte"),
        ("IfcFooting", "fundament fundamente foundation foundations"),
        ("IfcPile", "pfahl pfahle"),
        ("IfcStair", "treppe treppen"),
        ("IfcRamp", "rampe rampen"),
        ("IfcRoof", "dach dacher"),
        ("IfcDoor", "tur turen"),
        ("IfcWindow", "fenster"),
        ("IfcRailing", "gelander"),
        ("IfcReinforcingElement", "bewehrung rebar rebars reinforcement"),
        ("IfcElementAssembly", "baugruppe baugruppen assembly assemblies"),
    ];
    let plain: String = text.chars().filter(char::is_ascii_alphanumeric).collect();
    let singular = plain.strip_suffix(['s', 'S']).unwrap_or(&plain);
    let english = [plain.clone(), format!("Ifc{plain}"), format!("Ifc{singular}")];
    look_up(&CLASSES, &folded(text)).map_or(english.into(), |class| vec![class.to_owned()])
}

impl PlanSettings {
    /// Returns the names that aliases give to a code, followed by the code itself.
    pub(super) fn expand_alias<'a>(&'a self, code: &'a str) -> Vec<&'a str> {
        self.aliases
            .iter()
            .filter_map(|alias| alias.split_once('='))
            .filter(|(known, _)| known.trim().to_lowercase() == code.to_lowercase())
            .map(|(_, name)| name.trim())
            .chain([code])
            .collect()
    }
}
