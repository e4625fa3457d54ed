# Translated from English by a language model. docs/languages.md says how to correct it.

## Figures and times

pages-bytes = { $n } Byte
pages-size = { $figure } { $prefix }B
pages-month = { $month ->
    [1] Januar
    [2] Februar
    [3] März
    [4] April
    [5] Mai
    [6] Juni
    [7] Juli
    [8] August
    [9] September
    [10] Oktober
    [11] November
   *[12] Dezember
}
pages-time = { $day }. { pages-month } { $year }, { $clock } { $zone }

## Every page

pages-sender = { $name } über { $tenant }
pages-from = Von { $sender }
pages-record = { $tenant } protokolliert jeden Besuch mit Zeitpunkt und Netzwerkadresse.
pages-translated = Von einem KI-Modell aus dem Englischen übersetzt.
pages-back = Zurück zum Link
pages-until = Verfügbar bis { $time }
pages-downloads-left = { $n ->
    [one] Noch { $n } Download
   *[other] Noch { $n } Downloads
}
pages-view-only = Nur zur Ansicht
pages-folder = Ordner
pages-folders-above = Übergeordnete Ordner

## The landing page

pages-locked-upload = Sie werden um Dateien gebeten
pages-locked-file = Eine Datei wurde mit Ihnen geteilt
pages-locked-folder = Ein Ordner wurde mit Ihnen geteilt
pages-protected = Dieser Link ist geschützt.
pages-asked-for-files = Sie werden um Dateien gebeten.
pages-email = Ihre E-Mail-Adresse
pages-email-hint = Wir senden Ihnen einen sechsstelligen Code per E-Mail.
pages-password = Passwort
pages-terms = Bedingungen
pages-accept-terms = Ich habe diese Bedingungen gelesen und akzeptiere sie
pages-mail-code = Code per E-Mail senden
pages-continue = Weiter
pages-open = Öffnen
pages-preview = Vorschau
pages-download = Herunterladen
pages-download-all = Alles herunterladen
pages-download-starting = Ihr Download beginnt. Sie finden ihn in den Downloads Ihres Browsers.

## The mailed code

pages-code-title = Sehen Sie in Ihr Postfach
pages-code-sent = Ein Code ist unterwegs an { $address }.
pages-your-address = Ihre Adresse
pages-code = Sechsstelliger Code
pages-code-lifetime = Er ist { $minutes } Minuten gültig.
pages-code-missing = Falls keiner ankommt, sehen Sie im Spam-Ordner nach oder { $link }.
pages-code-again = fordern Sie einen neuen Code an
pages-code-undeliverable = Der Code konnte nicht an diese Adresse gesendet werden. Prüfen Sie die Schreibweise oder verwenden Sie eine andere Adresse.

## A file's details and comments

pages-about = Über diese Datei
pages-attachments = Anhänge
pages-download-named = { $name } herunterladen
pages-comments = Kommentare
pages-visitor = Ein Besucher
pages-erased = (gelöscht)
pages-next-comments = Weitere Kommentare anzeigen
pages-comment = Ihr Kommentar
pages-comment-hint = Der Absender und alle, die diese Datei kommentieren dürfen, können ihn lesen.
pages-comment-name = Ihr Name (optional)
pages-add-comment = Kommentar hinzufügen

## Unsubscribing

pages-unsubscribe = Abbestellen
pages-unsubscribe-link = Keine E-Mails mehr zu diesem Link?
pages-unsubscribe-all = Keine E-Mails mehr zu Ihren Links?
pages-unsubscribe-hint = Die Freigabe bleibt bestehen, und jeder Besuch wird weiterhin protokolliert.
pages-unsubscribed = Abbestellt
pages-unsubscribed-heading = Sie haben die E-Mails abbestellt
pages-unsubscribed-link = Sie erhalten keine E-Mails mehr zu diesem Link. Sein Eigentümer kann die Benachrichtigungen in den Einstellungen des Links wieder einschalten.
pages-unsubscribed-all = Sie erhalten keine E-Mails mehr zu Ihren Links. Sie können die Benachrichtigungen in Ihren Kontoeinstellungen wieder einschalten.

## Errors

