# Translated from English by a language model.

documents-unreadable = Diese Datei ist beschädigt oder liegt in einer Form vor, die nicht angezeigt werden kann.
documents-encrypted = Diese Datei ist durch ein eigenes Passwort geschützt und kann daher nicht angezeigt werden.
documents-too-large = Diese Datei ist zu groß für die Anzeige.
documents-too-slow = Die Darstellung dieser Datei dauert zu lange.
documents-crashed = Diese Datei ist beschädigt oder benötigt für die Darstellung zu viel Speicher.
documents-no-converter = Dieser Server ist nicht für die Anzeige solcher Dateien eingerichtet.
documents-no-such-page = Diese Seite gibt es nicht. Die letzte ist Seite { $pages }.
documents-preparing = Diese Datei wird gerade vorbereitet. Bitte versuchen Sie es gleich noch einmal.

documents-withheld-font = Diese Seite wird nicht angezeigt, weil eine Schrift darauf nicht originalgetreu dargestellt werden kann.
documents-withheld-image = Diese Seite wird nicht angezeigt, weil ein Bild darauf nicht originalgetreu dargestellt werden kann.
documents-withheld-annotation = Diese Seite wird nicht angezeigt, weil ein Kommentar oder eine Markierung darauf nicht originalgetreu dargestellt werden kann.
documents-withheld-form = Diese Seite wird nicht angezeigt, weil ein Formular darauf nicht originalgetreu dargestellt werden kann.
documents-withheld-layer = Diese Seite wird nicht angezeigt, weil eine Ebene darauf nicht originalgetreu dargestellt werden kann.
documents-withheld-content = Diese Seite wird nicht angezeigt, weil ein Teil ihres Inhalts nicht originalgetreu dargestellt werden kann.
