"""Builds the OpenAPI 3.1 description of a list of endpoints, which `/openapi.json` serves."""

import inspect
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from pydantic import TypeAdapter

from halo_sdn.controller.model.network import Json

from ..schemas import Codec
from .api import ERROR_CODEC, Endpoint
from .client import API_PREFIX


def describe_api(title: str, endpoints: Sequence[Endpoint]) -> Json:
    codecs: list[Codec[Any]] = [ERROR_CODEC]
    for endpoint in endpoints:
        codecs.append(endpoint.result_codec)
        if endpoint.body_codec:
            codecs.append(endpoint.body_codec)
    schemas, components = _json_schemas(codecs)
    paths: dict[str, Json] = {}
    for endpoint in endpoints:
        methods = paths.setdefault(API_PREFIX + endpoint.path, {})
        methods[endpoint.method.lower()] = _operation(endpoint, schemas)
    return {
        "openapi": "3.1.0",
        "info": {"title": title, "version": version("halo-sdn")},
        "paths": paths,
        "security": [{"token": []}],
        "components": {
            "schemas": components,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _json_schemas(codecs: Sequence[Codec[Any]]) -> tuple[dict[Codec[Any], Json], Json]:
    """The JSON schema of each codec, and by name the schemas to which those refer."""
    by_key, shared = TypeAdapter.json_schemas(
        [(codec, "validation", codec.adapter) for codec in codecs],
        ref_template="#/components/schemas/{model}",
    )
    components: Json = shared.get("$defs", {})
    for schema in components.values():
        if "properties" in schema:
            schema["additionalProperties"] = False  # `Endpoint.call` refuses unknown keys.
    return {codec: by_key[codec, "validation"] for codec in codecs}, components


def _operation(endpoint: Endpoint, schemas: Mapping[Codec[Any], Json]) -> Json:
    def content(codec: Codec[Any]) -> Json:
        return {"content": {"application/json": {"schema": schemas[codec]}}}

    success = {"description": "Done"}
    if endpoint.status != 204:
        success |= content(endpoint.result_codec)
    docstring = inspect.getdoc(endpoint.function) or endpoint.path
    operation: Json = {
        "summary": docstring.partition("\n")[0],
        "operationId": endpoint.operation,
        "tags": [endpoint.role],
        "responses": {
            str(endpoint.status): success,
            "default": {"description": "Refused or failed", **content(ERROR_CODEC)},
        },
    }
    if endpoint.body_codec:
        operation["requestBody"] = {"required": True, **content(endpoint.body_codec)}
    if "{name}" in endpoint.path:
        schema = {"type": "string", "minLength": 1}
        operation["parameters"] = [
            {"name": "name", "in": "path", "required": True, "schema": schema}
        ]
    return operation