pages-failed = Das hat nicht geklappt
pages-failed-not-found = Nicht gefunden
pages-problem-not-found = Unter dieser Adresse gibt es nichts. Prüfen Sie, ob Sie sie vollständig kopiert haben.
pages-problem-email = Das ist keine E-Mail-Adresse wie name@example.com.
pages-problem-blank = Ein Pflichtfeld ist leer.
pages-problem-too-long = Ihre Eingabe ist zu lang. Sie darf höchstens { $n } Zeichen haben.
pages-problem-file = Wählen Sie mindestens eine Datei mit einem gewöhnlichen Namen aus.
pages-problem-invalid = Eine Ihrer Angaben kann nicht verwendet werden. Prüfen Sie sie und versuchen Sie es erneut.
pages-problem-too-large = Das überschreitet die Höchstgröße von { $size }.
pages-problem-too-many-files = Eine ZIP-Datei fasst höchstens { $n } Dateien. Laden Sie die enthaltenen Ordner einzeln herunter.
pages-problem-not-stamped = Dieser Link gibt PDF-Dateien nur mit Wasserzeichen heraus, und die Datei „{ $name }“ kann keines erhalten. Sie ist möglicherweise gesperrt, beschädigt oder zu groß. Bitten Sie den Absender um eine andere Kopie.
pages-problem-too-many-stamps = Dieser Link versieht seine PDF-Dateien mit einem Wasserzeichen, daher enthält eine ZIP-Datei höchstens { $n } davon. Laden Sie weniger auf einmal herunter.
pages-problem-restart-download = Dieser Download kann nicht fortgesetzt werden. Starten Sie ihn von vorn.
pages-problem-quota = Im Speicherkontingent der Organisation ist kein Platz für diese Datei.
pages-problem-no-preview = Diese Datei kann nicht angezeigt werden.
pages-problem-throttled = Zu viele Anfragen. Warten Sie einen Moment und versuchen Sie es erneut.
pages-problem-broken = Ihre Daten sind nicht vollständig angekommen. Versuchen Sie es erneut.
pages-problem-unavailable = Der Dienst kann das gerade nicht ausführen. Versuchen Sie es gleich noch einmal.
pages-problem-internal = Bei uns ist ein Fehler aufgetreten.
pages-problem-other = Das ist nicht möglich. Kehren Sie zum Link zurück oder fragen Sie den Absender.

## The gate's refusals, by their reason: what happened, and what to do next

