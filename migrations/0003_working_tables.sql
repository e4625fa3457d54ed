-- Working tables: neither events nor views. A rebuild leaves them alone, and their rows expire.

-- Allowances that all nodes share, such as password guesses. A key is a keyed hash.
CREATE TABLE throttles (
    key bytea PRIMARY KEY,
    used integer NOT NULL,
    resets_at timestamptz NOT NULL
);

-- Requests that came with an idempotency key.
CREATE TABLE requests (
    tenant_id uuid NOT NULL,
    key bytea NOT NULL,
    -- Set in the transaction that appends the request's events.
    applied boolean NOT NULL DEFAULT false,
    -- Until then, the node that took the request is believed to be working on it.
    held_until timestamptz NOT NULL,
    expires_at timestamptz NOT NULL,
    -- Encrypted, because a reply can hold a link or a secret.
    reply text,
    PRIMARY KEY (tenant_id, key)
);
CREATE INDEX requests_by_expiry ON requests (expires_at);
