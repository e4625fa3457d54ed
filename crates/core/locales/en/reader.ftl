## A file's page

reader-playing-counts = Playing it counts as a download.
reader-download-instead = Download it to see it.
reader-ask-instead = Ask the sender for it in another form.
reader-hidden = This link does not show the file itself.
reader-wrong-type = No preview: only documents, images and text can be shown.
reader-not-now = No preview can be drawn just now. Load this page again in a moment.

## The bar

reader-back-to = Back to { $name }
reader-panel = Pages and outline
reader-pages = Pages
reader-outline = Outline
reader-page-number = Page number
reader-previous-page = Previous page
reader-next-page = Next page
reader-zoom = Zoom
reader-zoom-in = Zoom in
reader-zoom-out = Zoom out
reader-zoom-auto = Automatic
reader-fit-width = Fit width
reader-fit-page = Fit page
reader-percent = { $n }%
reader-slides = Show as slides
reader-end-slides = End the slides
reader-full-screen = Full screen
reader-details = Details

## Search

reader-search = Search
reader-query = Find in the document
reader-previous-match = Previous match
reader-next-match = Next match
reader-close-search = Close the search
reader-searching = Searching…
reader-match-of = { $match } of { $matches }
reader-no-matches = No matches
reader-type-more = Too short

## The pages

reader-document = Document
reader-page = Page { $page }
reader-page-of-file = Page { $page } of { $name }
reader-preview-of-file = Preview of { $name }
reader-go-to-page = Go to page { $page }
reader-no-text = This file is shown as pictures, which have no text for a screen reader.
reader-download-for-text = You can download it instead.
reader-ask-for-text = If you need the text, ask the sender.
reader-preparing = This file is being prepared. It will appear here in a moment.
reader-delayed = This page has not arrived yet. Trying again…
reader-cannot-show = This cannot be shown.
reader-changed = The sender has changed this file. Load it again to read the new version.
reader-reload = Load again
reader-record = The record also has the pages that you see, and the time that you spend on each.

## Without JavaScript

reader-previous = Previous
reader-next = Next
reader-of-pages = of { $pages }
reader-go = Go
reader-larger = Show a larger picture
