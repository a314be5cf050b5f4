use std::time::Duration;

use code15_phrasebook::Roster;
use jiff::tz::{TimeZone, offset};
use serde_json::{Value, json};

use super::{Call, Turn, Unreadable};
use crate::SAMPLE_RATE;
use crate::mdc::Packet;

const START: i64 = 1_772_366_400;

fn roster(rows: &str) -> Roster {
    Roster::from_csv(format!("unit,radio_id,role\nDispatch,1,dispatch\n{rows}").as_bytes()).unwrap()
}

fn turns(mut fields: Value, samples: &[f32], roster: &Roster) -> Vec<Turn> {
    (fields["talkgroup"], fields["start_time"]) = (7.into(), START.into());
    Call::from_fields(fields.as_object().unwrap()).unwrap().turns(samples, roster)
}

/// Each turn of four seconds of audio as `RADIO START+LENGTH`, with `?` if it is partly named.
fn cut(fields: Value) -> String {
    let describe = |Turn { transmission: it, is_partly_named, .. }: &Turn| {
        let radio = it.radio_id.as_ref().map_or("-", |id| id.as_str());
        let (start, length) = (it.start.as_secs_f32(), it.duration().as_secs_f32());
        format!("{radio}{} {start}+{length}", if *is_partly_named { "?" } else { "" })
    };
    let turns = turns(fields, &vec![0.0; 4 * SAMPLE_RATE as usize], &roster(""));
    turns.iter().map(describe).collect::<Vec<_>>().join(", ")
}

#[test]
fn entries_are_cut_only_where_the_radio_changes_or_time_passes() {
    // The radio, its position and its time.
    type Entry = (i32, f64, i64);
    let cases: [(&[Entry], &str); 12] = [
        (&[(21, 0.0, 0), (21, 2.5, 2)], "21 0+4"),
        (&[(21, 0.0, 0), (21, 2.0, 3)], "21 0+4"),
        (&[(21, 0.0, 0), (21, 2.0, 5)], "21 0+2, 21 5+2"),
        (&[(1, 0.0, 0), (21, 2.0, 2)], "1 0+2, 21 2+2"),
        (&[(-1, 0.0, 0), (21, 0.25, 0)], "21 0+4"),
        (&[(-1, 0.0, 0), (21, 1.0, 1)], "21? 0+4"),
        (&[(21, 0.0, 0), (0, 3.0, 3)], "21? 0+4"),
        (&[(-1, 0.0, 0), (21, 1.0, 4)], "- 0+1, 21 4+3"),
        (&[(21, 0.0, 0), (99, 2.0, 2), (21, 2.25, 2)], "21 0+4"),
        (&[(1, 0.0, 0), (-1, 1.0, 1), (21, 2.0, 2)], "1 0+1, 21? 1+3"),
        (&[(21, 0.0, 0), (-1, 1.0, 1), (1, 2.0, 2)], "21? 0+2, 1 2+2"),
        (&[(21, 0.0, 0), (-1, 1.0, 1), (31, 2.0, 2)], "21? 0+2, 31? 1+3"),
    ];
    for (entries, expected) in cases {
        let entry =
            |(src, pos, time): &Entry| json!({"src": src, "pos": pos, "time": START + time});
        let list: Vec<_> = entries.iter().map(entry).collect();
        assert_eq!(cut(json!({"srcList": list})), expected, "{entries:?}");
    }
}

#[test]
fn frequencies_give_the_times_that_sources_lack() {
    let frequencies = json!([{"pos": 0, "time": START}, {"pos": 2, "time": START + 9}]).to_string();
    let sources = r#"[{"src": 1, "pos": 0}, {"src": 21, "pos": 2.01}]"#;
    assert_eq!(cut(json!({"sources": sources, "frequencies": frequencies})), "1 0+2.01, 21 9+1.99");
    assert_eq!(cut(json!({"source": 21, "frequencies": frequencies})), "21 0+2, 21? 9+2");
}

