-- What the scan gate and the compatible APIs add.

CREATE INDEX items_awaiting_scan ON items (tenant_id, id)
WHERE state #>> '{blob,scan_status}' IN ('skipped', 'pending') AND NOT deleted;
