# Translated from English by a language model.

## A file's page

reader-playing-counts = Reproducirlo cuenta como una descarga.
reader-download-instead = Descargue el archivo para verlo.
reader-ask-instead = Pida el archivo al remitente en otro formato.
reader-hidden = Este enlace no muestra el archivo en sí.
reader-wrong-type = Sin vista previa: solo se pueden mostrar documentos, imágenes y texto.
reader-not-now = Ahora no es posible mostrar una vista previa. Vuelva a cargar esta página en un momento.

## The bar

reader-back-to = Volver a { $name }
reader-panel = Páginas e índice
reader-pages = Páginas
reader-outline = Índice
reader-page-number = Número de página
reader-previous-page = Página anterior
reader-next-page = Página siguiente
reader-zoom = Zoom
reader-zoom-in = Ampliar
reader-zoom-out = Reducir
reader-zoom-auto = Automático
reader-fit-width = Ajustar al ancho
reader-fit-page = Página completa
reader-percent = { $n } %
reader-slides = Ver como diapositivas
reader-end-slides = Salir de las diapositivas
reader-full-screen = Pantalla completa
reader-details = Detalles

## Search

reader-search = Buscar
reader-query = Buscar en el documento
reader-previous-match = Resultado anterior
reader-next-match = Resultado siguiente
reader-close-search = Cerrar la búsqueda
reader-searching = Buscando…
reader-match-of = { $match } de { $matches }
reader-no-matches = Sin resultados
reader-type-more = Demasiado corto

## The pages

reader-document = Documento
reader-page = Página { $page }
reader-page-of-file = Página { $page } de { $name }
reader-preview-of-file = Vista previa de { $name }
reader-go-to-page = Ir a la página { $page }
reader-no-text = Este archivo se muestra como imágenes, sin texto para un lector de pantalla.
reader-download-for-text = Puede descargarlo.
reader-ask-for-text = Si necesita el texto, pídaselo al remitente.
reader-preparing = Este archivo se está preparando. Aparecerá aquí en un momento.
reader-delayed = Esta página aún no ha llegado. Reintentando…
reader-cannot-show = Este contenido no se puede mostrar.
reader-changed = El remitente ha cambiado este archivo. Vuelva a cargarlo para leer la nueva versión.
reader-reload = Volver a cargar
reader-record = También se registran las páginas que usted ve y el tiempo que pasa en cada una.

## Without JavaScript

reader-previous = Anterior
reader-next = Siguiente
reader-of-pages = de { $pages }
reader-go = Ir
reader-larger = Ver una imagen más grande