pages-refusal = { $what }. { $next }
pages-ask-again = Wenn Sie den Inhalt noch brauchen, bitten Sie den Absender um einen neuen Link.
pages-refused-not_found = Dieser Link funktioniert nicht
pages-refused-not_found-next = Prüfen Sie, ob Sie ihn vollständig kopiert haben, oder bitten Sie den Absender um einen neuen.
pages-refused-file_not_found = Diese Datei ist nicht mehr vorhanden
pages-refused-file_not_found-next = Sie wurde verschoben oder gelöscht. Bitten Sie den Absender, sie erneut zu teilen.
pages-refused-revoked = Dieser Link wurde zurückgezogen
pages-refused-revoked-next = { pages-ask-again }
pages-refused-disabled = Dieser Link ist deaktiviert
pages-refused-disabled-next = Bitten Sie den Absender, ihn wieder zu aktivieren.
pages-refused-expired = Dieser Link ist abgelaufen
pages-refused-expired-next = Bitten Sie den Absender, ihn zu verlängern. Danach funktioniert derselbe Link wieder.
pages-refused-view_limit_reached = Dieser Link wurde bereits so oft geöffnet wie erlaubt
pages-refused-view_limit_reached-next = { pages-ask-again }
pages-refused-download_limit_reached = Dieser Link erlaubt keine weiteren Downloads
pages-refused-download_limit_reached-next = { pages-ask-again }
pages-refused-upload_limit_reached = Dieser Link nimmt keine weiteren Dateien an
pages-refused-upload_limit_reached-next = Bitten Sie den Absender, das Limit zu erhöhen.
pages-refused-ip_denied = Dieser Link lässt sich aus Ihrem Netzwerk nicht öffnen
pages-refused-ip_denied-next = Versuchen Sie es über Ihr Firmennetz oder VPN, oder fragen Sie den Absender.
pages-refused-session_required = Öffnen Sie zuerst den Link
pages-refused-session_required-next = Ihr Besuch ist beendet oder hat noch nicht begonnen. Cookies müssen für diese Website erlaubt sein.
pages-refused-password_required = Dieser Link erfordert ein Passwort
pages-refused-password_required-next = Geben Sie das Passwort ein, das Sie vom Absender erhalten haben.
pages-refused-password_incorrect = Das Passwort ist nicht richtig
pages-refused-password_incorrect-next = Prüfen Sie es und versuchen Sie es erneut. Achten Sie auf Groß- und Kleinschreibung.
pages-refused-too_many_guesses = Zu viele falsche Passwörter
pages-refused-too_many_guesses-next = Warten Sie zehn Minuten und versuchen Sie es dann erneut.
pages-refused-name_required = Dieser Link erfordert Ihren Namen
pages-refused-name_required-next = Geben Sie ihn ein, damit klar ist, von wem die Dateien stammen.
pages-refused-email_required = Dieser Link erfordert Ihre E-Mail-Adresse
pages-refused-email_required-next = Geben Sie die Adresse ein, unter der der Absender Sie kennt.
pages-refused-email_denied = Dieser Link wurde nicht mit dieser Adresse geteilt
pages-refused-email_denied-next = Versuchen Sie eine andere Ihrer Adressen oder bitten Sie den Absender, diese hinzuzufügen.
pages-refused-code_incorrect = Der Code ist nicht richtig
pages-refused-code_incorrect-next = Sehen Sie in der neuesten E-Mail nach und versuchen Sie es erneut.
pages-refused-code_expired = Der Code ist nicht mehr gültig
pages-refused-code_expired-next = Er ist zu alt oder wurde zu oft versucht. Fordern Sie einen neuen an.
pages-refused-too_many_codes = Es wurde kein Code gesendet, weil zu viele angefordert wurden
pages-refused-too_many_codes-next = Versuchen Sie es später erneut oder fragen Sie den Absender.
pages-refused-terms_required = Für diesen Link gelten Bedingungen
pages-refused-terms_required-next = Lesen und akzeptieren Sie sie, um fortzufahren.
pages-refused-page_required = Dieser Link lässt sich nicht mehr direkt öffnen
pages-refused-page_required-next = { pages-ask-again }
pages-refused-download_disabled = Dieser Link erlaubt keine Downloads
pages-refused-download_disabled-next = Wenn Sie eine Kopie brauchen, fragen Sie den Absender.
pages-refused-preview_disabled = Dieser Link zeigt keine Vorschau
pages-refused-preview_disabled-next = Kehren Sie zum Link zurück, um zu sehen, was er bietet.
pages-refused-upload_disabled = Dieser Link nimmt keine Dateien an
pages-refused-upload_disabled-next = Bitten Sie den Absender um einen Link zum Hochladen.
pages-refused-comments_disabled = Dieser Link nimmt keine Kommentare an
pages-refused-comments_disabled-next = Schreiben Sie stattdessen dem Absender.
pages-refused-file_too_large = Diese Datei ist zu groß für diesen Link
pages-refused-file_too_large-next = Senden Sie eine kleinere oder bitten Sie den Absender, das Limit zu erhöhen.
pages-refused-file_type_denied = Dieser Link nimmt diesen Dateityp nicht an
pages-refused-file_type_denied-next = Senden Sie einen der Typen, die auf seiner Seite genannt sind.
pages-refused-credential_required = Diese URL funktioniert nicht allein
pages-refused-credential_required-next = Die Richtlinie der Organisation erlaubt keine offenen Links. Senden Sie sie mit dem Schlüssel oder Token, mit dem sie angefordert wurde.
pages-refused-unknown_rule = Dieser Link ist gerade nicht verfügbar
pages-refused-unknown_rule-next = Der Dienst wird aktualisiert. Versuchen Sie es in Kürze erneut.
pages-refused-scan_pending = Diese Datei wird noch auf Viren geprüft
pages-refused-scan_pending-next = Versuchen Sie es in einigen Minuten erneut.
pages-refused-quarantined = Diese Datei hat die Virenprüfung nicht bestanden
pages-refused-quarantined-next = Bitten Sie den Absender um eine andere Kopie.
