-- Views. `sharelog rebuild` can recreate every row from the log.
-- Most hold an entity's state as JSON, with generated columns for what queries need.

-- A cast to timestamptz depends on the session only for text without a zone, and ours always has one.
CREATE FUNCTION instant(rfc3339 text) RETURNS timestamptz LANGUAGE sql IMMUTABLE STRICT
RETURN rfc3339::timestamptz;

-- The one table that crosses tenants: names that are unique in the installation, by their hash.
CREATE TABLE directory (
    digest bytea PRIMARY KEY,
    tenant_id uuid NOT NULL,
    id uuid NOT NULL
);
CREATE INDEX directory_by_holder ON directory (tenant_id, id);

CREATE TABLE tenants (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    state jsonb NOT NULL,
    PRIMARY KEY (tenant_id, id)
);

CREATE TABLE users (LIKE tenants INCLUDING ALL);
CREATE TABLE webhooks (LIKE tenants INCLUDING ALL);

CREATE TABLE keys (
    LIKE tenants INCLUDING ALL,
    user_id uuid GENERATED ALWAYS AS ((state ->> 'user_id')::uuid) STORED
);

CREATE TABLE items (
    LIKE tenants INCLUDING ALL,
    seq bigint GENERATED ALWAYS AS ((state ->> 'seq')::bigint) STORED,
    owner_id uuid GENERATED ALWAYS AS ((state ->> 'owner_id')::uuid) STORED,
    parent_id uuid GENERATED ALWAYS AS ((state ->> 'parent_id')::uuid) STORED,
    name text GENERATED ALWAYS AS (coalesce(state #>> '{name,value}', '')) STORED,
    is_file boolean GENERATED ALWAYS AS (state ->> 'blob' IS NOT NULL) STORED,
    deleted boolean GENERATED ALWAYS AS (state ->> 'deleted_at' IS NOT NULL) STORED
);
CREATE INDEX items_by_folder ON items (tenant_id, parent_id, is_file, lower(name), seq) WHERE NOT deleted;
CREATE INDEX items_by_age ON items (tenant_id, seq);

CREATE TABLE shares (
    LIKE tenants INCLUDING ALL,
    seq bigint GENERATED ALWAYS AS ((state ->> 'seq')::bigint) STORED,
    owner_id uuid GENERATED ALWAYS AS ((state ->> 'owner_id')::uuid) STORED,
    target_id uuid GENERATED ALWAYS AS ((state #>> '{target,id}')::uuid) STORED,
    expires_at timestamptz GENERATED ALWAYS AS (instant(state ->> 'expires_at')) STORED,
    warn_at timestamptz GENERATED ALWAYS AS (
        CASE WHEN state @> '{"published": true, "disabled": false, "revoked": false,
                             "rules": {"notify": {"topics": {"expiry": true}}}}'
            THEN instant(state ->> 'warn_at') END
    ) STORED
);
CREATE INDEX shares_by_age ON shares (tenant_id, seq);
CREATE INDEX shares_by_owner ON shares (tenant_id, owner_id, seq);
CREATE INDEX shares_by_target ON shares (tenant_id, target_id, seq);
CREATE INDEX shares_to_warn_of ON shares (warn_at) WHERE warn_at IS NOT NULL;

-- Written on every access, so it is narrow, and has room to update a row within its page.
CREATE TABLE usage (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    views bigint NOT NULL,
    downloads bigint NOT NULL,
    uploads bigint NOT NULL,
    last_accessed_at timestamptz,
    PRIMARY KEY (tenant_id, id)
) WITH (fillfactor = 50);

CREATE TABLE sessions (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    share_id uuid NOT NULL,
    seq bigint NOT NULL,
    fingerprint uuid,
    pending boolean NOT NULL,
    -- JSON. As text it is cheaper to write, and this too is written on every access.
    state text NOT NULL,
    PRIMARY KEY (tenant_id, id)
) WITH (fillfactor = 90);
CREATE INDEX sessions_by_share ON sessions (tenant_id, share_id, seq);
CREATE INDEX sessions_by_fingerprint ON sessions (tenant_id, fingerprint, seq) WHERE fingerprint IS NOT NULL;

-- Analytics. A scope is a share's id, or the tenant's own id for all its shares together.
CREATE TABLE activity (
    tenant_id uuid NOT NULL,
    scope uuid NOT NULL,
    daily boolean NOT NULL,
    start timestamptz NOT NULL,
    views bigint NOT NULL,
    downloads bigint NOT NULL,
    uploads bigint NOT NULL,
    visitors bigint NOT NULL,
    new_visitors bigint NOT NULL,
    PRIMARY KEY (tenant_id, scope, daily, start)
) WITH (fillfactor = 70);

CREATE TABLE refusals (
    tenant_id uuid NOT NULL,
    scope uuid NOT NULL,
    daily boolean NOT NULL,
    start timestamptz NOT NULL,
    reason text NOT NULL,
    count bigint NOT NULL,
    PRIMARY KEY (tenant_id, scope, daily, start, reason)
);

CREATE TABLE visitors (
    tenant_id uuid NOT NULL,
    scope uuid NOT NULL,
    identity uuid NOT NULL,
    last_hour timestamptz NOT NULL,
    PRIMARY KEY (tenant_id, scope, identity)
);
