//! The words that offices use for plan types, storeys and element types.

use unicode_normalization::UnicodeNormalization;

use super::PlanSettings;

/// macOS stores an accent apart from its letter. A name from there is the same name.
pub fn composed(text: &str) -> String {
    text.nfc().collect()
}

/// In lower case, with letters and digits only, and with German letters spelled plainly.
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

fn look_up<'a>(table: &[(&'a str, &str)], word: &str) -> Option<&'a str> {
    table.iter().find(|(_, words)| words.split(' ').any(|known| known == word)).map(|row| row.0)
}

/// One of the five usual types where the text means one, and else the text.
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

/// Equal for spellings of one storey, such as `1. Obergeschoss` and `OG1`.
pub fn storey_key(name: &str) -> String {
    const SHORT: [(&str, &str); 6] = [
        ("erdgeschoss", "eg"),
        ("obergeschoss", "og"),
        ("untergeschoss", "ug"),
        ("kellergeschoss", "kg"),
        ("dachgeschoss", "dg"),
        ("groundfloor", "gf"),
    ];
    let word = SHORT.iter().fold(folded(name), |word, (long, short)| word.replace(long, short));
    let letters: String = word.chars().filter(|c| !c.is_ascii_digit()).collect();
    // `Level -1` is not `Level 1`, and `1.2` is not `12`.
    let numbers = name.split(|c: char| !c.is_ascii_digit() && c != '-' && c != '−');
    let numbers = numbers.filter(|part| part.contains(|c: char| c.is_ascii_digit())).map(|part| {
        let digits = part.trim_matches(['-', '−']).trim_start_matches('0');
        format!("{}{digits}", if part.starts_with(['-', '−']) { " -" } else { " " })
    });
    letters + &numbers.collect::<String>()
}

/// The keywords of the classes that a word such as `columns`, `Stütze` or `IfcColumn` may mean.
pub fn classes(text: &str) -> Vec<String> {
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
    /// What a code stands for, which without an alias is the code itself.
    pub(super) fn meanings<'a>(&'a self, code: &'a str) -> Vec<&'a str> {
        let pairs = self.aliases.iter().filter_map(|alias| alias.split_once('='));
        let own = pairs.filter(|(known, _)| known.trim().to_lowercase() == code.to_lowercase());
        own.map(|(_, name)| name.trim()).chain([code]).collect()
    }
}
