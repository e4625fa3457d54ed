# Said before text that the document strikes out.
reading-struck = struck out:
