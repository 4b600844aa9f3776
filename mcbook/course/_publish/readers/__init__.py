"""The readers' notebooks: the book in the Markdown that every viewer knows.

`mcbook notebooks` needs only the plain package, so nothing here imports Sphinx,
nbformat or a YAML or Markdown parser.
"""
