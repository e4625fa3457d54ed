# Translated from English by a language model.

# Said before text that the document strikes out.
reading-struck = barré :
