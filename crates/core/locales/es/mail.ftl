# Translated from English by a language model. docs/languages.md says how to correct it.

## A link

mail-shared = { $sender } ha compartido { $name } con usted
mail-shared-file = { $sender } ha compartido un archivo con usted
mail-shared-folder = { $sender } ha compartido una carpeta con usted
mail-asks-for-files = { $sender } le solicita archivos
mail-open = Abrir el enlace
mail-send-files = Enviar archivos
mail-until = El enlace es válido hasta el { $time }.
mail-needs-password = Se le pedirá una contraseña, que el remitente le facilitará por separado.
mail-needs-code = Recibirá por correo un código para confirmar su dirección.
mail-own-link = Este enlace es personal. El remitente puede ver cuándo se utiliza.

## A code

mail-code-subject = { $code } es su código
mail-code-title = Su código
mail-code-use = Introduzca este código en la página en la que lo solicitó.
mail-code-until = Es válido hasta el { $time }. No lo comparta con nadie.
mail-code-unasked = Si no ha solicitado ningún código, puede ignorar este correo.
