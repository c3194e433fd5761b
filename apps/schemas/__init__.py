"""The frozen names of everything that is stored or sent: records, messages and configuration.

Renaming a class or a field in Python changes nothing outside; see `codec`. A type that exists only
for one API or file is frozen beside its definition.
"""

# Importing these declares their types.
from . import configuration, messages, records, views  # noqa: F401
from .codec import Added, Codec, freeze, prepare_codecs

__all__ = ["Added", "Codec", "freeze", "prepare_codecs"]
