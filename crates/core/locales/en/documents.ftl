documents-unreadable = This file is damaged, or in a form that cannot be shown.
documents-encrypted = This file is protected by a password of its own, so it cannot be shown.
documents-too-large = This file is too large to show.
documents-too-slow = This file takes too long to draw.
documents-crashed = This file is damaged, or takes too much memory to draw.
documents-no-converter = This server is not set up to show files of this kind.
documents-no-such-page = There is no such page. The last one is page { $pages }.
documents-preparing = This file is being prepared. Please try again in a moment.

documents-withheld-font = This page is withheld, because it has a font that cannot be drawn faithfully.
documents-withheld-image = This page is withheld, because it has an image that cannot be drawn faithfully.
documents-withheld-annotation = This page is withheld, because it has a comment or mark that cannot be drawn faithfully.
documents-withheld-form = This page is withheld, because it has a form that cannot be drawn faithfully.
documents-withheld-layer = This page is withheld, because it has a layer that cannot be drawn faithfully.
documents-withheld-content = This page is withheld, because it has content that cannot be drawn faithfully.
