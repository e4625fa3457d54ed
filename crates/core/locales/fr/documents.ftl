# Translated from English by a language model.

documents-unreadable = Ce fichier est endommagé ou dans un format impossible à afficher.
documents-encrypted = Ce fichier est protégé par son propre mot de passe et ne peut donc pas être affiché.
documents-too-large = Ce fichier est trop volumineux pour être affiché.
documents-too-slow = L’affichage de ce fichier prend trop de temps.
documents-crashed = Ce fichier est endommagé ou son affichage demande trop de mémoire.
documents-no-converter = Ce serveur n’est pas configuré pour afficher ce type de fichier.
documents-no-such-page = Cette page n’existe pas. La dernière est la page { $pages }.
documents-preparing = Ce fichier est en cours de préparation. Veuillez réessayer dans un instant.

documents-withheld-font = Cette page n’est pas affichée, car elle contient une police impossible à reproduire fidèlement.
documents-withheld-image = Cette page n’est pas affichée, car elle contient une image impossible à reproduire fidèlement.
documents-withheld-annotation = Cette page n’est pas affichée, car elle contient un commentaire ou une annotation impossible à reproduire fidèlement.
documents-withheld-form = Cette page n’est pas affichée, car elle contient un formulaire impossible à reproduire fidèlement.
documents-withheld-layer = Cette page n’est pas affichée, car elle contient un calque impossible à reproduire fidèlement.
documents-withheld-content = Cette page n’est pas affichée, car elle contient un élément impossible à reproduire fidèlement.
