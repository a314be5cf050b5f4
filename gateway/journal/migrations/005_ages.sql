-- How old the record is, for retention: every link up to `link` had been stored by the time
-- `counted`, when the system clock was `uncounted` ahead of that. The newest row is the present.
CREATE TABLE ages (
    id        INTEGER PRIMARY KEY,
    link      INTEGER NOT NULL,
    counted   INTEGER NOT NULL,
    uncounted INTEGER NOT NULL
) STRICT;
