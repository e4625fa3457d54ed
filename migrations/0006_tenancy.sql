-- Views of who is signed in.

CREATE TABLE sign_ins (
    LIKE tenants INCLUDING ALL,
    user_id uuid GENERATED ALWAYS AS ((state ->> 'user_id')::uuid) STORED,
    expires_at timestamptz GENERATED ALWAYS AS (instant(state ->> 'expires_at')) STORED
);
CREATE INDEX sign_ins_by_user ON sign_ins (tenant_id, user_id, expires_at);
