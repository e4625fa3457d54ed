-- A view: what a converter made of a file.
CREATE TABLE conversions (LIKE tenants, PRIMARY KEY (tenant_id, id));

-- A working table: the files that a link shows, to be converted and checked, and what their check found.
CREATE TABLE preparations (
    tenant_id uuid NOT NULL,
    file_id uuid NOT NULL,
    version integer NOT NULL,
    -- What a node must have to take the work.
    converter text,
    -- Whether a fault would be news to the owners of its links.
    warn boolean NOT NULL,
    -- Whether a request waits for it.
    is_awaited boolean NOT NULL,
    asked_at timestamptz NOT NULL DEFAULT now(),
    -- NULL once it is done. The node that works on it keeps this ahead, as its lease.
    due_at timestamptz DEFAULT now(),
    tries integer NOT NULL DEFAULT 0,
    findings jsonb,
    finished_at timestamptz,
    PRIMARY KEY (tenant_id, file_id)
);
CREATE INDEX preparations_due ON preparations (asked_at) WHERE due_at IS NOT NULL;
CREATE INDEX preparations_to_warn_of ON preparations (asked_at) WHERE warn;

-- A working table: when a node last said that it can run each converter.
CREATE TABLE converters (
    name text PRIMARY KEY,
    seen_at timestamptz NOT NULL
);

CREATE INDEX view_only_shares ON shares (tenant_id, target_id) WHERE state #>> '{rules,kind}' = 'view';
