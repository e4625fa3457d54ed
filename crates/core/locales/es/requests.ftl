# Translated from English by a language model.

requests-offer = Lo compartió { $sender }. Si aún lo necesita, puede pedir que se vuelva a abrir.
requests-email = Su dirección de correo electrónico
requests-message = Mensaje (opcional)
requests-ask = Solicitar acceso
requests-bad-email = Escriba una dirección como nombre@example.com.
requests-bad-message = El mensaje debe ser texto sin formato de { $most } caracteres como máximo.
requests-too-many = Su solicitud no se envió porque ha habido demasiadas. Inténtelo mañana o contacte con el remitente por otro medio.
requests-sent = Su solicitud se ha enviado
requests-sent-next = Se ha remitido a { $sender }. Si se concede, el mismo enlace volverá a funcionar, así que consérvelo.
requests-try-again = Volver a probar el enlace
requests-granted = El enlace vuelve a funcionar
requests-granted-text = { $sender } ha concedido su solicitud de acceso.
requests-open = Abrir el enlace
requests-use-yours = Use el enlace que recibió. Si no funciona, pida al remitente la nueva dirección.
requests-until = Funciona hasta el { $time }.
requests-declined = Su solicitud de acceso se ha rechazado
requests-declined-text = { $sender } ha decidido no prorrogar el enlace.
requests-footnote = Alguien indicó esta dirección al solicitar acceso a un enlace. Si no fue usted, puede ignorar este correo.