#[test]
fn a_burst_and_the_recorder_name_one_radio_or_none() {
    let samples = [Packet::start_id(0x21).to_audio(SAMPLE_RATE), vec![0.0; 8_000]].concat();
    for (rows, source, expected) in [
        ("Medic 21,33\nMedic 31,21", 33, Some("Medic 21")),
        ("Medic 21,0021\nMedic 33,0033", 33, Some("Medic 21")),
        ("Medic 21,0021", 33, Some("Medic 21")),
        ("Medic 21,0x21\nMedic 31,dec:49", 33, Some("Medic 21")),
        ("Medic 21,dec:33\nMedic 31,dec:21", -1, Some("Medic 21")),
        ("Medic 21,21", -1, Some("Medic 21")),
        ("Medic 31,21", 33, None),
        ("Medic 21,33\nMedic 31,21", 21, None),
        ("Medic 21,33\nMedic 31,21", -1, None),
        ("Medic 21,33\nMedic 31,0021", 33, None),
    ] {
        let roster = roster(rows);
        let turn = turns(json!({"source": source}), &samples, &roster).remove(0);
        let unit = turn.transmission.radio_id.and_then(|id| roster.by_radio(&id));
        assert_eq!(unit.map(|unit| unit.name.as_str()), expected, "{rows:?} from {source}");
    }
}

#[test]
fn an_emergency_burst_alerts_for_every_crew_that_it_may_be() {
    let samples = [Packet::emergency(0x21).to_audio(SAMPLE_RATE), vec![0.0; 8_000]].concat();
    let roster = roster("Medic 21,33\nMedic 31,21");
    let alerted = |source: i32| -> Vec<_> {
        let turn = turns(json!({"source": source}), &samples, &roster).remove(0);
        let radios = turn.emergencies.into_iter().filter_map(|signal| signal.radio_id);
        radios.map(|id| roster.by_radio(&id).unwrap().name.as_str()).collect()
    };
    assert_eq!(alerted(33), ["Medic 21"]);
    assert_eq!(alerted(-1), ["Medic 21", "Medic 31"]);
}

#[test]
fn names_give_the_channel_the_radio_and_the_time() {
    for (name, expected) in [
        ("20260301_120511County_North_EMS__TO_101_FROM_21", "County/101 21 19:05:09"),
        ("20260301_120511_County_EMS__TO_P101 [7, 8]_FROM_21_V2", "County/101 21 19:05:09"),
        ("20260301_120511911 Net__TO_101", "911 Net/101 - 19:05:09"),
        ("county/2026/3/1/101-1772391909_851012500.1-call_6", "county/101 - 19:05:09"),
        ("101-1772391909.250_1296000000.raw", "101 - 19:05:09.25"),
        ("101-2026-03-01T190509.250Z_851012500-call_6", "101 - 19:05:09.25"),
        ("20260301/120509_003_P25_12345-1_GC_101_21", "12345/101 21 19:05:09"),
        ("20260301/120509_012_DMR(BS)_5-2_DCC1_Slot1_GC_9[EMS_2]_21[M_21]", "5/9 21 19:05:09"),
        ("120509_003_P25_12345-1_GC_101_", "12345/101 - -"),
        ("ems_20260301_12", "ems - 19:00:00"),
        ("ems_20260301_12_155265000", "ems/155265000 - 19:00:00"),
        ("ems_20260301_190509Z_1296000000", "ems/1296000000 - 19:05:09"),
        ("2001011_20260301_120509", "2001011 - 19:05:09"),
        ("ems 1 2026-03-01T12-05-09", "- - 19:05:09"),
        ("2026-03-01 19.05.09 UTC", "- - 19:05:09"),
        ("2026-03-01T200509+0100", "- - 19:05:09"),
        ("20260301-120509-0001", "- - 19:05:09"),
        ("20260301_120509 Zone 4", "- - 19:05:09"),
        ("20260301120509123", "- - 19:05:09"),
        ("2020-20260301120509", "- - 19:05:09"),
        ("ems 1772391909", "- - 19:05:09"),
        ("20260301_155255000", "- - -"),
        ("2026-03-01 12 154.250", "- - -"),
        ("ems 1296012500", "- - -"),
        ("03-01-26 12-05-09 - EMS", "- - -"),
        ("call-12", "- - -"),
        ("20260301_120511County_EMS__TO_P_65001[101_102]_FROM_49", "County/65001 49 19:05:09"),
        ("20260301_120511County_EMS__TO_101_FROM_21AB", "County/101 - 19:05:09"),
        ("2026-03-01 02-25-09 PM", "- - 21:25:09"),
        ("2026-03-01 12.25.09 a.m. UTC", "- - 00:25:09"),
        ("2026-03-01 12-25-09pm", "- - 19:25:09"),
        ("2026-03-01 14-25-09 AM", "- - -"),
        ("20260301_120509 Ambulance", "- - 19:05:09"),
        ("20260301_143009_UTC-5", "- - 19:30:09"),
        ("20260301_143009 GMT+05:30", "- - 09:00:09"),
        ("20260301_143009+0100", "- - 13:30:09"),
        ("20260301_143009_UTC+5.5", "- - -"),
        ("20260301_143009-0500", "- - -"),
        ("20260301_143009 EST", "- - -"),
        ("ems_1772366709Hz", "- - -"),
    ] {
        let call = Call::from_path(format!("{name}.wav").as_ref(), &TimeZone::fixed(offset(-7)));
        let time = call.started(|| Duration::from_secs(2)).map(|time| time.to_string());
        let parts = [
            call.channel(),
            call.radios().next().map(ToString::to_string),
            time.map(|time| time.replace("2026-03-01T", "").replace('Z', "")),
        ];
        assert_eq!(parts.map(|part| part.unwrap_or("-".into())).join(" "), expected, "{name}");
    }
}

