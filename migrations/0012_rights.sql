-- A user is found by email address in one tenant, and at sign-in in all of them.
CREATE INDEX users_by_email ON users ((state #>> '{email,value}'), tenant_id);

-- From a user to the links that reach their files and folders.
CREATE INDEX items_by_owner ON items (tenant_id, owner_id);
CREATE INDEX shares_by_upload_folder ON shares (tenant_id, ((state #>> '{rules,upload_folder_id}')::uuid))
    WHERE (state #>> '{rules,upload_folder_id}')::uuid IS NOT NULL;
