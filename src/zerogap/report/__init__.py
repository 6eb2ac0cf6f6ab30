"""HTML: a self-contained page on a result or a verdict, and the views for notebooks."""
