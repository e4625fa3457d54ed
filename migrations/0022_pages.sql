-- The following projection `pages`: how far each link's files were read.

-- Each page that an access session was sent, so that it counts once in `page_totals`.
CREATE TABLE page_visits (
    tenant_id uuid NOT NULL,
    session_id uuid NOT NULL,
    file_id uuid NOT NULL,
    sha256 bytea NOT NULL,
    page bigint NOT NULL,
    seen boolean NOT NULL,
    PRIMARY KEY (tenant_id, session_id, file_id, sha256, page)
);

CREATE TABLE page_totals (
    tenant_id uuid NOT NULL,
    share_id uuid NOT NULL,
    file_id uuid NOT NULL,
    sha256 bytea NOT NULL,
    page bigint NOT NULL,
    -- The latest version of the file with this content.
    version bigint NOT NULL,
    -- Version 0.1.0 did not record it.
    page_count bigint,
    sessions_sent bigint NOT NULL,
    sessions_seen bigint NOT NULL,
    -- As reported by browsers.
    milliseconds bigint NOT NULL,
    PRIMARY KEY (tenant_id, share_id, file_id, sha256, page)
);
