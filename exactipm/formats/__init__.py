"""Models and certificates, in and out of files."""

from exactipm.formats.models import read

__all__ = ["read"]
