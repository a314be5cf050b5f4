-- Two more tables of the record, which share the chain's numbering.

-- Whether the reviewer had played the clip to its end. `review` is the review's link.
CREATE TABLE listenings (
    link   INTEGER PRIMARY KEY,
    review INTEGER NOT NULL UNIQUE,
    played INTEGER NOT NULL
) STRICT;

-- `alert` is the `seq` of the event that first raised it.
CREATE TABLE alert_reviews (
    link     INTEGER PRIMARY KEY,
    alert    INTEGER NOT NULL,
    time     INTEGER NOT NULL,
    reviewer TEXT NOT NULL,
    finding  TEXT NOT NULL,
    note     TEXT
) STRICT;
CREATE INDEX alert_reviews_by_alert ON alert_reviews (alert);

CREATE TRIGGER listenings_no_update BEFORE UPDATE ON listenings
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER listenings_no_delete BEFORE DELETE ON listenings
WHEN old.link > coalesce((SELECT text_through FROM retention ORDER BY link DESC LIMIT 1), 0)
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;

CREATE TRIGGER alert_reviews_no_update BEFORE UPDATE ON alert_reviews
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER alert_reviews_no_delete BEFORE DELETE ON alert_reviews
WHEN old.link > coalesce((SELECT text_through FROM retention ORDER BY link DESC LIMIT 1), 0)
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;

-- Indexes of alerts and incidents, derived from the events as `heard` is. `link` is that of the
-- first event, and `summary` is JSON.
CREATE TABLE alerts (
    place     INTEGER PRIMARY KEY,
    link      INTEGER NOT NULL UNIQUE,
    seq       INTEGER NOT NULL UNIQUE,
    number    INTEGER NOT NULL,
    to_review INTEGER NOT NULL,
    summary   TEXT NOT NULL
) STRICT;
CREATE INDEX alerts_by_number ON alerts (number, seq);
CREATE INDEX alerts_for_review ON alerts (place) WHERE to_review;
CREATE TABLE alert_events (link INTEGER PRIMARY KEY, alert INTEGER NOT NULL) STRICT;
CREATE INDEX alert_events_by_alert ON alert_events (alert);
CREATE VIRTUAL TABLE alerts_text USING fts5 (
    words, tags, content = '', contentless_delete = 1, tokenize = 'porter unicode61'
);

CREATE TABLE incidents (
    place   INTEGER PRIMARY KEY,
    link    INTEGER NOT NULL UNIQUE,
    id      TEXT NOT NULL UNIQUE,
    summary TEXT NOT NULL
) STRICT;
CREATE VIRTUAL TABLE incidents_text USING fts5 (
    words, tags, content = '', contentless_delete = 1, tokenize = 'porter unicode61'
);

-- A fault can stay open for months, so a report needs those from before its period.
CREATE INDEX events_of_faults ON events (seq) WHERE type GLOB 'code15.fault.*';

-- The parts of the index that have yet to be filled from older records, newest first. Each has
-- reached `done_to`: a place, or an incident's ID. An empty blob sorts after both.
CREATE TABLE backlog (part TEXT PRIMARY KEY, done_to ANY NOT NULL) STRICT;
INSERT INTO backlog
SELECT column1, x'' FROM (VALUES ('alerts'), ('incidents'), ('heard'))
WHERE EXISTS (SELECT 1 FROM events);
