//! What each response holds, in words. A handler's own `description` comes before these.

/// By the operation's id and the status, where the body's schema does not say it.
pub fn of_response(operation: &str, status: &str) -> Option<&'static str> {
    Some(match (operation, status) {
        ("read_file", "200") => "The whole file. `Content-Type` is the file's own.",
        ("get_checkpoint", _) => "The checkpoint, as a signed note.",
        ("receipt", _) => "The receipt, as text.",
        ("verifier_key", _) => "The verifier key, as text.",
        ("event_feed", _) => {
            "A stream that stays open. Each message is an event, with its `seq` as the `id`."
        }
        ("send_share", _) => "The new links, one for each recipient.",
        ("request_reset", _) => "If the address has an account, a reset link is on its way.",
        ("describe_uploads", _) => "The headers say what the server supports.",
        ("begin_upload", _) => "The upload has begun. Send its bytes to `Location`.",
        ("upload_progress", _) => "`Upload-Offset` is the number of bytes that have arrived.",
        ("continue_upload", _) => "The bytes are stored. Go on from `Upload-Offset`.",
        (_, "204") => "It is done. The reply has no body.",
        (_, "206") => "The bytes that `Content-Range` names.",
        _ => return None,
    })
}

/// By the name of the JSON body's schema.
pub fn of_body(schema: &str) -> Option<&'static str> {
    Some(match schema {
        "AccessRequestOut" => "The request for access.",
        "AuditSettingsOut" => "The retention period and the publishing of checkpoints, as they now are.",
        "ChangedUserOut" => "The user, and what became of the things that they made under a lost right.",
        "CollectionOut" => "The collection.",
        "CommentOut" => "The comment.",
        "ConsistencyOut" => "The proof that the newer tree begins with the older one.",
        "DeliveryOut" => "The delivery, with its attempts so far.",
        "DescendantsOut" => "What the key made, itself or through other keys.",
        "Erasure" => "How much was erased.",
        "ExposureOut" => "The links and signed URLs that exposed the file.",
        "FileOut" => "The file's details.",
        "FolderOut" => "The folder's details.",
        "HoldOut" => "The legal hold.",
        "InclusionOut" => "The proof that the tree holds the event.",
        "KeyOut" => "The API key. Its secret is shown only this once.",
        "List_AccessRequestOut" => "A page of requests for access.",
        "List_AuditEvent" => "A page of the events that match.",
        "List_CollectionOut" => "A page of collections.",
        "List_CommentOut" => "A page of comments.",
        "List_DeletedOut" => "A page of deleted files and folders.",
        "List_DeliveryOut" => "A page of deliveries, each with its attempts.",
        "List_EventOut" => "A page of the link's events.",
        "List_FileOut" => "A page of files' details.",
        "List_FolderOut" => "A page of folders.",
        "List_HoldOut" => "A page of legal holds.",
        "List_KeyOut" => "A page of API keys, without their secrets.",
        "List_SessionOut" => "A page of access sessions.",
        "List_ShareOut" => "A page of links.",
        "List_UserOut" => "A page of users.",
        "List_VerifierKeyOut" => "The verifier keys, the current one first.",
        "List_WebhookOut" => "The endpoints, without their secrets.",
        "NumberOut" => "The thing that has this number.",
        "OffboardOut" => "What the offboarding ended and transferred.",
        "OffendersOut" => "The open links that would break the policy.",
        "OverviewOut" => "The tenant's activity, and the links that deserve a look.",
        "Policy" => "The link policy.",
        "PolicySetOut" => "The new policy, and how many links it disabled.",
        "PublishedOut" => "The checkpoint that was published.",
        "QuotaUse" => "What the tenant holds, and what it may.",
        "RedeliveredOut" => "How many deliveries will be sent again.",
        "Report" => "The totals, and a series by hour or day.",
        "RevokeOut" => "How many links were revoked.",
        "ShareOut" => "The link, with its rules, status and counts.",
        "ShareReportOut" => "The totals, a series by hour or day, and how far each file was read.",
        "SignInOut" => "The new sign-in, with the token to send as the bearer.",
        "SsoOut" => "The tenant's single sign-on, as it now is.",
        "TenantOut" => "The tenant, as it now is.",
        "UserOut" => "The user.",
        "WebhookOut" => "The endpoint. A signing secret is shown only when it is new.",
        "WebhookTestOut" => "Whether the endpoint took the call, and how it answered.",
        _ => return None,
    })
}
