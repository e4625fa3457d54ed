-- `deleted_files` becomes a view of the log.

-- From when a deleted file's bytes wait for their removal. A purged file's are due at once.
CREATE FUNCTION waits_since(item jsonb) RETURNS timestamptz LANGUAGE sql STABLE STRICT
RETURN CASE WHEN item ? 'purged' THEN '-infinity' ELSE instant(item ->> 'deleted_at') END;

CREATE INDEX items_with_bytes_in_trash ON items (tenant_id, id)
WHERE deleted AND is_file AND NOT state ? 'bytes_removed';

-- A working table: files whose bytes version 0.1.0 seems to have removed, which it did without an event.
-- The clean-up asks storage about each, and records the answer.
CREATE TABLE unconfirmed_files (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    PRIMARY KEY (tenant_id, id)
);

INSERT INTO unconfirmed_files
SELECT tenant_id, id FROM items WHERE deleted AND is_file
EXCEPT SELECT tenant_id, id FROM deleted_files;

INSERT INTO deleted_files SELECT tenant_id, id, waits_since(state) FROM items WHERE deleted AND is_file
ON CONFLICT (tenant_id, id) DO UPDATE SET deleted_at = excluded.deleted_at;
