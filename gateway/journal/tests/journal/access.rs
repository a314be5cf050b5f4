use code15_journal::{Journal, Role, Scope};

use crate::{Folder, at};

const PASSWORD: &str = "correct horse battery";
const HOUR: i64 = 3600;

#[test]
fn no_secret_is_stored_as_it_is() {
    let Folder { dir, journal } = Folder::new();
    journal.add_user("eco1", Role::Eco, PASSWORD).unwrap();
    let (key, login) = (journal.create_key("cad").unwrap(), journal.log_in("eco1", at(0)).unwrap());
    assert_eq!(journal.key_name(&key).unwrap().as_deref(), Some("cad"));
    assert!(journal.create_key("cad").is_err());
    journal.revoke_key("cad").unwrap();
    assert_eq!(journal.key_name(&key).unwrap(), None);
    drop(journal);

    let file = std::fs::read(dir.path().join("journal.db")).unwrap();
    let file = String::from_utf8_lossy(&file);
    assert!(file.contains("$argon2id$"));
    assert!(![PASSWORD, &key, &login].iter().any(|secret| file.contains(secret)));
}

#[test]
fn a_password_opens_only_its_own_enabled_account() {
    let Folder { journal, dir: _dir } = Folder::new();
    assert!(journal.add_user("eco1", Role::Eco, "short").is_err());
    journal.add_user("eco1", Role::Eco, PASSWORD).unwrap();
    assert!(journal.add_user("ECO1", Role::Admin, PASSWORD).is_err());
    assert_eq!(journal.check_password(" Eco1", PASSWORD).unwrap().unwrap().name, "eco1");
    assert_eq!(journal.check_password("eco1", "").unwrap(), None);
    assert_eq!(journal.check_password("eco2", PASSWORD).unwrap(), None);

    let login = journal.log_in("eco1", at(0)).unwrap();
    journal.set_disabled("eco1", true).unwrap();
    assert_eq!(journal.check_password("eco1", PASSWORD).unwrap(), None);
    journal.set_disabled("eco1", false).unwrap();
    assert_eq!(journal.logged_in(&login, at(1)).unwrap(), None);
}

#[test]
fn a_login_outlasts_any_shift_and_lapses_only_when_unused() {
    let Folder { journal, dir: _dir } = Folder::new();
    journal.add_user("eco1", Role::Eco, PASSWORD).unwrap();
    let login = journal.log_in("eco1", at(0)).unwrap();
    for hours in [13, 26, 39] {
        assert!(journal.logged_in(&login, at(hours * HOUR)).unwrap().is_some());
    }
    assert_eq!(journal.logged_in(&login, at(56 * HOUR)).unwrap(), None);
}

#[test]
fn a_key_from_before_scopes_keeps_them_all() {
    let dir = tempfile::tempdir().unwrap();
    let released = [
        include_str!("../../migrations/001_record.sql"),
        include_str!("../../migrations/002_access.sql"),
        include_str!("../../migrations/003_append_only.sql"),
        "PRAGMA application_id = 0x4331354A; PRAGMA user_version = 3;",
        // The SHA-256 of "abc".
        "INSERT INTO api_keys VALUES
         ('old', 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad', 0);",
    ];
    let db = rusqlite::Connection::open(dir.path().join("journal.db")).unwrap();
    db.execute_batch(&released.concat()).unwrap();
    drop(db);

    let journal = Journal::open(dir.path()).unwrap();
    let new = journal.create_key_for("recorder", &[Scope::Upload]).unwrap();
    let keys = journal.key_ring().unwrap();
    assert_eq!(keys.find("abc").unwrap().scopes, Scope::ALL);
    assert_eq!(keys.find(&new).unwrap().scopes, [Scope::Upload]);
}
