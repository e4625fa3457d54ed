# Translated from English by a language model. docs/languages.md says how to correct it.

## Figures and times

pages-bytes = { $n ->
    [one] { $n } octet
   *[other] { $n } octets
}
pages-size = { $figure } { $prefix }o
pages-month = { $month ->
    [1] janvier
    [2] février
    [3] mars
    [4] avril
    [5] mai
    [6] juin
    [7] juillet
    [8] août
    [9] septembre
    [10] octobre
    [11] novembre
   *[12] décembre
}
pages-time = { $day ->
    [1] 1er
   *[other] { $day }
} { pages-month } { $year } à { $clock } { $zone }

## Every page

pages-sender = { $name } via { $tenant }
pages-from = De la part de { $sender }
pages-record = { $tenant } enregistre chaque visite, avec son heure et son adresse réseau.
pages-translated = Traduit de l’anglais par un modèle d’IA.
pages-back = Retour au lien
pages-until = Disponible jusqu’au { $time }
pages-downloads-left = { $n ->
    [one] { $n } téléchargement restant
   *[other] { $n } téléchargements restants
}
pages-view-only = Lecture seule
pages-folder = Dossier
pages-folders-above = Dossiers parents

## The landing page

pages-locked-upload = Des fichiers vous sont demandés
pages-locked-file = Un fichier a été partagé avec vous
pages-locked-folder = Un dossier a été partagé avec vous
pages-protected = Ce lien est protégé.
pages-asked-for-files = Des fichiers vous sont demandés.
pages-email = Votre adresse e-mail
pages-email-hint = Nous vous enverrons un code à six chiffres par e-mail.
pages-password = Mot de passe
pages-terms = Conditions
pages-accept-terms = J’ai lu ces conditions et je les accepte
pages-mail-code = Recevoir un code par e-mail
pages-continue = Continuer
pages-open = Ouvrir
pages-preview = Aperçu
pages-download = Télécharger
pages-download-all = Tout télécharger
pages-download-starting = Votre téléchargement commence. Vous le trouverez dans les téléchargements de votre navigateur.

## The mailed code

pages-code-title = Consultez vos e-mails
pages-code-sent = Un code est en cours d’envoi à { $address }.
pages-your-address = votre adresse
pages-code = Code à six chiffres
pages-code-lifetime = Il est valable { $minutes } minutes.
pages-code-missing = Si vous ne le recevez pas, regardez dans vos courriers indésirables ou { $link }.
pages-code-again = demandez un nouveau code
pages-code-undeliverable = Le code n’a pas pu être envoyé à cette adresse. Vérifiez son orthographe ou utilisez une autre adresse.

## A file's details and comments

pages-about = À propos de ce fichier
pages-attachments = Pièces jointes
pages-download-named = Télécharger { $name }
pages-comments = Commentaires
pages-visitor = Un visiteur
pages-erased = (effacé)
pages-next-comments = Afficher les commentaires suivants
pages-comment = Votre commentaire
pages-comment-hint = L’expéditeur et toutes les personnes autorisées à commenter ce fichier peuvent le lire.
pages-comment-name = Votre nom (facultatif)
pages-add-comment = Ajouter le commentaire

## Unsubscribing

pages-unsubscribe = Se désabonner
pages-unsubscribe-link = Ne plus recevoir d’e-mails sur ce lien ?
pages-unsubscribe-all = Ne plus recevoir d’e-mails sur vos liens ?
pages-unsubscribe-hint = Le partage continue comme avant, et chaque visite reste enregistrée.
pages-unsubscribed = Désabonnement effectué
pages-unsubscribed-heading = Votre désabonnement est pris en compte
pages-unsubscribed-link = Vous ne recevrez plus d’e-mails sur ce lien. Son propriétaire peut réactiver les notifications dans les paramètres du lien.
pages-unsubscribed-all = Vous ne recevrez plus d’e-mails sur vos liens. Vous pouvez réactiver les notifications dans les paramètres de votre compte.

## Errors

pages-failed = Cela n’a pas fonctionné
pages-failed-not-found = Introuvable
pages-problem-not-found = Il n’y a rien à cette adresse. Vérifiez que vous l’avez copiée en entier.
pages-problem-email = Ce n’est pas une adresse e-mail de la forme nom@example.com.
pages-problem-blank = Un champ obligatoire est vide.
pages-problem-too-long = Votre saisie est trop longue. Elle est limitée à { $n } caractères.
pages-problem-file = Choisissez au moins un fichier, portant un nom ordinaire.
pages-problem-invalid = Une des informations saisies n’est pas utilisable. Vérifiez-la et réessayez.
pages-problem-too-large = Cela dépasse la limite de { $size }.
pages-problem-too-many-files = Une archive ZIP contient au plus { $n } fichiers. Téléchargez les sous-dossiers un par un.
pages-problem-not-stamped = Ce lien ne fournit les PDF qu’avec un filigrane, et le fichier « { $name } » ne peut pas en recevoir. Il est peut-être verrouillé, endommagé ou trop volumineux. Demandez une autre copie à l’expéditeur.
pages-problem-too-many-stamps = Ce lien ajoute un filigrane à ses PDF, un fichier zip en contient donc au plus { $n }. Téléchargez-en moins à la fois.
pages-problem-restart-download = Ce téléchargement ne peut pas être repris. Recommencez-le depuis le début.
pages-problem-quota = L’espace de stockage de l’organisation est insuffisant pour ce fichier.
pages-problem-no-preview = Ce fichier ne peut pas être affiché.
pages-problem-throttled = Trop de requêtes. Patientez un instant, puis réessayez.
pages-problem-broken = Votre envoi n’est pas arrivé en entier. Réessayez.
pages-problem-unavailable = Le service ne peut pas le faire pour le moment. Réessayez dans un instant.
pages-problem-internal = Une erreur s’est produite de notre côté.
pages-problem-other = Cette action est impossible. Revenez au lien ou contactez l’expéditeur.

