-- What the scan gate and the compatible APIs add.

CREATE INDEX items_awaiting_scan ON items (tenant_id, id)
WHERE state #>> '{blob,scan_status}' IN ('skipped', 'pending') AND NOT deleted;

CREATE INDEX items_in_trash ON items (tenant_id, instant(state ->> 'deleted_at')) WHERE deleted;
CREATE INDEX items_by_metadata ON items USING gin ((state #> '{details,metadata}') jsonb_path_ops)
WHERE state #> '{details,metadata}' IS NOT NULL;

-- A working table: bytes that were put to a signed URL, and are no file yet.
CREATE TABLE staged_uploads (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    blob jsonb NOT NULL,
    expires_at timestamptz NOT NULL,
    PRIMARY KEY (tenant_id, id)
);
