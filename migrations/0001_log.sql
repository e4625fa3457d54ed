-- The log, and what keeps its order. Everything else is a view of it or a working table.

CREATE TABLE installation (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    id uuid NOT NULL,
    -- Names the secret key in use, so that a node with another key stops instead of failing later.
    key_id text NOT NULL
);

-- Whoever appends holds this row's lock, so a tenant's sequence is gapless and in commit order.
CREATE TABLE heads (
    tenant_id uuid PRIMARY KEY,
    next_seq bigint NOT NULL DEFAULT 0,
    -- An event's time is never before this, whatever a node's clock says.
    last_at timestamptz NOT NULL DEFAULT 'epoch',
    -- Goes up when views change in a way that replaying new events does not explain.
    generation bigint NOT NULL DEFAULT 0
) WITH (fillfactor = 20);

CREATE TABLE events (
    tenant_id uuid NOT NULL,
    seq bigint NOT NULL,
    -- These three repeat what the body says, for queries.
    at timestamptz NOT NULL,
    stream uuid NOT NULL,
    type text NOT NULL,
    -- Text, because jsonb would not keep the bytes that are hashed.
    body text NOT NULL,
    -- One item a line. An erased item leaves its line empty.
    personal text,
    secret text,
    PRIMARY KEY (tenant_id, seq)
);
CREATE INDEX events_by_stream ON events (tenant_id, stream, seq);

CREATE FUNCTION refuse_removal() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'the log is append-only: % on % is refused', TG_OP, TG_TABLE_NAME;
END $$;

CREATE FUNCTION allow_only_erasure() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF (NEW.tenant_id, NEW.seq, NEW.at, NEW.stream, NEW.type, NEW.body)
            IS DISTINCT FROM (OLD.tenant_id, OLD.seq, OLD.at, OLD.stream, OLD.type, OLD.body)
        OR (NEW.secret IS NOT NULL AND NEW.secret IS DISTINCT FROM OLD.secret)
        OR EXISTS (
            SELECT FROM unnest(regexp_split_to_array(OLD.personal, '\n'), regexp_split_to_array(NEW.personal, '\n'))
                AS item (before, after)
            WHERE before IS NULL OR after IS NULL OR after NOT IN (before, '')
        )
    THEN
        RAISE EXCEPTION 'the log is append-only: only personal items and secrets may be blanked';
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER no_removal BEFORE DELETE OR TRUNCATE ON events EXECUTE FUNCTION refuse_removal();
CREATE TRIGGER no_removal BEFORE DELETE OR TRUNCATE ON heads EXECUTE FUNCTION refuse_removal();
CREATE TRIGGER only_erasure BEFORE UPDATE ON events FOR EACH ROW EXECUTE FUNCTION allow_only_erasure();

-- How far each follower has read each tenant's log.
CREATE TABLE positions (
    tenant_id uuid NOT NULL,
    follower text NOT NULL,
    next_seq bigint NOT NULL DEFAULT 0,
    PRIMARY KEY (tenant_id, follower)
) WITH (fillfactor = 50);
