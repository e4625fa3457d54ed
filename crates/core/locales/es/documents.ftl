# Translated from English by a language model.

documents-unreadable = Este archivo está dañado o tiene un formato que no se puede mostrar.
documents-encrypted = Este archivo está protegido con su propia contraseña, por lo que no se puede mostrar.
documents-too-large = Este archivo es demasiado grande para mostrarlo.
documents-too-slow = Este archivo tarda demasiado en mostrarse.
documents-crashed = Este archivo está dañado o necesita demasiada memoria para mostrarse.
documents-no-converter = Este servidor no está configurado para mostrar este tipo de archivos.
documents-no-such-page = Esa página no existe. La última es la página { $pages }.
documents-preparing = Este archivo se está preparando. Vuelva a intentarlo en un momento.

documents-withheld-font = Esta página no se muestra porque contiene una fuente que no se puede reproducir fielmente.
documents-withheld-image = Esta página no se muestra porque contiene una imagen que no se puede reproducir fielmente.
documents-withheld-annotation = Esta página no se muestra porque contiene un comentario o una marca que no se puede reproducir fielmente.
documents-withheld-form = Esta página no se muestra porque contiene un formulario que no se puede reproducir fielmente.
documents-withheld-layer = Esta página no se muestra porque contiene una capa que no se puede reproducir fielmente.
documents-withheld-content = Esta página no se muestra porque contiene un elemento que no se puede reproducir fielmente.
