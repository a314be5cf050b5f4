use std::time::Duration;

use code15_journal::{Batch, Error, Search, Stage};
use jiff::Timestamp;
use serde_json::json;

use crate::{Folder, clip};

fn shift() -> Folder {
    let folder = Folder::new();
    folder.hear(0, json!({"transcript": "code 200"}));
    folder.journal.audit("eco1", "playback", "first").unwrap();
    folder.add(1, "alert.raised", json!({}));
    folder
}

/// A time after all that is stored so far, and before all that follows.
fn pause() -> Timestamp {
    std::thread::sleep(Duration::from_millis(3));
    Timestamp::now()
}

#[test]
fn the_record_refuses_updates_and_deletions() {
    let folder = shift();
    for sql in [
        "UPDATE events SET json = ''",
        "DELETE FROM audio",
        "DELETE FROM audit",
        "DELETE FROM chain",
    ] {
        let error = folder.raw().execute(sql, []).unwrap_err();
        assert!(error.to_string().contains("append-only"), "{sql}: {error}");
    }
}

#[test]
fn verification_names_each_kind_of_change() {
    for (sql, expected) in [
        ("UPDATE events SET json = replace(json, '200', '15')", "record 2 (in events) was changed"),
        ("UPDATE recordings SET radio_id = '0099'", "record 1 (in recordings) was changed"),
        ("UPDATE chain SET stored = 0 WHERE link = 3", "record 3 (in audit) was changed"),
        ("DELETE FROM audit", "record 3 (in audit) was removed"),
        ("DELETE FROM chain WHERE link = 1", "record 1 was removed"),
        (
            "DELETE FROM chain WHERE link = 4; DELETE FROM events WHERE link = 4",
            "after 3 were removed",
        ),
        (
            "INSERT INTO audit VALUES (2, 0, 'x', 'y', 'z')",
            "audit has rows that are not in the chain",
        ),
        (
            "INSERT INTO audit VALUES (0, 0, 'x', 'y', 'z')",
            "audit has rows that are not in the chain",
        ),
        ("UPDATE audio SET wav = x'00'", "was changed"),
        ("DELETE FROM audio", "was removed"),
    ] {
        let folder = shift();
        assert_eq!(folder.journal.verify().unwrap().head, folder.journal.head().unwrap().1);
        let raw = folder.raw();
        raw.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)
            .unwrap();
        raw.execute_batch(sql).unwrap();
        match folder.journal.verify() {
            Err(Error::Broken(why)) => assert!(why.contains(expected), "{sql}: {why}"),
            other => panic!("{sql}: {other:?}"),
        }
    }
}

#[test]
fn audio_and_text_expire_separately_and_the_chain_holds() {
    let folder = Folder::new();
    let journal = &folder.journal;
    let old = folder.hear(0, json!({"transcript": "old words"}));
    let between = pause();
    let new = folder.hear(1, json!({"transcript": "new words"}));
    let words = Search { text: "words".into(), ..Search::default() };

    let pruned = journal.prune(between, None).unwrap();
    assert_eq!((pruned.recordings, pruned.records), (1, 0));
    assert!(
        journal.recording(&old).unwrap().is_none() && journal.recording(&new).unwrap().is_some()
    );
    let audio: Vec<_> =
        journal.search(&words, 9).unwrap().iter().map(|heard| heard.has_audio).collect();
    assert_eq!(audio, [true, false]);
    assert_eq!(journal.verify().unwrap().events, 2);

    journal.prune(None, between).unwrap();
    assert_eq!(journal.search(&words, 9).unwrap().len(), 1);
    assert_eq!(journal.verify().unwrap().events, 1);

    journal.prune(None, pause()).unwrap();
    let verified = journal.verify().unwrap();
    assert_eq!((verified.events, verified.recordings, journal.last_seq().unwrap()), (0, 0, 2));
    folder.add(2, "check.due", json!({}));
    assert_eq!(journal.verify().unwrap().events, 1);
}

#[test]
fn audio_that_has_had_no_verdict_does_not_expire() {
    let Folder { journal, dir: _dir } = Folder::new();
    let recording = clip(0, 0.5);
    let queue = vec![(recording.id.clone(), Some(Stage::Verdict))];
    journal.commit(&Batch { recordings: vec![recording], queue, ..Batch::default() }).unwrap();
    journal.prune(pause(), pause()).unwrap();
    assert_eq!(journal.waiting(Stage::Verdict, 9).unwrap().len(), 1);
}
