"""Turns HALO's own types into JSON and back, under names that are frozen apart from the code's.

Users' stores, configuration files and HTTP clients outlive any release, so their JSON cannot
follow a rename in Python. Each type that leaves a process is therefore declared once:

    freeze(BackupSegment, "Ride", order="order", backups="lanes")

Here the class `BackupSegment` is stored as a `Ride`, and its field `backups` under the key `lanes`.
The strings never change. From them `Codec` builds a twin of the class, and pydantic validates,
writes and describes only the twin. A type or a field that is not declared is an error, so nothing
gets out under a name that nobody chose.
"""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from enum import Enum, IntEnum, StrEnum
from functools import cache, cached_property, partial, reduce
from operator import eq, or_
from types import UnionType
from typing import (
    Annotated,
    Any,
    Generic,
    NamedTuple,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)
from weakref import WeakSet

from pydantic import Field, SerializerFunctionWrapHandler, TypeAdapter, WrapSerializer

T = TypeVar("T")


class Converted(NamedTuple):
    """A field whose JSON differs from its Python value in form, and not only in name."""

    key: str
    #: Its type in the JSON.
    kind: Any
    write: Callable[[Any], Any]
    #: Takes the JSON's value, and the Python values of the fields that are declared before it.
    read: Callable[[Any, Mapping[str, Any]], Any]


class Added(str):
    """The key of a field that came after the first release. It is written only if it is set.

    So a store or an answer that does not use the field stays as it was, byte for byte. Of a
    named tuple, only the last field may be one.
    """


class _Declaration(NamedTuple):
    name: str
    #: By Python field, in the JSON's order. A field with None is left out, and gets its default.
    keys: Mapping[str, str | Converted | None]


_declared: dict[type, _Declaration] = {}
#: The class that each twin stands for.
_originals: dict[type, type] = {}


def freeze(kind: type, name: str, /, **keys: str | Converted | None) -> None:
    """Fix the outside name of a class, and the JSON key of each of its fields.

    A dataclass is a JSON object. A named tuple is an array, in the order given here. An enum needs
    only its name, as its values are written out in its definition.
    """
    if keys.keys() != set(_field_names(kind)):
        raise TypeError(f"give {name} one key for each field of {kind.__name__}")
    _declared[kind] = _Declaration(name, keys)


class Codec(Generic[T]):
    """Reads and writes the JSON of one type, such as `Request` or `list[Request]`."""

    def __init__(self, kind: type[T] | Any) -> None:
        #: The type as the outside sees it.
        self.twin = _twin_of(kind)
        self._is_plain = self.twin == kind
        _codecs.add(self)

    @cached_property
    def adapter(self) -> TypeAdapter[Any]:
        """pydantic's validator and JSON schema for the twin."""
        return TypeAdapter(self.twin)

    def write(self, value: T, **options: Any) -> bytes:
        """The value as JSON. `options` are those of pydantic's `dump_json`."""
        return self.adapter.dump_json(value if self._is_plain else _outward(value), **options)

    def read(self, text: str | bytes, **options: Any) -> T:
        """The value in some JSON, or pydantic's ValidationError."""
        return self._value_of(self.adapter.validate_json(text, **options))

    def read_parsed(self, document: object) -> T:
        """The value in a document that is already lists and dictionaries."""
        return self._value_of(self.adapter.validate_python(document))

    def _value_of(self, twin: Any) -> T:
        value: T = twin if self._is_plain else _inward(twin)
        return value


_codecs = WeakSet[Codec[Any]]()


def prepare_codecs() -> None:
    """Build every codec's validator now, which otherwise delays its first use."""
    for codec in list(_codecs):
        _ = codec.adapter


def _field_names(kind: type) -> Iterable[str]:
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return getattr(kind, "_fields", ())


def _twin_of(kind: Any) -> Any:
    """The same type, with each declared class in it replaced by its twin."""
    if arguments := get_args(kind):
        twins = tuple(map(_twin_of, arguments))
        if twins == arguments:
            return kind
        if get_origin(kind) in (Union, UnionType):
            return reduce(or_, twins)
        return get_origin(kind)[twins]
    if isinstance(kind, type) and (issubclass(kind, Enum) or _field_names(kind)):
        twin = _twin_class(kind)
        if issubclass(kind, tuple) and isinstance([*_declared[kind].keys.values()][-1], Added):
            return Annotated[twin, WrapSerializer(_without_default_at_end)]
        return twin
    return kind


