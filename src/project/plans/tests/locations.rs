use std::fs;

use super::Fixture;

#[test]
fn a_register_finds_its_files_as_other_systems_spell_them() {
    for (location, warning) in [
        ("Pläne/Süd.dwg", ""),
        (".\\pläne\\SÜD.DWG", ""),
        ("P:\\Bau\\Pläne\\Süd.dwg", "the file Pläne/Süd.dwg is taken for it"),
        ("\\\\server\\Bau\\Pläne\\Süd.dwg", "the file Pläne/Süd.dwg is taken for it"),
    ] {
        let fixture = Fixture::empty();
        let folder = fixture.folder.path().join("Pla\u{308}ne");
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("Su\u{308}d.dwg"), "right").unwrap();
        fs::write(fixture.folder.path().join("Süd.dwg"), "wrong").unwrap();
        let said = fixture.add("register.csv", format!("Plan;File\nS;{location}")).unwrap();
        assert_eq!(fixture.repository.plans().file("S", None, None).unwrap(), b"right");
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{said}");
    }
}

#[test]
fn a_name_with_decomposed_accents_is_the_same_plan() {
    let fixture = Fixture::empty();
    fixture.add("register.csv", "Plan;Index;Positions\nStütze;a;U\u{308}1").unwrap();
    fixture.add("Stu\u{308}tze_b.dwg", "drawing").unwrap();
    assert_eq!(fixture.versions(), "Stütze/a=Ü1 Stütze/b=Ü1");
}
