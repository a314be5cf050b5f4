-- The record refuses changes, and removals that no retention row allows. This stops
-- accidents; the hash chain is what shows deliberate changes.

CREATE TRIGGER chain_no_update BEFORE UPDATE ON chain
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER chain_no_delete BEFORE DELETE ON chain
WHEN old.link > coalesce((SELECT text_through FROM retention ORDER BY link DESC LIMIT 1), 0)
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;

CREATE TRIGGER events_no_update BEFORE UPDATE ON events
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER events_no_delete BEFORE DELETE ON events
WHEN old.link > coalesce((SELECT text_through FROM retention ORDER BY link DESC LIMIT 1), 0)
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;

CREATE TRIGGER recordings_no_update BEFORE UPDATE ON recordings
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER recordings_no_delete BEFORE DELETE ON recordings
WHEN old.link > coalesce((SELECT text_through FROM retention ORDER BY link DESC LIMIT 1), 0)
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;

CREATE TRIGGER audio_no_update BEFORE UPDATE ON audio
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER audio_no_delete BEFORE DELETE ON audio
WHEN old.link > coalesce((SELECT audio_through FROM retention ORDER BY link DESC LIMIT 1), 0)
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;

CREATE TRIGGER reviews_no_update BEFORE UPDATE ON reviews
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER reviews_no_delete BEFORE DELETE ON reviews
WHEN old.link > coalesce((SELECT text_through FROM retention ORDER BY link DESC LIMIT 1), 0)
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;

CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit
WHEN old.link > coalesce((SELECT text_through FROM retention ORDER BY link DESC LIMIT 1), 0)
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;

CREATE TRIGGER retention_no_update BEFORE UPDATE ON retention
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER retention_no_delete BEFORE DELETE ON retention
WHEN old.link > coalesce((SELECT text_through FROM retention ORDER BY link DESC LIMIT 1), 0)
BEGIN SELECT raise(ABORT, 'the journal is append-only'); END;
