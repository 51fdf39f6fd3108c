use std::fs;

use super::Site;

#[test]
fn a_register_finds_its_files_as_other_systems_spell_them() {
    for (location, warning) in [
        ("Pläne/Süd.dwg", ""),
        (".\\pläne\\SÜD.DWG", ""),
        ("P:\\Bau\\Pläne\\Süd.dwg", "the file Pläne/Süd.dwg is taken for it"),
        ("\\\\server\\Bau\\Pläne\\Süd.dwg", "the file Pläne/Süd.dwg is taken for it"),
    ] {
        let site = Site::empty();
        let folder = site.folder.path().join("Pla\u{308}ne");
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("Su\u{308}d.dwg"), "right").unwrap();
        fs::write(site.folder.path().join("Süd.dwg"), "wrong").unwrap();
        let said = site.add("register.csv", format!("Plan;File\nS;{location}")).unwrap();
        assert_eq!(site.repository.plans().file("S", None, None).unwrap(), b"right");
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{said}");
    }
}

#[test]
fn a_name_with_decomposed_accents_is_the_same_plan() {
    let site = Site::empty();
    site.add("register.csv", "Plan;Index;Positions\nStütze;a;U\u{308}1").unwrap();
    site.add("Stu\u{308}tze_b.dwg", "drawing").unwrap();
    assert_eq!(site.versions(), "Stütze/a=Ü1 Stütze/b=Ü1");
}
