# Translated from English by a language model.

requests-offer = Il a été partagé par { $sender }. Si vous en avez encore besoin, vous pouvez demander sa réouverture.
requests-email = Votre adresse e-mail
requests-message = Message (facultatif)
requests-ask = Demander l’accès
requests-bad-email = Saisissez une adresse e-mail comme nom@example.com.
requests-bad-message = Le message doit être un texte simple de { $most } caractères au plus.
requests-too-many = Votre demande n’a pas été envoyée, car il y en a eu trop. Réessayez demain, ou contactez l’expéditeur autrement.
requests-sent = Votre demande a été envoyée
requests-sent-next = Elle a été transmise à { $sender }. Si elle est acceptée, le même lien fonctionnera de nouveau. Conservez-le.
requests-try-again = Réessayer le lien
requests-granted = Le lien fonctionne de nouveau
requests-granted-text = { $sender } a accepté votre demande d’accès.
requests-open = Ouvrir le lien
requests-use-yours = Utilisez le lien que vous avez reçu. S’il ne fonctionne pas, demandez sa nouvelle adresse à l’expéditeur.
requests-until = Il fonctionne jusqu’au { $time }.
requests-declined = Votre demande d’accès a été refusée
requests-declined-text = { $sender } a décidé de ne pas prolonger le lien.
requests-footnote = Cette adresse a été indiquée dans une demande d’accès à un lien. Si ce n’était pas vous, vous pouvez ignorer cet e-mail.
