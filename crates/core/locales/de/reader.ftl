# Translated from English by a language model.

## A file's page

reader-playing-counts = Das Abspielen zählt als Download.
reader-download-instead = Laden Sie die Datei herunter, um sie anzusehen.
reader-ask-instead = Bitten Sie den Absender um die Datei in einer anderen Form.
reader-hidden = Dieser Link zeigt die Datei selbst nicht an.
reader-wrong-type = Keine Vorschau: Nur Dokumente, Bilder und Text können angezeigt werden.
reader-not-now = Im Moment ist keine Vorschau möglich. Laden Sie diese Seite gleich noch einmal.

## The bar

reader-back-to = Zurück zu { $name }
reader-panel = Seiten und Gliederung
reader-pages = Seiten
reader-outline = Gliederung
reader-page-number = Seitenzahl
reader-previous-page = Vorherige Seite
reader-next-page = Nächste Seite
reader-zoom = Zoom
reader-zoom-in = Vergrößern
reader-zoom-out = Verkleinern
reader-zoom-auto = Automatisch
reader-fit-width = Seitenbreite
reader-fit-page = Ganze Seite
reader-percent = { $n } %
reader-slides = Als Folien zeigen
reader-end-slides = Folienansicht beenden
reader-full-screen = Vollbild
reader-details = Details

## Search

reader-search = Suchen
reader-query = Im Dokument suchen
reader-previous-match = Vorheriger Treffer
reader-next-match = Nächster Treffer
reader-close-search = Suche schließen
reader-searching = Suche läuft …
reader-match-of = { $match } von { $matches }
reader-no-matches = Keine Treffer
reader-type-more = Zu kurz

## The pages

reader-document = Dokument
reader-page = Seite { $page }
reader-page-of-file = Seite { $page } von { $name }
reader-preview-of-file = Vorschau von { $name }
reader-go-to-page = Zu Seite { $page }
reader-no-text = Diese Datei wird in Form von Bildern angezeigt, die keinen Text für einen Screenreader enthalten.
reader-download-for-text = Sie können sie stattdessen herunterladen.
reader-ask-for-text = Wenn Sie den Text benötigen, wenden Sie sich an den Absender.
reader-preparing = Diese Datei wird vorbereitet. Sie erscheint gleich hier.
reader-delayed = Diese Seite ist noch nicht angekommen. Neuer Versuch läuft …
reader-cannot-show = Dies kann nicht angezeigt werden.
reader-changed = Der Absender hat diese Datei geändert. Laden Sie sie neu, um die neue Fassung zu lesen.
reader-reload = Neu laden
reader-record = Erfasst wird auch, welche Seiten Sie sehen und wie lange Sie auf jeder bleiben.

## Without JavaScript

reader-previous = Zurück
reader-next = Weiter
reader-of-pages = von { $pages }
reader-go = Los
reader-larger = Größeres Bild anzeigen
