-- A view: how the mail that carries a link ended.
CREATE TABLE link_mails (LIKE tenants, PRIMARY KEY (tenant_id, id));

-- A working table: outcomes of such mails that are yet to become events. A trigger fills it, so that it
-- also gets those of workers of version 0.1.0, which append no event.
CREATE TABLE mail_outcomes (
    tenant_id uuid NOT NULL,
    number bigint GENERATED ALWAYS AS IDENTITY,
    share_id uuid NOT NULL,
    issued bigint NOT NULL,
    -- NULL for a mail that was sent.
    failure text,
    finished_at timestamptz NOT NULL,
    PRIMARY KEY (tenant_id, number)
);

CREATE FUNCTION note_mail_outcome() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO mail_outcomes (tenant_id, share_id, issued, failure, finished_at)
    VALUES (NEW.tenant_id, NEW.about, NEW.seq, NEW.cause, NEW.finished_at);
    RETURN NULL;
END $$;

CREATE TRIGGER link_mail_ended AFTER UPDATE OF stage ON deliveries FOR EACH ROW
WHEN (NEW.kind = 'link' AND NEW.stage IN ('sent', 'failed') AND NEW.stage <> OLD.stage)
EXECUTE FUNCTION note_mail_outcome();

INSERT INTO mail_outcomes (tenant_id, share_id, issued, failure, finished_at)
SELECT tenant_id, about, seq, cause, finished_at FROM deliveries
WHERE kind = 'link' AND stage IN ('sent', 'failed') ORDER BY number;

-- The relay has a position from the moment that a log has a head, whichever version made it. So a missing
-- position is a lost one, and is never taken for a log whose notices are all still to be sent.
CREATE FUNCTION start_relay() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO positions VALUES (NEW.tenant_id, 'relay', NEW.next_seq) ON CONFLICT DO NOTHING;
    RETURN NULL;
END $$;

CREATE TRIGGER head_made AFTER INSERT ON heads FOR EACH ROW EXECUTE FUNCTION start_relay();

INSERT INTO positions SELECT tenant_id, 'relay', 0 FROM heads ON CONFLICT DO NOTHING;
