"""Copying the book's source, and building it as a site or a PDF."""
