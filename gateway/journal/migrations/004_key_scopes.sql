-- What each API key may do, as words with spaces between them. Older keys could do everything.
ALTER TABLE api_keys ADD COLUMN scopes TEXT NOT NULL DEFAULT 'cad upload read';
