-- Views: numbers, collections, comments and announced files.

ALTER TABLE items
    ADD number bigint GENERATED ALWAYS AS ((state ->> 'number')::bigint) STORED,
    ADD is_collection boolean GENERATED ALWAYS AS (state ? 'members') STORED;
CREATE INDEX items_by_number ON items (tenant_id, number);
CREATE INDEX collections_by_age ON items (tenant_id, seq) WHERE is_collection AND NOT deleted;

CREATE TABLE comments (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    state jsonb NOT NULL,
    seq bigint GENERATED ALWAYS AS ((state ->> 'seq')::bigint) STORED,
    file_id uuid GENERATED ALWAYS AS ((state ->> 'file_id')::uuid) STORED,
    deleted boolean GENERATED ALWAYS AS ((state ->> 'deleted')::boolean) STORED,
    PRIMARY KEY (tenant_id, id)
);
CREATE INDEX comments_by_file ON comments (tenant_id, file_id, seq);

CREATE TABLE announcements (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    state jsonb NOT NULL,
    number bigint GENERATED ALWAYS AS ((state ->> 'number')::bigint) STORED,
    owner_id uuid GENERATED ALWAYS AS ((state ->> 'owner_id')::uuid) STORED,
    parent_id uuid GENERATED ALWAYS AS ((state ->> 'parent_id')::uuid) STORED,
    share_id uuid GENERATED ALWAYS AS ((state ->> 'share_id')::uuid) STORED,
    closed boolean GENERATED ALWAYS AS ((state ->> 'closed')::boolean) STORED,
    PRIMARY KEY (tenant_id, id)
);
CREATE INDEX announcements_by_number ON announcements (tenant_id, number);
CREATE INDEX announcements_open ON announcements (tenant_id, owner_id) WHERE NOT closed;

-- A working table: bearer tokens that stand for a link, and for their holder's access session on it.

CREATE TABLE link_tokens (
    digest bytea PRIMARY KEY,
    tenant_id uuid NOT NULL,
    state jsonb NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX link_tokens_by_expiry ON link_tokens (expires_at);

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
