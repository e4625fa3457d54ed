# Translated from English by a language model. docs/languages.md says how to correct it.

## A link

mail-shared = { $sender } hat { $name } mit Ihnen geteilt
mail-shared-file = { $sender } hat eine Datei mit Ihnen geteilt
mail-shared-folder = { $sender } hat einen Ordner mit Ihnen geteilt
mail-asks-for-files = { $sender } bittet Sie um Dateien
mail-open = Link öffnen
mail-send-files = Dateien senden
mail-until = Der Link ist bis { $time } gültig.
mail-needs-password = Sie benötigen ein Passwort, das Ihnen der Absender gesondert mitteilt.
mail-needs-code = Zur Bestätigung Ihrer Adresse erhalten Sie einen Code per E-Mail.
mail-own-link = Dieser Link ist für Sie persönlich bestimmt. Der Absender sieht, wann er verwendet wird.

## A code

mail-code-subject = { $code } ist Ihr Code
mail-code-title = Ihr Code
mail-code-use = Geben Sie diesen Code auf der Seite ein, auf der Sie ihn angefordert haben.
mail-code-until = Er ist bis { $time } gültig. Geben Sie ihn nicht weiter.
mail-code-unasked = Wenn Sie keinen Code angefordert haben, können Sie diese E-Mail ignorieren.