def _without_default_at_end(twin: Any, write: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
    """Write a named tuple whose last field is `Added`.

    pydantic would describe the array by a return annotation, and not by the tuple's fields.
    """
    items = write(twin)
    return items[:-1] if twin[-1] == twin._field_defaults[twin._fields[-1]] else items


@cache
def _twin_class(kind: type) -> Any:
    if kind not in _declared:
        raise TypeError(f"{kind.__name__} has no outside name; declare it with `freeze`")
    name = _declared[kind].name
    twin: Any
    if issubclass(kind, Enum):
        base: Any = IntEnum if issubclass(kind, int) else StrEnum
        twin = base(name, {member.name: member.value for member in kind})
    elif dataclasses.is_dataclass(kind):
        twin = dataclasses.make_dataclass(name, _twin_fields(kind), kw_only=True, repr=False)
    else:
        fields = _twin_fields(kind)
        make: Any = NamedTuple
        twin = make(name, [(key, hint) for key, hint, _ in fields])
        twin._field_defaults = {
            key: field.default
            for key, _, field in fields
            if field.default is not dataclasses.MISSING
        }
        twin.__new__.__defaults__ = tuple(twin._field_defaults.values())
    twin.__doc__ = kind.__doc__
    _originals[twin] = kind
    return twin


def _twin_fields(kind: type) -> list[tuple[str, Any, Any]]:
    """Each field's key, type and default, as `make_dataclass` takes them."""
    hints, fields = get_type_hints(kind), []
    for attribute, key in _declared[kind].keys.items():
        if isinstance(key, Converted):
            fields.append((key.key, key.kind, _twin_default(kind, attribute)))
        elif key:
            hint, field = _twin_of(hints[attribute]), _twin_default(kind, attribute)
            if isinstance(key, Added) and dataclasses.is_dataclass(kind):
                hint = Annotated[hint, Field(exclude_if=partial(eq, field.default))]
            fields.append((str(key), hint, field))
    return fields


def _twin_default(kind: Any, attribute: str) -> Any:
    if dataclasses.is_dataclass(kind):
        field = kind.__dataclass_fields__[attribute]
        if (factory := field.default_factory) is not dataclasses.MISSING:
            return dataclasses.field(default_factory=lambda: _outward(factory()))
        default = field.default
    else:
        default = kind._field_defaults.get(attribute, dataclasses.MISSING)
    return dataclasses.field(default=_outward(default))


def _outward(value: Any) -> Any:
    """A value with each of our objects in it replaced by its twin."""
    kind: type = type(value)
    if kind not in _declared:
        return _each(_outward, value)
    twin = _twin_class(kind)
    if isinstance(value, Enum):
        return twin(value.value)
    fields = {}
    for attribute, key in _declared[kind].keys.items():
        if isinstance(key, str):
            fields[key] = _outward(getattr(value, attribute))
        elif key:
            fields[key.key] = key.write(getattr(value, attribute))
    return twin(**fields)


def _inward(value: Any) -> Any:
    """A value with each twin in it replaced by our own object."""
    kind = _originals.get(type(value))
    if kind is None:
        return _each(_inward, value)
    if isinstance(value, Enum):
        return kind(value.value)
    fields: dict[str, Any] = {}
    for attribute, key in _declared[kind].keys.items():
        if isinstance(key, str):
            fields[attribute] = _inward(getattr(value, key))
        elif key:
            fields[attribute] = key.read(getattr(value, key.key), fields)
    return kind(**fields)


def _each(convert: Callable[[Any], Any], value: Any) -> Any:
    """Convert what a tuple, list or dictionary holds. Anything else stays as it is."""
    kind = type(value)
    if kind is tuple or kind is list:
        return kind(map(convert, value))
    if isinstance(value, dict):
        return {key: convert(item) for key, item in value.items()}
    return value
