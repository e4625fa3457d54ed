-- During a download's grace period, its session is found by the link and the IP address alone.
ALTER TABLE sessions ADD network_fingerprint uuid, ADD graced_at timestamptz;
CREATE INDEX sessions_in_grace ON sessions (tenant_id, network_fingerprint, graced_at)
    WHERE network_fingerprint IS NOT NULL;
