-- Working tables for mail and webhooks. They hold ids, numbers and times, and nothing about a person:
-- what is sent is made from the log at that moment.

CREATE TYPE delivery_kind AS ENUM ('webhook', 'link', 'letter', 'activity', 'expiry', 'digest');
CREATE TYPE delivery_stage AS ENUM ('waiting', 'queued', 'sending', 'sent', 'failed');

CREATE TABLE deliveries (
    tenant_id uuid NOT NULL,
    -- The webhook-id, or the Message-ID's first part.
    id uuid NOT NULL,
    kind delivery_kind NOT NULL,
    -- The endpoint, share or user that it is listed under.
    about uuid NOT NULL,
    -- Deliveries of one lane take turns, so a lane that is stuck holds up no other.
    lane uuid NOT NULL,
    -- The event, or the first of those that are gathered.
    seq bigint NOT NULL,
    event_type text NOT NULL,
    -- The user who gets this copy of a mail that goes to several.
    reader uuid,
    is_summary boolean NOT NULL,
    due_at timestamptz NOT NULL,
    -- While it is queued or being sent: when to think it lost.
    held_until timestamptz,
    stage delivery_stage NOT NULL DEFAULT 'waiting',
    -- Tries since it was made, or last asked for again.
    tries integer NOT NULL DEFAULT 0,
    -- The latest attempts, oldest first.
    attempts jsonb NOT NULL DEFAULT '[]',
    cause text,
    number bigint GENERATED ALWAYS AS IDENTITY,
    created_at timestamptz NOT NULL DEFAULT now(),
    -- Of the first attempt. From then on, nothing more is gathered into it.
    started_at timestamptz,
    finished_at timestamptz,
    PRIMARY KEY (tenant_id, id)
);
CREATE INDEX deliveries_by_subject ON deliveries (tenant_id, about, number);
CREATE INDEX deliveries_waiting ON deliveries (tenant_id, lane, due_at, number) WHERE stage = 'waiting';
CREATE INDEX deliveries_under_way ON deliveries (tenant_id, lane) WHERE stage IN ('queued', 'sending');
CREATE INDEX deliveries_gathered ON deliveries (tenant_id, about, kind, started_at)
    WHERE kind IN ('activity', 'expiry', 'digest');
-- Whether a link reached its recipient is kept as long as the link.
CREATE INDEX deliveries_to_sweep ON deliveries (finished_at) WHERE finished_at IS NOT NULL AND kind <> 'link';

-- What one mail has gathered about one link.
CREATE TABLE tallies (
    tenant_id uuid NOT NULL,
    delivery_id uuid NOT NULL,
    share_id uuid NOT NULL,
    views bigint NOT NULL,
    downloads bigint NOT NULL,
    uploads bigint NOT NULL,
    -- The seqs of the first few accesses, which the mail lists one by one.
    accesses bigint[] NOT NULL,
    -- The seq of the latest event of each sort.
    exhausted bigint,
    guessing bigint,
    expiring bigint,
    PRIMARY KEY (tenant_id, delivery_id, share_id),
    FOREIGN KEY (tenant_id, delivery_id) REFERENCES deliveries ON DELETE CASCADE
) WITH (fillfactor = 70);
CREATE INDEX tallies_by_share ON tallies (tenant_id, share_id);

-- How a lane has fared. One that is not here has yet to be tried.
CREATE TABLE lanes (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    failing_since timestamptz,
    PRIMARY KEY (tenant_id, id)
);
