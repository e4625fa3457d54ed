# Translated from English by a language model. docs/languages.md says how to correct it.

## Figures and times

pages-bytes = { $n ->
    [one] { $n } byte
   *[other] { $n } bytes
}
pages-size = { $figure } { $prefix }B
pages-month = { $month ->
    [1] enero
    [2] febrero
    [3] marzo
    [4] abril
    [5] mayo
    [6] junio
    [7] julio
    [8] agosto
    [9] septiembre
    [10] octubre
    [11] noviembre
   *[12] diciembre
}
pages-time = { $day } de { pages-month } de { $year }, { $clock } { $zone }

## Every page

pages-sender = { $name } a través de { $tenant }
pages-from = De { $sender }
pages-record = { $tenant } registra cada visita, con su hora y su dirección de red.
pages-translated = Traducido del inglés por un modelo de IA.
pages-back = Volver al enlace
pages-until = Disponible hasta el { $time }
pages-downloads-left = { $n ->
    [one] Queda { $n } descarga
   *[other] Quedan { $n } descargas
}
pages-view-only = Solo lectura
pages-folder = Carpeta
pages-folders-above = Carpetas superiores

## The landing page

pages-locked-upload = Se le solicitan archivos
pages-locked-file = Se ha compartido un archivo con usted
pages-locked-folder = Se ha compartido una carpeta con usted
pages-protected = Este enlace está protegido.
pages-asked-for-files = Se le solicitan archivos.
pages-email = Su dirección de correo electrónico
pages-email-hint = Le enviaremos por correo un código de seis dígitos.
pages-password = Contraseña
pages-terms = Condiciones
pages-accept-terms = He leído estas condiciones y las acepto
pages-mail-code = Enviarme un código
pages-continue = Continuar
pages-open = Abrir
pages-preview = Vista previa
pages-download = Descargar
pages-download-all = Descargar todo
pages-download-starting = Su descarga está comenzando. La encontrará en las descargas de su navegador.

## The mailed code

pages-code-title = Revise su correo
pages-code-sent = Estamos enviando un código a { $address }.
pages-your-address = su dirección
pages-code = Código de seis dígitos
pages-code-lifetime = Es válido durante { $minutes } minutos.
pages-code-missing = Si no le llega, mire en la carpeta de correo no deseado o { $link }.
pages-code-again = solicite un código nuevo
pages-code-undeliverable = No se pudo enviar el código a esta dirección. Compruebe que esté bien escrita o use otra.

## A file's details and comments

pages-about = Acerca de este archivo
pages-attachments = Archivos adjuntos
pages-download-named = Descargar { $name }
pages-comments = Comentarios
pages-visitor = Un visitante
pages-erased = (borrado)
pages-next-comments = Mostrar los comentarios siguientes
pages-comment = Su comentario
pages-comment-hint = Pueden leerlo el remitente y todas las personas que puedan comentar este archivo.
pages-comment-name = Su nombre (opcional)
pages-add-comment = Añadir comentario

## Unsubscribing

pages-unsubscribe = Darse de baja
pages-unsubscribe-link = ¿Dejar de recibir correos sobre este enlace?
pages-unsubscribe-all = ¿Dejar de recibir correos sobre sus enlaces?
pages-unsubscribe-hint = Todo se sigue compartiendo como antes y cada visita se sigue registrando.
pages-unsubscribed = Baja confirmada
pages-unsubscribed-heading = Se ha dado de baja
pages-unsubscribed-link = Ya no recibirá correos sobre este enlace. Su propietario puede volver a activar los avisos en la configuración del enlace.
pages-unsubscribed-all = Ya no recibirá correos sobre sus enlaces. Puede volver a activar los avisos en la configuración de su cuenta.

## Errors

pages-failed = No ha funcionado
pages-failed-not-found = No encontrado
pages-problem-not-found = No hay nada en esta dirección. Compruebe que la ha copiado completa.
pages-problem-email = No es una dirección de correo del tipo nombre@example.com.
pages-problem-blank = Hay un campo obligatorio vacío.
pages-problem-too-long = El texto es demasiado largo. Puede tener como máximo { $n } caracteres.
pages-problem-file = Elija al menos un archivo con un nombre válido.
pages-problem-invalid = Alguno de los datos introducidos no es válido. Revíselo y vuelva a intentarlo.
pages-problem-too-large = Supera el límite de { $size }.
pages-problem-too-many-files = Un ZIP admite como máximo { $n } archivos. Descargue las subcarpetas una por una.
pages-problem-not-stamped = Este enlace solo entrega los PDF con marca de agua, y no es posible añadirla al archivo «{ $name }». Puede que esté bloqueado, dañado o sea demasiado grande. Pida otra copia al remitente.
pages-problem-too-many-stamps = Este enlace añade una marca de agua a sus PDF, por lo que un zip contiene como máximo { $n }. Descargue menos a la vez.
pages-problem-restart-download = No es posible reanudar esta descarga. Iníciela de nuevo desde el principio.
pages-problem-quota = La organización no tiene espacio de almacenamiento para este archivo.
pages-problem-no-preview = Este archivo no se puede mostrar.
pages-problem-throttled = Demasiadas solicitudes. Espere un momento y vuelva a intentarlo.
pages-problem-broken = Lo que envió no llegó completo. Vuelva a intentarlo.
pages-problem-unavailable = El servicio no puede hacerlo en este momento. Vuelva a intentarlo en unos instantes.
pages-problem-internal = Se ha producido un error por nuestra parte.
pages-problem-other = Esto no es posible. Vuelva al enlace o consulte al remitente.

