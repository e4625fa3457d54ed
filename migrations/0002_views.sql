-- Views. `sharelog rebuild` can recreate every row from the log.
-- Most hold an entity's state as JSON, with generated columns for what queries need.

-- A cast to timestamptz depends on the session only for text without a zone, and ours always has one.
CREATE FUNCTION instant(rfc3339 text) RETURNS timestamptz LANGUAGE sql IMMUTABLE STRICT
RETURN rfc3339::timestamptz;

-- Every three characters in a row, as numbers of one tenant's own. An index on these finds a piece of a
-- name in any script, and needs no extension.
CREATE FUNCTION trigrams(tenant_id uuid, words text) RETURNS int[] LANGUAGE sql IMMUTABLE STRICT
RETURN ARRAY(
    SELECT hashtext(substr(lower(words), start, 3)) # uuid_hash(tenant_id)
    FROM generate_series(1, length(words) - 2) AS start
);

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
CREATE INDEX items_by_piece ON items USING gin (trigrams(tenant_id, name)) WITH (gin_pending_list_limit = 256);
CREATE INDEX items_by_age ON items (tenant_id, seq);

CREATE TABLE shares (
    LIKE tenants INCLUDING ALL,
    seq bigint GENERATED ALWAYS AS ((state ->> 'seq')::bigint) STORED,
    owner_id uuid GENERATED ALWAYS AS ((state ->> 'owner_id')::uuid) STORED,
    target_id uuid GENERATED ALWAYS AS ((state #>> '{target,id}')::uuid) STORED,
    expires_at timestamptz GENERATED ALWAYS AS (instant(state ->> 'expires_at')) STORED,
    -- What a search reads, besides the target's name.
    label text GENERATED ALWAYS AS (
        coalesce(state #>> '{rules,name,value}', '') || coalesce(chr(10) || (state #>> '{mailing,recipient,value}'), '')
    ) STORED,
    -- The status, if the owner has closed the link.
    closed text GENERATED ALWAYS AS (
        CASE WHEN state -> 'revoked' = 'true' THEN 'revoked'
             WHEN state -> 'published' = 'false' THEN 'draft'
             WHEN state -> 'disabled' = 'true' THEN 'disabled' END
    ) STORED,
    capped boolean GENERATED ALWAYS AS (
        coalesce(state #>> '{rules,max_views}', state #>> '{rules,max_downloads}', state #>> '{rules,max_files}') IS NOT NULL
    ) STORED,
    warn_at timestamptz GENERATED ALWAYS AS (
        CASE WHEN state @> '{"published": true, "disabled": false, "revoked": false,
                             "rules": {"notify": {"topics": {"expiry": true}}}}'
            THEN instant(state ->> 'warn_at') END
    ) STORED
);
CREATE INDEX shares_by_age ON shares (tenant_id, seq);
CREATE INDEX shares_by_owner ON shares (tenant_id, owner_id, seq);
CREATE INDEX shares_by_target ON shares (tenant_id, target_id, seq);
CREATE INDEX shares_by_expiry ON shares (tenant_id, expires_at) WHERE expires_at IS NOT NULL;
CREATE INDEX shares_closed ON shares (tenant_id, closed, seq) WHERE closed IS NOT NULL;
CREATE INDEX shares_capped ON shares (tenant_id, seq) WHERE capped;
CREATE INDEX shares_by_piece ON shares USING gin (trigrams(tenant_id, label)) WITH (gin_pending_list_limit = 256)
    WHERE label <> '';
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

-- Analytics, by the hours of the tenant's zone. A scope is a share's id, or the tenant's own id for all
-- its shares together.
CREATE TABLE activity (
    tenant_id uuid NOT NULL,
    scope uuid NOT NULL,
    hour timestamptz NOT NULL,
    views bigint NOT NULL,
    downloads bigint NOT NULL,
    uploads bigint NOT NULL,
    -- Visitors whose first access of the hour, of the day, or of all, was in this hour.
    first_of_hour bigint NOT NULL,
    first_of_day bigint NOT NULL,
    first_of_all bigint NOT NULL,
    PRIMARY KEY (tenant_id, scope, hour)
) WITH (fillfactor = 70);

CREATE TABLE refusals (
    tenant_id uuid NOT NULL,
    scope uuid NOT NULL,
    hour timestamptz NOT NULL,
    reason text NOT NULL,
    count bigint NOT NULL,
    PRIMARY KEY (tenant_id, scope, hour, reason)
);

-- The share that each visitor was at last. Most visit only one, and so cost one row.
CREATE TABLE visitors (
    tenant_id uuid NOT NULL,
    identity uuid NOT NULL,
    share_id uuid NOT NULL,
    last_hour timestamptz NOT NULL,
    PRIMARY KEY (tenant_id, identity)
);

-- The shares that a visitor has left for another.
CREATE TABLE past_visits (LIKE visitors, PRIMARY KEY (tenant_id, identity, share_id));
