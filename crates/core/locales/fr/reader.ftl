# Translated from English by a language model.

## A file's page

reader-playing-counts = La lecture compte comme un téléchargement.
reader-download-instead = Téléchargez le fichier pour le consulter.
reader-ask-instead = Demandez le fichier à l’expéditeur sous une autre forme.
reader-hidden = Ce lien n’affiche pas le fichier lui-même.
reader-wrong-type = Pas d’aperçu : seuls les documents, les images et le texte peuvent être affichés.
reader-not-now = Aucun aperçu n’est possible pour l’instant. Rechargez cette page dans un moment.

## The bar

reader-back-to = Retour à { $name }
reader-panel = Pages et plan
reader-pages = Pages
reader-outline = Plan
reader-page-number = Numéro de page
reader-previous-page = Page précédente
reader-next-page = Page suivante
reader-zoom = Zoom
reader-zoom-in = Zoom avant
reader-zoom-out = Zoom arrière
reader-zoom-auto = Automatique
reader-fit-width = Pleine largeur
reader-fit-page = Page entière
reader-percent = { $n } %
reader-slides = Afficher en diaporama
reader-end-slides = Quitter le diaporama
reader-full-screen = Plein écran
reader-details = Détails

## Search

reader-search = Rechercher
reader-query = Rechercher dans le document
reader-previous-match = Résultat précédent
reader-next-match = Résultat suivant
reader-close-search = Fermer la recherche
reader-searching = Recherche…
reader-match-of = { $match } sur { $matches }
reader-no-matches = Aucun résultat
reader-type-more = Trop court

## The pages

reader-document = Document
reader-page = Page { $page }
reader-page-of-file = Page { $page } de { $name }
reader-preview-of-file = Aperçu de { $name }
reader-go-to-page = Aller à la page { $page }
reader-no-text = Ce fichier est affiché sous forme d’images, sans texte pour un lecteur d’écran.
reader-download-for-text = Vous pouvez le télécharger.
reader-ask-for-text = Si vous avez besoin du texte, adressez-vous à l’expéditeur.
reader-preparing = Ce fichier est en préparation. Il s’affichera ici dans un instant.
reader-delayed = Cette page n’est pas encore arrivée. Nouvel essai…
reader-cannot-show = Ce contenu ne peut pas être affiché.
reader-changed = L’expéditeur a modifié ce fichier. Rechargez-le pour lire la nouvelle version.
reader-reload = Recharger
reader-record = Les pages que vous consultez et le temps passé sur chacune sont également enregistrés.

## Without JavaScript

reader-previous = Précédente
reader-next = Suivante
reader-of-pages = sur { $pages }
reader-go = Aller
reader-larger = Afficher une image plus grande