## The gate's refusals, by their reason: what happened, and what to do next

pages-refusal = { $what }. { $next }
pages-ask-again = Si todavía lo necesita, pida al remitente un enlace nuevo.
pages-refused-not_found = Este enlace no funciona
pages-refused-not_found-next = Compruebe que lo ha copiado completo o pida uno nuevo al remitente.
pages-refused-file_not_found = Este archivo ya no está aquí
pages-refused-file_not_found-next = Se ha movido o eliminado. Pida al remitente que lo vuelva a compartir.
pages-refused-revoked = Este enlace se ha retirado
pages-refused-revoked-next = { pages-ask-again }
pages-refused-disabled = Este enlace está desactivado
pages-refused-disabled-next = Pida al remitente que lo vuelva a activar.
pages-refused-expired = Este enlace ha caducado
pages-refused-expired-next = Pida al remitente que lo prorrogue. El mismo enlace volverá a funcionar.
pages-refused-view_limit_reached = Este enlace ya se ha abierto todas las veces permitidas
pages-refused-view_limit_reached-next = { pages-ask-again }
pages-refused-download_limit_reached = A este enlace no le quedan descargas
pages-refused-download_limit_reached-next = { pages-ask-again }
pages-refused-upload_limit_reached = Este enlace no admite más archivos
pages-refused-upload_limit_reached-next = Pida al remitente que aumente el límite.
pages-refused-ip_denied = Este enlace no se abre desde su red
pages-refused-ip_denied-next = Pruebe desde la red de su oficina o una VPN, o consulte al remitente.
pages-refused-session_required = Abra primero el enlace
pages-refused-session_required-next = Su visita ha terminado o aún no ha comenzado. Debe permitir las cookies de este sitio.
pages-refused-password_required = Este enlace requiere una contraseña
pages-refused-password_required-next = Introduzca la que le dio el remitente.
pages-refused-password_incorrect = La contraseña no es correcta
pages-refused-password_incorrect-next = Revísela y vuelva a intentarlo. Se distinguen mayúsculas y minúsculas.
pages-refused-too_many_guesses = Demasiadas contraseñas incorrectas
pages-refused-too_many_guesses-next = Espere diez minutos y vuelva a intentarlo.
pages-refused-name_required = Este enlace requiere su nombre
pages-refused-name_required-next = Introdúzcalo para que se sepa de quién son los archivos.
pages-refused-email_required = Este enlace requiere su dirección de correo
pages-refused-email_required-next = Introduzca la dirección por la que le conoce el remitente.
pages-refused-email_denied = Este enlace no se ha compartido con esa dirección
pages-refused-email_denied-next = Pruebe con otra de sus direcciones o pida al remitente que la añada.
pages-refused-code_incorrect = El código no es correcto
pages-refused-code_incorrect-next = Revise el correo más reciente y vuelva a intentarlo.
pages-refused-code_expired = El código ya no es válido
pages-refused-code_expired-next = Es demasiado antiguo o se ha probado demasiadas veces. Solicite uno nuevo.
pages-refused-too_many_codes = No se ha enviado ningún código porque se han solicitado demasiados
pages-refused-too_many_codes-next = Vuelva a intentarlo más tarde o consulte al remitente.
pages-refused-terms_required = Este enlace tiene condiciones
pages-refused-terms_required-next = Léalas y acéptelas para continuar.
pages-refused-page_required = Este enlace ya no se puede abrir directamente
pages-refused-page_required-next = { pages-ask-again }
pages-refused-download_disabled = Este enlace no permite descargas
pages-refused-download_disabled-next = Si necesita una copia, pídasela al remitente.
pages-refused-preview_disabled = Este enlace no muestra vistas previas
pages-refused-preview_disabled-next = Vuelva al enlace para ver lo que ofrece.
pages-refused-upload_disabled = Este enlace no admite archivos
pages-refused-upload_disabled-next = Pida al remitente un enlace para subirlos.
pages-refused-comments_disabled = Este enlace no admite comentarios
pages-refused-comments_disabled-next = Escriba directamente al remitente.
pages-refused-file_too_large = Este archivo es demasiado grande para este enlace
pages-refused-file_too_large-next = Envíe uno más pequeño o pida al remitente que aumente el límite.
pages-refused-file_type_denied = Este enlace no admite este tipo de archivo
pages-refused-file_type_denied-next = Envíe uno de los tipos que se indican en su página.
pages-refused-credential_required = Esta URL no funciona por sí sola
pages-refused-credential_required-next = La política de la organización no permite enlaces abiertos. Envíela con la clave o el token con que se solicitó.
pages-refused-unknown_rule = Este enlace no está disponible en este momento
pages-refused-unknown_rule-next = El servicio se está actualizando. Vuelva a intentarlo en breve.
pages-refused-scan_pending = Este archivo aún se está analizando en busca de virus
pages-refused-scan_pending-next = Vuelva a intentarlo en unos minutos.
pages-refused-quarantined = Este archivo no ha superado el análisis de virus
pages-refused-quarantined-next = Pida otra copia al remitente.
