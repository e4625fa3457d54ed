## Figures and times

pages-bytes = { $n ->
    [one] { $n } byte
   *[other] { $n } bytes
}
pages-size = { $figure } { $prefix }B
pages-month = { $month ->
    [1] Jan
    [2] Feb
    [3] Mar
    [4] Apr
    [5] May
    [6] Jun
    [7] Jul
    [8] Aug
    [9] Sep
    [10] Oct
    [11] Nov
   *[12] Dec
}
pages-time = { $day } { pages-month } { $year }, { $clock } { $zone }

## Every page

pages-sender = { $name } via { $tenant }
pages-from = From { $sender }
pages-record = { $tenant } keeps a record of each visit, with its time and network address.
pages-translated = Translated from English by an AI model.
pages-back = Back to the link
pages-until = Available until { $time }
pages-downloads-left = { $n ->
    [one] { $n } download left
   *[other] { $n } downloads left
}
pages-view-only = View only
pages-folder = Folder
pages-folders-above = Folders above

## The landing page

pages-locked-upload = You are asked for files
pages-locked-file = A file was shared with you
pages-locked-folder = A folder was shared with you
pages-protected = This link is protected.
pages-asked-for-files = You are asked for files.
pages-email = Your email address
pages-email-hint = We will mail you a six-digit code.
pages-password = Password
pages-terms = Terms
pages-accept-terms = I have read these terms, and accept them
pages-mail-code = Mail me a code
pages-continue = Continue
pages-open = Open
pages-preview = Preview
pages-download = Download
pages-download-all = Download all
pages-download-starting = Your download is starting. Look for it in your browser's downloads.

## The mailed code

pages-code-title = Check your mail
pages-code-sent = A code is on its way to { $address }.
pages-your-address = your address
pages-code = Six-digit code
pages-code-lifetime = It works for { $minutes } minutes.
pages-code-missing = If none comes, look in your spam folder, or { $link }.
pages-code-again = ask for a new code
pages-code-undeliverable = The code could not be mailed to this address. Check its spelling, or use another address.

## A file's details and comments

pages-about = About this file
pages-attachments = Attachments
pages-download-named = Download { $name }
pages-comments = Comments
pages-visitor = A visitor
pages-erased = (erased)
pages-next-comments = Show the next comments
pages-comment = Your comment
pages-comment-hint = The sender, and everybody who may comment on this file, can read it.
pages-comment-name = Your name (optional)
pages-add-comment = Add comment

## Unsubscribing

pages-unsubscribe = Unsubscribe
pages-unsubscribe-link = Stop mail about this link?
pages-unsubscribe-all = Stop mail about your links?
pages-unsubscribe-hint = Sharing goes on as before, and every visit is still recorded.
pages-unsubscribed = Unsubscribed
pages-unsubscribed-heading = You are unsubscribed
pages-unsubscribed-link = You get no more mail about this link. Its owner can switch the notices on again in the link's settings.
pages-unsubscribed-all = You get no more mail about your links. You can switch the notices on again in your account's settings.

## Errors. English pages show the API's own words, so these and the refusals below are what the others translate.

pages-failed = That did not work
pages-failed-not-found = Not found
pages-problem-not-found = There is nothing at this address. Check that you copied all of it.
pages-problem-email = That is not an email address like name@example.com.
pages-problem-blank = A required field is empty.
pages-problem-too-long = What you typed is too long. It may have at most { $n } characters.
pages-problem-file = Choose at least one file, with an ordinary name.
pages-problem-invalid = Something that you entered cannot be used. Check it, and try again.
pages-problem-too-large = This is larger than the limit of { $size }.
pages-problem-too-many-files = A zip holds at most { $n } files. Download the folders inside one by one.
pages-problem-not-stamped = This link gives out PDFs only with a watermark, and { $name } cannot get one. It may be locked, damaged or too large. Ask the sender for another copy.
pages-problem-too-many-stamps = This link puts a watermark on its PDFs, so a zip holds at most { $n } of them. Download fewer at once.
pages-problem-restart-download = This download cannot be continued. Start it again from the beginning.
pages-problem-quota = The organisation's storage quota has no room for this file.
pages-problem-no-preview = This file cannot be shown.
pages-problem-throttled = Too many requests. Wait a moment, and try again.
pages-problem-broken = What you sent did not arrive whole. Try again.
pages-problem-unavailable = The service cannot do this just now. Try again in a moment.
pages-problem-internal = Something went wrong on our side.
pages-problem-other = This cannot be done. Go back to the link, or ask the sender.

