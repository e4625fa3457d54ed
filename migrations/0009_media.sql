-- Working tables of resumable uploads. Their bytes are in the object store.

CREATE TABLE uploads (
    id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL,
    -- The user or the access session that may go on with it.
    holder uuid NOT NULL,
    plan jsonb NOT NULL,
    -- NULL until the client knows it.
    length bigint,
    received bigint NOT NULL DEFAULT 0,
    -- The newest request to send bytes. Older ones can add nothing more.
    writer uuid,
    -- Until then, a node is believed to be joining the parts into a file.
    joining_until timestamptz NOT NULL DEFAULT 'epoch',
    finished boolean NOT NULL DEFAULT false,
    expires_at timestamptz NOT NULL
);
CREATE INDEX uploads_by_holder ON uploads (tenant_id, holder) WHERE NOT finished;
CREATE INDEX uploads_by_expiry ON uploads (expires_at);

-- A row is written before its object and removed after it, so that no crash leaves an object unlisted.
CREATE TABLE upload_parts (
    id uuid PRIMARY KEY,
    -- NULL once the upload has no more use for the part.
    upload_id uuid REFERENCES uploads ON DELETE SET NULL,
    start bigint NOT NULL,
    accepted boolean NOT NULL DEFAULT false
);
CREATE INDEX upload_parts_in_order ON upload_parts (upload_id, start);
