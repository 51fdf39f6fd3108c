use std::collections::BTreeSet;

use oxigraph::io::RdfFormat;
use oxigraph::model::dataset::CanonicalizationAlgorithm;
use oxigraph::store::Store;

use crate::testing::{
    HOUSE, HOUSE_B, document, mutated, read, room, scrambled, step_file, to_step, written,
};
use crate::{Choices, Diff, DiffFormat, Document, Format, Merge, Patch, Side, Warnings};

fn diff(old: &Document, new: &Document) -> Diff {
    Diff::between(old, new, &mut Warnings::new()).unwrap()
}

/// Writes the exact difference in a format.
fn exact(old: &Document, new: &Document, format: DiffFormat) -> String {
    let mut bytes = Vec::new();
    diff(old, new).write(format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn apply(patch: &str, base: &Document, reverse: bool) -> crate::Result<Document> {
    let patch = Patch::from_slice("patch", patch.as_bytes())?;
    let patch = if reverse { patch.reversed() } else { patch };
    patch.apply(base, &mut Warnings::new())
}

/// Reads a STEP file, and gives its records other numbers and another order.
fn renumbered(file: &str, seed: u64) -> Document {
    document(&to_step(&scrambled(&read(file), seed)))
}

fn rows(patch: &str) -> Vec<&str> {
    patch.lines().filter(|line| line.starts_with("A ") || line.starts_with("D ")).collect()
}

#[test]
fn a_patch_applies_reverses_and_stays_the_same_however_the_files_are_numbered() {
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let old = mutated(HOUSE, &mut random);
        let new = mutated(if seed % 4 == 0 { HOUSE_B } else { &old }, &mut random);
        let patch = exact(&document(&old), &renumbered(&new, seed), DiffFormat::Patch);
        let applied = apply(&patch, &renumbered(&old, seed + 1), false)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert!(diff(&document(&new), &applied).is_empty(), "seed {seed}");
        assert_eq!(
            exact(&renumbered(&old, seed + 2), &applied, DiffFormat::Patch),
            patch,
            "seed {seed}"
        );
        let restored = apply(&patch, &renumbered(&new, seed + 3), true)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert!(diff(&document(&old), &restored).is_empty(), "seed {seed}");
    }
}

#[test]
fn a_changed_value_is_one_deleted_and_one_added_row() {
    for edit in [
        ("'F90'", "'F30'"),
        ("(2.,0.,0.)", "(2.,1.,0.)"),
        (".SOLIDWALL.", ".SHEAR."),
        ("FILE_NAME(''", "FILE_NAME('b'"),
    ] {
        let patch = exact(
            &document(&room(&[])),
            &renumbered(&room(&[]).replace(edit.0, edit.1), 1),
            DiffFormat::Patch,
        );
        assert_eq!(rows(&patch).iter().map(|row| &row[..1]).collect::<String>(), "DA", "{patch}");
    }
}

#[test]
fn inserting_into_a_long_list_changes_a_few_rows_and_applies_both_ways() {
    let list = |inserted: &str| {
        let points = |range: std::ops::Range<u32>| {
            range.map(|n| format!("({n}.,0.)")).collect::<Vec<_>>().join(",")
        };
        room(&[
            ("(#36));\n", "(#80));\n"),
            (
                "",
                &format!(
                    "#80=IFCCARTESIANPOINTLIST2D(({}{inserted},{}));",
                    points(0..5),
                    points(5..2000)
                ),
            ),
        ])
    };
    let old = document(&list(""));
    let new = document(&list(",(0.5,0.5)"));
    let patch = exact(&old, &new, DiffFormat::Patch);
    assert_eq!(rows(&patch).len(), 14);
    assert!(diff(&apply(&patch, &old, false).unwrap(), &new).is_empty());
    assert!(diff(&apply(&patch, &new, true).unwrap(), &old).is_empty());
}

#[test]
fn a_patch_crosses_schemas() {
    let [old, new] =
        ["IFC4", "IFC4X3_ADD2"].map(|schema| document(&step_file(schema, crate::testing::ROOM)));
    let applied = apply(&exact(&old, &new, DiffFormat::Patch), &old, false).unwrap();
    assert!(diff(&applied, &new).is_empty());
}

#[test]
fn a_wrong_base_is_refused_with_what_differs() {
    let new = document(&room(&[("'F90'", "'F30'")]));
    let patch = exact(&document(&room(&[])), &new, DiffFormat::Patch);
    let refusal =
        |patch: &str, base: &Document| apply(patch, base, false).err().unwrap().to_string();
    assert!(
        refusal(&patch, &document(&room(&[("'F90'", "'F60'")])))
            .contains(r#"#hasString> "F90" is not there"#)
    );
    assert!(
        refusal(&patch, &document(&room(&[("'Door'", "'Gate'")])))
            .contains("the rest of the file differs")
    );
    assert_eq!(
        refusal(&patch, &new),
        "patch: the patch is not for file, which is what it leads to"
    );
    assert!(
        refusal(&patch.replace("F30", "F31"), &document(&room(&[]))).contains("damaged or edited")
    );
    assert!(refusal(&patch.replace("TC .\n", ""), &new).contains("cut off"));
    assert!(
        refusal(&patch.replace("naming \"1\"", "naming \"2\""), &new).contains("naming scheme")
    );
}

#[test]
fn a_file_with_another_header_takes_the_patch_and_keeps_its_header() {
    let with_name = |name: &str, edits| {
        document(&room(edits).replace("FILE_NAME(''", &format!("FILE_NAME('{name}'")))
    };
    let patch =
        exact(&with_name("a", &[]), &with_name("b", &[("'F90'", "'F30'")]), DiffFormat::Patch);
    let applied = apply(&patch, &with_name("mine", &[]), false).unwrap();
    assert!(diff(&applied, &with_name("mine", &[("'F90'", "'F30'")])).is_empty());
}

fn store_of(document: &Document) -> Store {
    let store = Store::new().unwrap();
    store.load_from_slice(RdfFormat::NTriples, &written(document, Format::NTriples)).unwrap();
    store
}

/// Returns the quads of a store with canonical blank node labels, so that stores can be compared.
fn canonical(store: &Store) -> BTreeSet<String> {
    let mut dataset: oxigraph::model::Dataset = store.iter().map(Result::unwrap).collect();
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset.iter().map(|quad| quad.to_string()).collect()
}

#[test]
fn the_update_the_patch_and_trig_say_the_same() {
    let old = document(HOUSE);
    let new = document(HOUSE_B);
    let updated = store_of(&old);
    let patch = exact(&old, &new, DiffFormat::Patch);
    updated.update(exact(&old, &new, DiffFormat::Sparql).as_str()).unwrap();
    let bare = rows(&patch).join("\n");
    let replayed = apply(&bare, &document(&written(&old, Format::NTriples)), false).unwrap();
    assert_eq!(canonical(&updated), canonical(&store_of(&replayed)));
    assert!(diff(&replayed, &new).is_empty());
    let trig = Store::new().unwrap();
    trig.load_from_slice(RdfFormat::TriG, &exact(&old, &new, DiffFormat::TriG)).unwrap();
    let row = |quad: oxigraph::model::Quad| {
        let sign = [("/added>", 'A'), ("/removed>", 'D')]
            .into_iter()
            .find(|(end, _)| quad.graph_name.to_string().ends_with(end))?
            .1;
        Some(format!("{sign} {} .", oxigraph::model::Triple::from(quad)))
    };
    let found: BTreeSet<_> = trig.iter().filter_map(|quad| row(quad.unwrap())).collect();
    assert_eq!(found, rows(&patch).into_iter().map(str::to_owned).collect());
}

#[test]
fn the_push_out_rule_has_paths_context_and_glue() {
    let edits = [
        ("5.,0.2", "5.,0.3"),
        ("(#62,#63)", "(#62,#63,#80)"),
        ("", "#80=IFCPROPERTYSINGLEVALUE('New',$,IFCBOOLEAN(.T.),$);"),
    ];
    let rule = exact(&document(&room(&[])), &document(&room(&edits)), DiffFormat::Dpo);
    let lines: Vec<_> = rule.lines().filter(|line| !line.contains("\"excerpt\"")).collect();
    insta::assert_snapshot!(lines.join("\n"));
}

const PEOPLE: &str = "@prefix : <urn:x:> . :a :name 'A' ; :address _:one , _:two . _:one :city 'Bern' ; :zip 3000 . _:two :city 'Graz' . :b :name 'B' .";

#[test]
fn renamed_blank_nodes_are_no_change() {
    let old = document(PEOPLE);
    let renamed = PEOPLE.replace("_:one", "_:x").replace("_:two", "_:one");
    assert!(diff(&old, &document(&renamed)).is_empty());
    let new = document(&renamed.replace("3000", "3001").replace("'B'", "[ :text 'B' ]"));
    let patch = exact(&old, &new, DiffFormat::Patch);
    assert_eq!(rows(&patch).len(), 5);
    assert!(diff(&apply(&patch, &document(&renamed), false).unwrap(), &new).is_empty());
    assert!(diff(&apply(&patch, &new, true).unwrap(), &old).is_empty());
    let updated = store_of(&old);
    updated.update(exact(&old, &new, DiffFormat::Sparql).as_str()).unwrap();
    assert_eq!(canonical(&updated), canonical(&store_of(&new)));
}

#[test]
fn other_tools_patches_apply_with_transactions_aborts_and_prefixes() {
    let patch = "H id <uuid:1> .\n# a comment\nTX .\nPA \"y\" \"urn:y:\" .\nPD \"\" .\nD <urn:x:a> <urn:x:p> \"a . b\"@en .\n\
        A <_:n> <urn:y:p> 1 <urn:g> .\nTC .\nTX .\nA <urn:x:lost> <urn:x:p> 2 .\nPA z <urn:z:> .\nTA .\nA _:n <urn:x:p> <urn:y:o>.";
    let base = document("@prefix : <urn:x:> . :a :p 'a . b'@en , 0 .");
    let result = apply(patch, &base, false).unwrap();
    assert_eq!(
        written(&result, Format::TriG),
        "@prefix y: <urn:y:> .\n<urn:x:a> <urn:x:p> 0 .\n_:n <urn:x:p> y:o .\n<urn:g> {\n\t_:n y:p 1 .\n}\n"
    );
    assert!(diff(&apply(patch, &result, true).unwrap(), &base).is_empty());
    assert_eq!(
        apply("TX .\nA <urn:a> <urn:b> .\nTC .", &base, false).err().unwrap().line(),
        Some(2)
    );
}

#[test]
fn graphs_merge_triple_by_triple() {
    let merge = |ours: &str, theirs: &str, choices: Choices| {
        Merge::of(
            &document(PEOPLE),
            &document(ours),
            &document(theirs),
            &choices,
            &mut Warnings::new(),
        )
        .unwrap()
    };
    let ours = PEOPLE.replace("3000", "3001");
    let theirs = PEOPLE.replace("Bern", "Biel").replace("_:one", "_:x");
    let both = document(&ours.replace("Bern", "Biel"));
    assert!(diff(&merge(&ours, &theirs, Choices::default()).document.unwrap(), &both).is_empty());
    let other = PEOPLE.replace("3000", "3002");
    let without_b = PEOPLE.replace(":b :name 'B' .", "");
    let linked = PEOPLE.to_owned() + " :a :knows :b .";
    for (ours, theirs, iri) in [(&ours, &other, "urn:x:a"), (&without_b, &linked, "urn:x:b")] {
        assert_eq!(
            merge(ours, theirs, Choices::default())
                .conflicts
                .iter()
                .map(|c| &c.iri)
                .collect::<Vec<_>>(),
            [iri]
        );
        for (side, expected) in [(Side::Ours, ours), (Side::Theirs, theirs)] {
            let settled =
                merge(ours, theirs, Choices::default().with_preference(side)).document.unwrap();
            assert!(diff(&settled, &document(expected)).is_empty());
        }
    }
}

#[test]
fn a_patch_is_read_as_jena_reads_it() {
    let patch = "H \"id\" <uuid:1>.#one\nTB.\nPA \"y\" <urn:y:> <urn:g>.\nA<urn:x:a><urn:y:p>\"#\\\\\"^^<urn:y:t>.#two\n\
        A _:n <urn:y:p>\"a\"@en.A <urn:x:a> <urn:y:p> 1.5.\nD <urn:x:a> <urn:x:p> 0.\nTC.\n\
        H id <uuid:2> .\nH prev <uuid:1> .\nZ .";
    let result = apply(patch, &document("<urn:x:a> <urn:x:p> 0 ."), false).unwrap();
    let expected = r##"@prefix y: <urn:y:> . <urn:x:a> y:p "#\\"^^y:t , 1.5 . [] y:p "a"@en ."##;
    assert!(diff(&result, &document(expected)).is_empty());
}

#[test]
fn a_patch_with_rows_that_would_be_skipped_or_misread_is_refused() {
    let old = document(&room(&[]));
    let new = document(&room(&[("'F90'", "'F30'")]));
    let ours = exact(&old, &new, DiffFormat::Patch);
    let row = "A <urn:a> <urn:b> <urn:c>";
    for (patch, expected) in [
        (format!("{ours}H id <uuid:1> .\n{row} ."), "mixes Purlin's patches"),
        (
            ours.replace("TC .", &format!("{row} <urn:g> .\nTC .")),
            "no header is about this row's graph",
        ),
        (format!("{ours}H id <uuid:1> ."), "cut off"),
        (
            format!("H id <uuid:2> .\n{row} .\nH id <uuid:1> .\nH prev <uuid:0> .\n{row} ."),
            "out of order",
        ),
        ("PA \"a b\" <urn:a> .".to_owned(), "cannot be a prefix"),
        ("PA a \"x> y\" .".to_owned(), "is no IRI"),
        (ours.replace("TX .", "H cells \"a before 1 1-99999999\" .\nTX ."), "exceeds the limit"),
    ] {
        let error = apply(&patch, &old, false).err().unwrap().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn patches_name_blank_nodes_as_the_file_does() {
    for label in ["r1", "c9a1f3b2d4e5460f8a7b6c5d4e3f2a1b", "a1f3b2d4e5460f8a7b"] {
        let file = |count: u8| {
            let text = format!("@prefix : <urn:x:> . :a :p _:{label}, [] . _:{label} :n {count} .");
            crate::testing::document(&text)
        };
        let mut warnings = Warnings::new();
        let mut own = Vec::new();
        let diff = Diff::between(&file(1), &file(2), &mut warnings).unwrap();
        diff.write(DiffFormat::Patch, &mut own).unwrap();
        let own = String::from_utf8(own).unwrap();
        assert!(own.contains(&format!("D _:{label} <urn:x:n> ")), "{own}");
        // Without its headers the patch is applied row by row, as another tool would.
        let foreign = &own[own.find("TX .").unwrap()..];
        for text in [&own, foreign] {
            let patch = Patch::from_slice("patch", text.as_bytes()).unwrap();
            let result = patch.apply(&file(1), &mut warnings).unwrap();
            assert!(Diff::between(&file(2), &result, &mut warnings).unwrap().is_empty(), "{text}");
        }
    }
}
