-- The Merkle tree. A tile holds up to 32 hashes: leaves at level 0, and above that the roots of full tiles.
CREATE TABLE tiles (
    tenant_id uuid NOT NULL,
    level integer NOT NULL,
    index bigint NOT NULL,
    hashes bytea NOT NULL,
    PRIMARY KEY (tenant_id, level, index)
);

-- The last checkpoint that was signed. Whoever signs holds this row's lock.
CREATE TABLE checkpoints (
    tenant_id uuid PRIMARY KEY,
    origin text NOT NULL,
    size bigint NOT NULL DEFAULT 0,
    key_id text,
    note text
) WITH (fillfactor = 50);

-- A Bloom filter for each block of events, by which a search skips the block. NULL until it is made.
CREATE TABLE summaries (
    tenant_id uuid NOT NULL,
    block bigint NOT NULL,
    bits bytea,
    PRIMARY KEY (tenant_id, block)
);
ALTER TABLE summaries ALTER bits SET STORAGE PLAIN;
CREATE INDEX summaries_to_make ON summaries (tenant_id, block) WHERE bits IS NULL;

-- Views.
CREATE TABLE audit_settings (LIKE tenants INCLUDING ALL);
CREATE TABLE holds (LIKE tenants INCLUDING ALL);

-- The ids that a tenant's legal holds name.
CREATE FUNCTION held_ids(tenant uuid) RETURNS SETOF uuid LANGUAGE sql STABLE AS $$
    SELECT (state #>> '{held,id}')::uuid FROM holds WHERE tenant_id = tenant AND state ->> 'released_at' IS NULL
$$;

-- Those ids, what the shares among them share, and the files of the collections among all these.
CREATE FUNCTION undeletable_ids(tenant uuid) RETURNS SETOF uuid LANGUAGE sql STABLE AS $$
    WITH held (id) AS (
        SELECT held_ids(tenant)
        UNION SELECT target_id FROM shares WHERE tenant_id = tenant AND id IN (SELECT held_ids(tenant))
    )
    SELECT id FROM held
    UNION SELECT (jsonb_array_elements(state -> 'members') ->> 'id')::uuid FROM held JOIN items USING (id)
          WHERE tenant_id = tenant
$$;
