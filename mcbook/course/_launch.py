"""The Sphinx extension that every book's ``_config.yml`` names. It cannot move."""

from mcbook.course._publish.extension import setup

__all__ = ["setup"]