#[test]
fn a_radio_or_a_time_that_a_name_shows_is_read_or_found_unreadable() {
    for (name, expected) in [
        ("20260301_120511County__TO_101_FROM_21AB", Some(Unreadable::Radio)),
        ("20260301_120511County__TO_ALL_FROM_21", Some(Unreadable::Radio)),
        ("20260301/120509_003_P25_12345-1_GC_101_21 (2)", Some(Unreadable::Radio)),
        ("2026-03-01T12-05-09Z src=21", Some(Unreadable::Radio)),
        ("20261301_120511County__TO_101_FROM_21", Some(Unreadable::Time)),
        ("120509_003_P25_12345-1_GC_101_21", Some(Unreadable::Time)),
        ("03-01-26 12-05-09", Some(Unreadable::Time)),
        ("20260301_120511County__TO_101_FROM_0", None),
        ("20260301_120511County__TO_101", None),
        ("20260301/120509_003_P25_12345-1_GC_101_", None),
        ("call-12", None),
    ] {
        let call = Call::from_path(format!("{name}.wav").as_ref(), &TimeZone::UTC);
        assert_eq!(call.unreadable(), expected, "{name}");
    }
}

#[test]
fn talkers_that_cannot_be_read_leave_a_call_unable_to_clear() {
    let is_partial = |fields| turns(fields, &[0.0; 8_000], &roster(""))[0].transmission.partial;
    for sources in ["[{oops", "[21]", r#"[{"src": "2 1"}]"#] {
        assert!(is_partial(json!({"sources": sources, "source": 21})), "{sources}");
    }
    for sources in ["", "[]", "null", r#"[{"src": -1}]"#] {
        assert!(!is_partial(json!({"sources": sources, "source": 21})), "{sources}");
    }
}

#[test]
fn an_emergency_flag_is_found_in_json_that_is_incomplete_or_cut_short() {
    for (json, radio) in [
        (r#"{"emergency": 1, "srcList": [{"src": 21}]}"#, Some("21")),
        (r#"{"emergency": 0, "srcList": [{"src": 7}, {"src": 21, "emergency": 1"#, Some("21")),
        (r#"{"emergency": true, "srcList": [{"src": 2"#, None),
    ] {
        let flags = Call::from_any_json(json).emergency_flags(&roster(""));
        let radios: Vec<_> = flags.iter().map(|it| it.0.as_ref().map(|id| id.as_str())).collect();
        assert_eq!(radios, [radio], "{json}");
    }
}
