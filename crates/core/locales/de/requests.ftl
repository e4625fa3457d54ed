# Translated from English by a language model.

requests-offer = Er wurde von { $sender } geteilt. Wenn Sie ihn noch brauchen, können Sie darum bitten, ihn wieder freizugeben.
requests-email = Ihre E-Mail-Adresse
requests-message = Nachricht (optional)
requests-ask = Zugriff anfragen
requests-bad-email = Geben Sie eine E-Mail-Adresse wie name@example.com ein.
requests-bad-message = Die Nachricht muss reiner Text mit höchstens { $most } Zeichen sein.
requests-too-many = Ihre Anfrage wurde nicht gesendet, weil es zu viele gab. Versuchen Sie es morgen erneut oder erreichen Sie den Absender auf anderem Weg.
requests-sent = Ihre Anfrage wurde gesendet
requests-sent-next = Sie ist an { $sender } gegangen. Wird sie bewilligt, funktioniert derselbe Link wieder. Bewahren Sie ihn also auf.
requests-try-again = Link erneut versuchen
requests-granted = Der Link funktioniert wieder
requests-granted-text = { $sender } hat Ihre Zugriffsanfrage bewilligt.
requests-open = Link öffnen
requests-use-yours = Verwenden Sie den Link, den Sie erhalten haben. Falls das nicht klappt, fragen Sie den Absender nach der neuen Adresse.
requests-until = Er funktioniert bis { $time }.
requests-declined = Ihre Zugriffsanfrage wurde abgelehnt
requests-declined-text = { $sender } hat entschieden, den Link nicht zu verlängern.
requests-footnote = Diese Adresse wurde bei einer Zugriffsanfrage für einen Link angegeben. Falls Sie das nicht waren, können Sie diese E-Mail ignorieren.
