-- Secrets are stored only as hashes: SHA-256 for random ones, Argon2id for passwords.
CREATE TABLE api_keys (
    name    TEXT PRIMARY KEY,
    sha256  TEXT NOT NULL UNIQUE,
    created INTEGER NOT NULL
) STRICT;

CREATE TABLE users (
    name     TEXT PRIMARY KEY COLLATE NOCASE,
    role     TEXT NOT NULL,
    password TEXT NOT NULL,
    disabled INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE logins (
    sha256    TEXT PRIMARY KEY,
    user      TEXT NOT NULL COLLATE NOCASE,
    last_seen INTEGER NOT NULL
) STRICT;
