-- Visitors' requests that an expired or used-up link be opened again.

CREATE TABLE access_requests (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    state jsonb NOT NULL,
    seq bigint GENERATED ALWAYS AS ((state ->> 'seq')::bigint) STORED,
    share_id uuid GENERATED ALWAYS AS ((state ->> 'share_id')::uuid) STORED,
    owner_id uuid GENERATED ALWAYS AS ((state ->> 'owner_id')::uuid) STORED,
    created_at timestamptz GENERATED ALWAYS AS (instant(state ->> 'created_at')) STORED,
    PRIMARY KEY (tenant_id, id)
);
CREATE INDEX access_requests_by_share ON access_requests (tenant_id, share_id, seq);
CREATE INDEX access_requests_by_owner ON access_requests (tenant_id, owner_id, created_at);