## The gate's refusals, by their reason: what happened, and what to do next

pages-refusal = { $what }. { $next }
pages-ask-again = Si vous en avez encore besoin, demandez un nouveau lien à l’expéditeur.
pages-refused-not_found = Ce lien ne fonctionne pas
pages-refused-not_found-next = Vérifiez que vous l’avez copié en entier, ou demandez-en un nouveau à l’expéditeur.
pages-refused-file_not_found = Ce fichier n’est plus ici
pages-refused-file_not_found-next = Il a été déplacé ou supprimé. Demandez à l’expéditeur de le partager à nouveau.
pages-refused-revoked = Ce lien a été retiré
pages-refused-revoked-next = { pages-ask-again }
pages-refused-disabled = Ce lien est désactivé
pages-refused-disabled-next = Demandez à l’expéditeur de le réactiver.
pages-refused-expired = Ce lien a expiré
pages-refused-expired-next = Demandez à l’expéditeur de le prolonger. Le même lien fonctionnera alors de nouveau.
pages-refused-view_limit_reached = Ce lien a atteint son nombre maximal d’ouvertures
pages-refused-view_limit_reached-next = { pages-ask-again }
pages-refused-download_limit_reached = Ce lien ne permet plus de téléchargement
pages-refused-download_limit_reached-next = { pages-ask-again }
pages-refused-upload_limit_reached = Ce lien n’accepte plus de fichiers
pages-refused-upload_limit_reached-next = Demandez à l’expéditeur d’augmenter sa limite.
pages-refused-ip_denied = Ce lien ne s’ouvre pas depuis votre réseau
pages-refused-ip_denied-next = Essayez depuis le réseau de votre entreprise ou un VPN, ou contactez l’expéditeur.
pages-refused-session_required = Ouvrez d’abord le lien
pages-refused-session_required-next = Votre visite est terminée ou n’a pas commencé. Les cookies doivent être autorisés pour ce site.
pages-refused-password_required = Ce lien nécessite un mot de passe
pages-refused-password_required-next = Saisissez celui que l’expéditeur vous a communiqué.
pages-refused-password_incorrect = Ce mot de passe est incorrect
pages-refused-password_incorrect-next = Vérifiez-le et réessayez. Les majuscules comptent.
pages-refused-too_many_guesses = Trop de mots de passe incorrects
pages-refused-too_many_guesses-next = Patientez dix minutes, puis réessayez.
pages-refused-name_required = Ce lien nécessite votre nom
pages-refused-name_required-next = Saisissez-le, pour que l’on sache de qui viennent les fichiers.
pages-refused-email_required = Ce lien nécessite votre adresse e-mail
pages-refused-email_required-next = Saisissez l’adresse sous laquelle l’expéditeur vous connaît.
pages-refused-email_denied = Ce lien n’a pas été partagé avec cette adresse
pages-refused-email_denied-next = Essayez une autre de vos adresses, ou demandez à l’expéditeur de l’ajouter.
pages-refused-code_incorrect = Ce code est incorrect
pages-refused-code_incorrect-next = Consultez l’e-mail le plus récent et réessayez.
pages-refused-code_expired = Ce code n’est plus valable
pages-refused-code_expired-next = Il est trop ancien ou a fait l’objet de trop d’essais. Demandez-en un nouveau.
pages-refused-too_many_codes = Aucun code n’a été envoyé, car il y a eu trop de demandes
pages-refused-too_many_codes-next = Réessayez plus tard ou contactez l’expéditeur.
pages-refused-terms_required = Ce lien est soumis à des conditions
pages-refused-terms_required-next = Lisez-les et acceptez-les pour continuer.
pages-refused-page_required = Ce lien ne peut plus être ouvert directement
pages-refused-page_required-next = { pages-ask-again }
pages-refused-download_disabled = Ce lien ne permet pas le téléchargement
pages-refused-download_disabled-next = S’il vous faut une copie, demandez-la à l’expéditeur.
pages-refused-preview_disabled = Ce lien n’affiche pas d’aperçu
pages-refused-preview_disabled-next = Revenez au lien pour voir ce qu’il propose.
pages-refused-upload_disabled = Ce lien n’accepte pas de fichiers
pages-refused-upload_disabled-next = Demandez un lien de dépôt à l’expéditeur.
pages-refused-comments_disabled = Ce lien n’accepte pas de commentaires
pages-refused-comments_disabled-next = Écrivez plutôt à l’expéditeur.
pages-refused-file_too_large = Ce fichier est trop volumineux pour ce lien
pages-refused-file_too_large-next = Envoyez-en un plus petit, ou demandez à l’expéditeur d’augmenter la limite.
pages-refused-file_type_denied = Ce lien n’accepte pas ce type de fichier
pages-refused-file_type_denied-next = Envoyez l’un des types indiqués sur sa page.
pages-refused-credential_required = Cette URL ne fonctionne pas seule
pages-refused-credential_required-next = La politique de l’organisation interdit les liens ouverts. Envoyez-la avec la clé ou le jeton qui l’a demandée.
pages-refused-unknown_rule = Ce lien est momentanément indisponible
pages-refused-unknown_rule-next = Le service est en cours de mise à jour. Réessayez sous peu.
pages-refused-scan_pending = L’analyse antivirus de ce fichier est en cours
pages-refused-scan_pending-next = Réessayez dans quelques minutes.
pages-refused-quarantined = Ce fichier a été bloqué par l’analyse antivirus
pages-refused-quarantined-next = Demandez une autre copie à l’expéditeur.