## The gate's refusals, by their reason: what happened, and what to do next

pages-refusal = { $what }. { $next }
pages-ask-again = If you still need it, ask the sender for a new link.
pages-refused-not_found = This link does not work
pages-refused-not_found-next = Check that you copied all of it, or ask the sender for a new one.
pages-refused-file_not_found = This file is no longer here
pages-refused-file_not_found-next = It was moved or deleted. Ask the sender to share it again.
pages-refused-revoked = This link was withdrawn
pages-refused-revoked-next = { pages-ask-again }
pages-refused-disabled = This link is switched off
pages-refused-disabled-next = Ask the sender to switch it on again.
pages-refused-expired = This link has expired
pages-refused-expired-next = Ask the sender to extend it. The same link will then work again.
pages-refused-view_limit_reached = This link has been opened as often as it allows
pages-refused-view_limit_reached-next = { pages-ask-again }
pages-refused-download_limit_reached = This link has no downloads left
pages-refused-download_limit_reached-next = { pages-ask-again }
pages-refused-upload_limit_reached = This link takes no more files
pages-refused-upload_limit_reached-next = Ask the sender to raise its limit.
pages-refused-ip_denied = This link does not open from your network
pages-refused-ip_denied-next = Try from your office network or VPN, or ask the sender.
pages-refused-session_required = Open the link first
pages-refused-session_required-next = Your visit has ended, or has not begun. Cookies must be allowed for this site.
pages-refused-password_required = This link needs a password
pages-refused-password_required-next = Enter the one that the sender gave you.
pages-refused-password_incorrect = That password is not right
pages-refused-password_incorrect-next = Check it and try again. Capital letters matter.
pages-refused-too_many_guesses = Too many wrong passwords
pages-refused-too_many_guesses-next = Wait ten minutes, then try again.
pages-refused-name_required = This link needs your name
pages-refused-name_required-next = Enter it, so that it is clear who the files are from.
pages-refused-email_required = This link needs your email address
pages-refused-email_required-next = Enter the address at which the sender knows you.
pages-refused-email_denied = This link was not shared with that address
pages-refused-email_denied-next = Try another address of yours, or ask the sender to add it.
pages-refused-code_incorrect = That code is not right
pages-refused-code_incorrect-next = Check the newest mail, and try again.
pages-refused-code_expired = That code no longer works
pages-refused-code_expired-next = It is too old, or was tried too often. Ask for a new one.
pages-refused-too_many_codes = No code was sent, because too many were asked for
pages-refused-too_many_codes-next = Try again later, or ask the sender.
pages-refused-terms_required = This link has terms
pages-refused-terms_required-next = Read and accept them to go on.
pages-refused-page_required = This link cannot be opened directly any more
pages-refused-page_required-next = { pages-ask-again }
pages-refused-download_disabled = This link does not allow downloads
pages-refused-download_disabled-next = If you need a copy, ask the sender.
pages-refused-preview_disabled = This link does not show previews
pages-refused-preview_disabled-next = Go back to the link to see what it offers.
pages-refused-upload_disabled = This link does not take files
pages-refused-upload_disabled-next = Ask the sender for an upload link.
pages-refused-comments_disabled = This link does not take comments
pages-refused-comments_disabled-next = Write to the sender instead.
pages-refused-file_too_large = This file is too large for this link
pages-refused-file_too_large-next = Send a smaller one, or ask the sender to raise the limit.
pages-refused-file_type_denied = This link does not take this type of file
pages-refused-file_type_denied-next = Send one of the types that its page lists.
pages-refused-credential_required = This URL does not work alone
pages-refused-credential_required-next = The organisation's policy allows no open links. Send it with the key or token that asked for it.
pages-refused-unknown_rule = This link cannot be served just now
pages-refused-unknown_rule-next = The service is being upgraded. Try again shortly.
pages-refused-scan_pending = This file is still being checked for viruses
pages-refused-scan_pending-next = Try again in a few minutes.
pages-refused-quarantined = This file did not pass the virus check
pages-refused-quarantined-next = Ask the sender for another copy.
