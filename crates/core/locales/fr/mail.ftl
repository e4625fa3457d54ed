# Translated from English by a language model. docs/languages.md says how to correct it.

## A link

mail-shared = { $sender } a partagé { $name } avec vous
mail-shared-file = { $sender } a partagé un fichier avec vous
mail-shared-folder = { $sender } a partagé un dossier avec vous
mail-asks-for-files = { $sender } vous demande des fichiers
mail-open = Ouvrir le lien
mail-send-files = Envoyer des fichiers
mail-until = Le lien est valable jusqu’au { $time }.
mail-needs-password = Un mot de passe vous sera demandé, que l’expéditeur vous communique séparément.
mail-needs-code = Vous recevrez un code par e-mail pour confirmer votre adresse.
mail-own-link = Ce lien vous est personnel. L’expéditeur peut voir quand il est utilisé.

## A code

mail-code-subject = { $code } est votre code
mail-code-title = Votre code
mail-code-use = Saisissez ce code sur la page où vous l’avez demandé.
mail-code-until = Il est valable jusqu’au { $time }. Ne le communiquez à personne.
mail-code-unasked = Si vous n’avez pas demandé de code, vous pouvez ignorer cet e-mail.
