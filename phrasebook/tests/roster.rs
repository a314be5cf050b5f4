//! The roster as people save it.

use code15_phrasebook::{Level, RadioId, Role, Roster};

const CLEAN: &str = "unit,radio_id,role,spoken,level\nDispatch,0001,dispatch,,\nMédic 21,0021 2A5C,crew,Medic 21,ALS\n";

fn refusal(csv: &str) -> String {
    Roster::from_csv(csv.as_bytes()).unwrap_err().to_string()
}

#[test]
fn every_way_of_saving_reads_the_same() {
    let clean = Roster::from_csv(CLEAN.as_bytes()).unwrap();
    let medic = clean.by_radio(&RadioId::mdc(0x2A5C)).unwrap();
    assert_eq!(
        (medic.name.as_str(), medic.role, medic.level),
        ("Médic 21", Role::Crew, Some(Level::Als))
    );
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{CLEAN}");
    let saved: [Vec<u8>; 12] = [
        marked.clone().into(),
        utf16(&marked.replace(',', "\t"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.replace(',', ";").replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        format!("sep=,\nUnits, December,,,\n\n{}", CLEAN.replace('\n', "\n,,,,\n\n")).into(),
        CLEAN.replace("unit,radio_id", " UNIT , Radio ID").replace("crew", "Crew").into(),
        CLEAN.replace("0001", "1.0").replace("0021 2A5C", "21\u{a0}2a5c").into(),
        CLEAN.replace("0001", "\"=\"\"0001\"\"\"").into(),
        CLEAN.replace('\n', ",notes\n").into(),
    ];
    for (place, bytes) in saved.iter().enumerate() {
        assert_eq!(Roster::from_csv(bytes).unwrap().units(), clean.units(), "variant {place}");
    }
}

#[test]
fn a_unit_is_found_however_it_is_written() {
    let roster = Roster::from_csv(CLEAN.as_bytes()).unwrap();
    for name in ["Médic 21", "MEDIC21", "medic twenty-one"] {
        assert_eq!(roster.unit(name).unwrap().name, "Médic 21");
    }
    assert!(roster.unit("Medic 2").is_none());
}

#[test]
fn a_shared_radio_or_call_sign_names_both_rows() {
    assert_eq!(
        refusal("Title\nunit,radio_id\nMedic 21,0021\n\nMedic 31,21\n"),
        "radio ID 21 belongs to both \"Medic 21\" (row 3) and \"Medic 31\" (row 5)"
    );
    assert!(
        refusal("unit\nMedic 21\nmedic two one\n")
            .contains("(row 2) and \"medic two one\" (row 3)")
    );
}

#[test]
fn a_bad_roster_names_its_fault() {
    let many: String = (0..20_001).map(|n| format!("Medic {n}\n")).collect();
    for (csv, cause) in [
        ("", "empty"),
        ("name,id\nMedic 21,1\n", "no `unit` column"),
        ("unit\n", "no units"),
        ("unit,role\nMedic 21,boss\n", "row 2: the role \"boss\""),
        ("unit,level\nMedic 21,XLS\n", "row 2: the level"),
        ("unit,radio_id\n,21\n", "row 2: the `unit` cell is empty"),
        ("unit,radio_id\nMedic 21,1.20E+04\n", "turned into a number"),
        ("unit,radio_id\nMedic 21,21,22\n", "more cells than the header"),
        ("unit,radio_id\n\"Medic 21,21\nMedic 31,31\n", "quotation mark"),
        ("PK\u{3}\u{4}", "save it as CSV"),
        (&format!("unit\n{many}"), "at most 20000 units"),
        (&"x".repeat(5 << 20), "at most 4 MiB"),
    ] {
        assert!(refusal(csv).contains(cause), "{cause}: {}", refusal(csv));
    }
}

#[test]
fn an_id_that_states_its_notation_is_found_in_either() {
    let csv = b"unit,radio_id\nMedic 21,dec:33\nMedic 31,dec:21\nMedic 4,0x0100\nMedic 5,0050\nDispatch,1\n";
    let roster = Roster::from_csv(csv).unwrap();
    let unit = |id| roster.by_radio(&id).map(|unit| unit.name.as_str());
    assert_eq!(unit(RadioId::mdc(0x21)), Some("Medic 21"));
    assert_eq!(unit(RadioId::decimal(21)), Some("Medic 31"));
    assert_eq!(unit(RadioId::mdc(0x33)), None);
    assert_eq!(unit(RadioId::decimal(256)), Some("Medic 4"));
    assert_eq!(unit(RadioId::decimal(100)), None);
    assert_eq!([unit(RadioId::decimal(50)), unit(RadioId::mdc(0x50))], [Some("Medic 5"); 2]);
    assert_eq!(roster.warnings(), [""; 0]);
}

#[test]
fn two_ids_that_may_be_one_radio_are_warned_of() {
    let warnings = |rows: &str| {
        Roster::from_csv(format!("unit,radio_id\nDispatch,1\n{rows}").as_bytes())
            .unwrap()
            .warnings()
    };
    let [warning] = &warnings("Medic 21,33\nMedic 31,21\n")[..] else { panic!("not one warning") };
    assert!(warning.contains("21 of Medic 31") && warning.contains("33 of Medic 21"), "{warning}");
    assert!(warnings("Medic 15,0015\nMedic 21,0021\n").is_empty());
    assert!(warnings("Medic 21,33 0021\n").is_empty());
}

#[test]
fn the_same_digits_in_two_notations_are_two_radios() {
    let csv = b"unit,radio_id\nMedic 21,0x0021 0x1021\nMedic 15,dec:21 dec:1021\nDispatch,1\n";
    let roster = Roster::from_csv(csv).unwrap();
    let unit = |id: &str| roster.by_radio(&id.parse().unwrap()).map(|unit| unit.name.as_str());
    assert_eq!(["0x21", "dec:33", "0021", "0x1021"].map(unit), [Some("Medic 21"); 4]);
    assert_eq!(["dec:21", "0x15", "21", "dec:1021"].map(unit), [Some("Medic 15"); 4]);
    assert_eq!(["021", "1021"].map(unit), [None; 2]);
    assert_eq!(roster.warnings(), [""; 0]);
    assert!(refusal("unit,radio_id\nMedic 21,0x21\nMedic 15,21\n").contains("belongs to both"));
}
