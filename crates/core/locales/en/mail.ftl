## A link

mail-shared = { $sender } shared { $name } with you
mail-shared-file = { $sender } shared a file with you
mail-shared-folder = { $sender } shared a folder with you
mail-asks-for-files = { $sender } asks you for files
mail-open = Open the link
mail-send-files = Send files
mail-until = The link works until { $time }.
mail-needs-password = It asks for a password, which the sender gives you separately.
mail-needs-code = You will be mailed a code to confirm your address.
mail-own-link = This link is your own. The sender can see when it is used.

## A code

mail-code-subject = { $code } is your code
mail-code-title = Your code
mail-code-use = Type this code on the page where you asked for it.
mail-code-until = It works until { $time }. Do not pass it on.
mail-code-unasked = If you did not ask for a code, you can ignore this mail.
