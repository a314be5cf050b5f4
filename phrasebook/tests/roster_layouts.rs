//! The roster as centres lay it out, in CSV and in workbooks.

mod workbook;

use code15_phrasebook::{DRILL_UNIT, Level, RadioId, Role, Roster};
use workbook::workbook;

fn csv(text: &str) -> Roster {
    Roster::from_bytes(text.as_bytes()).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn xlsx(sheets: &[(&str, &str)]) -> Roster {
    Roster::from_bytes(&workbook(sheets)).unwrap()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    Roster::from_bytes(bytes.as_ref()).unwrap_err().to_string()
}

/// As in `Medic 21=21 22; Medic 4=`.
fn radios(roster: &Roster) -> String {
    let units = roster.units().iter().map(|unit| {
        let ids: Vec<_> = unit.radio_ids.iter().map(RadioId::as_str).collect();
        format!("{}={}", unit.name, ids.join(" "))
    });
    units.collect::<Vec<_>>().join("; ")
}

#[test]
fn the_usual_headings_are_understood() {
    let names = ["Call Sign", "CALLSIGN", "Unit ID", "Unit #", "Unit No.", "Apparatus", "Units"];
    let ids = [
        "Radio",
        "Radio #",
        "Radios",
        "Radio ID(s)",
        "MDC ID",
        "MDC-1200",
        "MDCID",
        "Portable 1",
        "Portable B",
        "Mobile Radio",
        "ISSI",
        "RID",
        "P25 ID",
        "Radio No.",
    ];
    for (name, id) in names.into_iter().flat_map(|name| ids.map(|id| (name, id))) {
        let roster = csv(&format!("{name},{id}\nMedic 21,0021\nDispatch,1\n"));
        assert_eq!(radios(&roster), "Medic 21=0021; Dispatch=1", "{name}, {id}");
        assert!(roster.notes().is_empty() && roster.warnings().is_empty(), "{name}, {id}");
    }
    let roster = csv("Unit,Portable 1,Portable 2,Radio (hex)\nMedic 21,1021 (spare),TBD,2A\n");
    assert_eq!(radios(&roster), "Medic 21=1021 2A");
    assert!(roster.by_radio(&RadioId::decimal(42)).is_some());
}

#[test]
fn a_unit_is_found_by_each_of_its_names_but_never_by_a_bare_number() {
    let roster = csv("Unit ID,Call Sign,Radio\nM21,Medic 21,1021\n");
    assert_eq!(roster.unit("M21").unwrap().name, "Medic 21");
    let roster = csv("Unit ID,Call Sign,Radio\n15,Medic 21,1021\n");
    assert!(roster.unit("15").is_none());
    assert_eq!(radios(&roster), "Medic 21=1021");
    assert!(roster.warnings()[0].starts_with("the column \"Unit ID\" is ignored"));
}

#[test]
fn a_column_that_only_sounds_like_radios_gives_nobody_a_radio() {
    let roster = csv("unit,radio_id,Radio,Mobile,Portables,Call Sign,Radio Serial,Station,\n\
                      Medic 1,11,APX 6000,780-555-0101,2,WQAB123,4411,North,x\n\
                      Medic 2,12,APX 6000,(780) 555 0102,2,WQAB123,4412,North,\n\
                      Medic 3,13,XTS 5000,7805550103,2,WQAB123,4413,South,\n");
    assert_eq!(radios(&roster), "Medic 1=11; Medic 2=12; Medic 3=13");
    let said = [roster.notes(), &roster.warnings()].concat().join("\n");
    for column in ["Radio", "Mobile", "Portables", "Call Sign", "Radio Serial", "Station"] {
        assert!(said.contains(&format!("the column \"{column}\" is ignored")), "{column}: {said}");
    }
    assert!(said.contains("column I is ignored"), "{said}");
}

#[test]
fn a_roster_with_no_radios_is_warned_of() {
    let roster = csv("Unit,Walkie\nMedic 21,0021\n");
    assert_eq!(roster.notes(), ["the column \"Walkie\" is ignored"]);
    assert!(roster.warnings()[0].starts_with("no unit has a radio ID"));
}

#[test]
fn a_unit_may_have_a_row_for_each_radio() {
    let roster = csv("Call Sign,Radio,Level\nDispatch,1,\nMedic 21,1021,EMT\nMedic 4,1004,\n\
                      MEDIC-21,1022,Paramedic\nMedic 21,1021,EMT\n");
    assert_eq!(radios(&roster), "Dispatch=1; Medic 21=1021 1022; Medic 4=1004");
    assert_eq!(roster.units()[0].role, Role::Dispatch);
    assert_eq!(roster.units()[1].level, Some(Level::Als));
    // It may be a spare, and a radio on the wrong unit could clear that unit's check.
    assert!(refusal("Unit,Radio\nMedic 21,1\n,2\n").starts_with("row 3: the `unit` cell is empty"));
    assert!(refusal("Unit,Radio\nMedic 21,1\nMedic 4,1\n").contains("belongs to both"));
    assert!(refusal("Unit,Radio\nMedic 21,1.20E+04\n").contains("turned into a number"));
    assert!(refusal(format!("Unit\n{DRILL_UNIT}\n")).contains("kept for drills"));
}

#[test]
fn levels_are_read_in_a_centres_words() {
    let als =
        ["Paramedic", "EMT-P", "ACP", "CCT", "ALS1", "Advanced Life Support", "Critical Care"];
    let bls = ["EMT", "EMT-B", "PCP", "Primary Care Paramedic", "Advanced EMT", "ILS", "Basic"];
    for (wordings, level) in [(als, Level::Als), (bls, Level::Bls)] {
        for wording in wordings {
            let roster = csv(&format!("Unit,Level of Care\nMedic 21,{wording}\n"));
            assert_eq!(roster.units()[0].level, Some(level), "{wording}");
        }
    }
    let roster = csv("Unit,Radio,Level\nCar 1,1,Supervisor\nDispatch,2,\n");
    assert_eq!(roster.warnings(), ["row 2: the level \"Supervisor\" is ignored: write ALS or BLS"]);
}

#[test]
fn a_footer_is_named_and_is_no_unit() {
    let footers = [
        "Total,2,",
        "TOTAL: 2 units,,",
        ",Grand total,2",
        "Total units,2,,,extra",
        "Printed 3 March 2026,,",
        "Page 1 of 1",
    ];
    for footer in footers {
        let roster = csv(&format!("Unit,Radio,Level\nTotal Care 5,5,\nMedic 4,,\n\n{footer}\n"));
        assert_eq!(radios(&roster), "Total Care 5=5; Medic 4=", "{footer}");
        assert!(roster.notes()[0].starts_with("row 5 is not a unit"), "{footer}");
    }
}

#[test]
fn a_workbook_with_a_title_and_merged_cells_reads_as_it_looks() {
    let roster = xlsx(&[(
        "Fleet",
        "County EMS radio list\n\n\
         Call Sign|Radios||Station\n\
         |Portable|Serial\n\
         North district\n\
         Medic 21|0021|555|North\n\
         |2A5C|556\n\
         Medic 4|107-1772\n\
         Total|3\n\
         merge A1:D1\nmerge A3:A4\nmerge B3:C3\nmerge D3:D4\nmerge A5:D5\nmerge A6:A7",
    )]);
    assert_eq!(radios(&roster), "Medic 21=21 2A5C; Medic 4=107-1772");
    assert_eq!(roster.by_radio(&RadioId::mdc(0x0021)).unwrap().name, "Medic 21");
    let notes = roster.notes().join("\n");
    for part in ["row 5 of the sheet \"Fleet\" is not a unit", "row 9", "\"Serial\"", "\"Station\""]
    {
        assert!(notes.contains(part), "{part}: {notes}");
    }
}

#[test]
fn every_sheet_of_units_is_read_and_every_other_is_named() {
    let (north, south) = ("Unit|Radio\nMedic 21|1021", "Portable|Call Sign\n1004|Medic 4");
    let roster = xlsx(&[
        ("Read me", "Ask the radio shop before changing this"),
        ("North", north),
        (".2024", "Unit|Radio\nMedic 9|1021"),
        ("Repairs", "Unit|Fault\nMedic 99|Aerial"),
        ("South", south),
    ]);
    assert_eq!(radios(&roster), "Medic 21=1021; Medic 4=1004");
    let said = [roster.notes(), &roster.warnings()].concat().join("\n");
    for sheet in ["Read me", ".2024", "Repairs"] {
        assert!(said.contains(&format!("the sheet \"{sheet}\" is ignored")), "{said}");
    }
    assert_eq!(radios(&xlsx(&[("North", north), ("ROSTER", south)])), "Medic 4=1004");
    assert_eq!(
        refusal(workbook(&[("North", north), ("Old", "Unit|Radio\nMedic 9|1021")])),
        "radio ID 1021 belongs to both \"Medic 21\" (row 2 of the sheet \"North\") and \
         \"Medic 9\" (row 2 of the sheet \"Old\")"
    );
}

#[test]
fn a_damaged_or_huge_workbook_is_refused_with_its_cause() {
    let whole = workbook(&[("Units", "Unit|Radio\nMedic 21|1021")]);
    for length in (4..whole.len() - 2).step_by(37) {
        assert!(refusal(&whole[..length]).contains("not a whole .xlsx workbook"), "{length}");
    }
    let far: String = (3..400).map(|row| format!("at XFD{row}\n")).collect();
    for (bytes, cause) in [
        (b"\xD0\xCF\x11\xE0\xA1\xB1".to_vec(), "old .xls workbook"),
        (workbook(&[("Units", "")]), "the roster is empty"),
        (workbook(&[("Units", "Unit|Radio\nMedic 21|12E30")]), "turned into a number"),
        (workbook(&[("Units", &format!("Unit\nMedic 21\n{far}"))]), "too many cells"),
        (workbook(&[(&" ".repeat(65 << 20), "Unit\nMedic 21")]), "unpack to at most 64 MiB"),
    ] {
        assert!(refusal(&bytes).contains(cause), "{cause}: {}", refusal(&bytes));
    }
    let corner = "Unit|Radio\nMedic 21|1021\nat XFD1048576\nmerge B2:B2\nmerge C1:XFD1048575";
    assert_eq!(radios(&xlsx(&[("Units", corner)])), "Medic 21=1021");
}

#[test]
fn units_side_by_side_are_never_made_one() {
    for text in [
        "Call Sign,Radio,Call Sign,Radio\nMedic 21,21,Medic 50,50",
        "Call Sign,Call Sign\nMedic 21,Rescue",
        "Radio,Call Sign,Radio,Call Sign\n21,Medic 21,50,Medic 50",
        "Call Sign,Radio,Backup Unit,Radio\nMedic 21,21,Medic 50,50",
        "Call Sign,Radio,Partner,Radio\nMedic 21,21,Engine 21,50",
        "Call Sign,Portable,Unit ID,Mobile\nMedic 21,21,Engine 5,50",
        "Unit,Radio ID,Backup Unit,Radio ID\nMedic 21,21,Medic 50,50",
    ] {
        assert!(refusal(text).contains("side by side"), "{text}");
    }
    let roster = csv("unit,radio_id,Call Sign,Radio\nMedic 21,21,Medic 50,50\n");
    assert_eq!((radios(&roster).as_str(), roster.unit("Medic 50")), ("Medic 21=21", None));
    assert!(roster.warnings()[0].contains("side by side"));
    for text in [
        "Call Sign,Portable,Unit ID,Mobile\nMedic 21,21,M21,22",
        "Call Sign,Portable,Vehicle,Mobile\nMedic 21,21,Ford F450,22",
        "Call Sign,Radio,Model,Radio,Model\nMedic 21,21,APX 6000,22,APX 4500",
        "unit,spoken,radio_id,spoken,Radio\nMedic 21,Mike 21,21,Car 5,22",
    ] {
        assert_eq!(radios(&csv(text)), "Medic 21=21 22", "{text}");
    }
}

#[test]
fn what_may_be_misread_is_refused_or_warned_of() {
    assert!(refusal("Call Sign,Radio\nMedic 21,\"1,021\"").contains("one radio ID or several"));
    for (text, read, warning) in [
        ("Call Sign,Radio\nMedic 21,\"101,102\"", "Medic 21=101 102", "several radio IDs"),
        ("Call Sign,Radio\nMedic 21,21\nMedic 4,APX6000", "Medic 21=21; Medic 4=", "not a radio"),
        ("Unit,Radio ID\nMedic 4,APX6000", "Medic 4=APX6000", "does not look like one"),
        ("Unit,Radio\nMedic 21,21\nComms,1", "Medic 21=21; Comms=1", "listed as dispatch's"),
    ] {
        let roster = csv(text);
        assert_eq!(radios(&roster), read);
        assert!(roster.warnings()[0].contains(warning), "{:?}", roster.warnings());
    }
    let roster = csv("Call Sign,Radio\nEMS Dispatch,1\nMedic 21,\"101, 102\"\n");
    assert_eq!((roster.units()[0].role, roster.warnings().len()), (Role::Dispatch, 0));
}
