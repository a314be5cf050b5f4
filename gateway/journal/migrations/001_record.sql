-- Times are Unix milliseconds. A released migration never changes: add another.

-- One link for each row of the append-only tables, which share its numbering.
CREATE TABLE chain (
    link   INTEGER PRIMARY KEY AUTOINCREMENT,
    kind   TEXT NOT NULL,
    stored INTEGER NOT NULL,
    hash   BLOB NOT NULL
) STRICT;

CREATE TABLE events (
    seq          INTEGER PRIMARY KEY AUTOINCREMENT,
    link         INTEGER NOT NULL UNIQUE,
    id           TEXT NOT NULL,
    type         TEXT NOT NULL,
    time         INTEGER NOT NULL,
    incident     TEXT,
    transmission TEXT,
    json         TEXT NOT NULL
) STRICT;
CREATE INDEX events_by_id ON events (id);
CREATE INDEX events_by_time ON events (time);
CREATE INDEX events_by_incident ON events (incident) WHERE incident IS NOT NULL;
CREATE INDEX events_by_transmission ON events (transmission) WHERE transmission IS NOT NULL;

CREATE TABLE recordings (
    link     INTEGER PRIMARY KEY,
    id       TEXT NOT NULL UNIQUE,
    channel  TEXT NOT NULL,
    started  INTEGER NOT NULL,
    radio_id TEXT,
    context  TEXT NOT NULL,
    sha256   TEXT NOT NULL
) STRICT;

-- Apart from its recording, so that it can go first and leave the chain whole.
CREATE TABLE audio (
    link INTEGER PRIMARY KEY,
    wav  BLOB NOT NULL
) STRICT;

CREATE TABLE reviews (
    link         INTEGER PRIMARY KEY,
    transmission TEXT NOT NULL,
    time         INTEGER NOT NULL,
    reviewer     TEXT NOT NULL,
    transcript   TEXT,
    verdict      TEXT,
    note         TEXT
) STRICT;
CREATE INDEX reviews_by_transmission ON reviews (transmission);

CREATE TABLE audit (
    link   INTEGER PRIMARY KEY,
    time   INTEGER NOT NULL,
    user   TEXT NOT NULL,
    action TEXT NOT NULL,
    detail TEXT NOT NULL
) STRICT;

-- What retention may remove: links up to these. `anchor` is the hash at `text_through`.
CREATE TABLE retention (
    link          INTEGER PRIMARY KEY,
    audio_through INTEGER NOT NULL,
    text_through  INTEGER NOT NULL,
    anchor        BLOB NOT NULL
) STRICT;

-- The gateway's working state, which changes in place.
CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;
CREATE TABLE receipts (key TEXT PRIMARY KEY, stored INTEGER NOT NULL, reply TEXT NOT NULL) STRICT;
CREATE INDEX receipts_by_age ON receipts (stored);
CREATE TABLE waiting (link INTEGER PRIMARY KEY, stage TEXT NOT NULL) STRICT;
CREATE INDEX waiting_by_stage ON waiting (stage);

-- An index of what was heard, derived from the tables above. `place` is the time in
-- microseconds, made unique, so that the text index yields its matches in time order.
CREATE TABLE heard (
    place        INTEGER PRIMARY KEY,
    link         INTEGER NOT NULL UNIQUE,
    transmission TEXT NOT NULL UNIQUE,
    unit         TEXT,
    incident     TEXT,
    channel      TEXT,
    verdict      TEXT,
    reason       TEXT,
    doubt        INTEGER NOT NULL,
    reviewed     INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE INDEX heard_for_review ON heard (doubt, place) WHERE doubt > 0 AND reviewed = 0;
CREATE VIRTUAL TABLE heard_text USING fts5 (
    words, tags, content = '', contentless_delete = 1, tokenize = 'porter unicode61'
);
