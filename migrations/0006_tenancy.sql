-- Views of who is signed in, and of what a tenant has.

CREATE TABLE sign_ins (
    LIKE tenants INCLUDING ALL,
    user_id uuid GENERATED ALWAYS AS ((state ->> 'user_id')::uuid) STORED,
    expires_at timestamptz GENERATED ALWAYS AS (instant(state ->> 'expires_at')) STORED
);
CREATE INDEX sign_ins_by_user ON sign_ins (tenant_id, user_id, expires_at);

CREATE TABLE logos (LIKE tenants INCLUDING ALL);

-- What counts toward a tenant's quota, up to the event `seq`.
CREATE TABLE holdings (
    tenant_id uuid PRIMARY KEY,
    bytes bigint NOT NULL,
    files bigint NOT NULL,
    links bigint NOT NULL,
    seq bigint NOT NULL
);

CREATE INDEX tenants_by_issuer ON tenants ((state #>> '{sso,issuer}'));
