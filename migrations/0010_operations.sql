-- Secret keys that were once in use, each sealed under the one that took over from it.
CREATE TABLE replaced_keys (
    id text PRIMARY KEY,
    sealed text NOT NULL,
    replaced_at timestamptz NOT NULL
);

-- Noted before a blob's first byte is stored, so that one which no event came to name can be found.
CREATE TABLE new_blobs (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    -- The head when the upload last showed life. Its event, if it has one, is at or after this.
    from_seq bigint NOT NULL,
    touched_at timestamptz NOT NULL,
    PRIMARY KEY (tenant_id, id)
);
CREATE INDEX new_blobs_by_age ON new_blobs (touched_at);

-- Deleted files whose bytes are still in storage.
CREATE TABLE deleted_files (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    deleted_at timestamptz NOT NULL,
    PRIMARY KEY (tenant_id, id)
);
CREATE INDEX deleted_files_by_age ON deleted_files (deleted_at);
