"""What the web server answers: REST routes, FDSN services and pages."""

import json
import re

from django.test import RequestFactory
from django.urls import URLResolver, get_resolver, resolve
from lxml import etree

from .listing import CHOICES_ONLY, LOWER_BOUNDS, REQUIRED, UPPER_BOUNDS


def _described(address):
    """Straight from the view, since a service's description needs no database."""
    match = resolve(address)
    response = match.func(RequestFactory().get(address, SERVER_NAME="localhost"), *match.args, **match.kwargs)
    assert response.status_code == 200, address
    return response.content


def rest(inputs):
    return openapi_items(json.loads(_described("/api/v1/openapi.json")))


def openapi_items(document):
    """Schemas are written out where they are used, so that their class names play no part."""
    schemas = document["components"]["schemas"]
    for address, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"{re.sub(r'{[^}]+}', '{}', address)} {method.upper()}"
            yield (route,), []
            for parameter in operation.get("parameters", ()):
                if parameter["in"] != "path":
                    path = (route, f"{parameter['in']} {parameter['name']}")
                    yield from _fields(path, parameter["schema"], schemas, True, parameter.get("required"))
            body = operation.get("requestBody", {})
            for media_type, content in body.get("content", {}).items():
                yield from _fields((route, f"body {media_type}"), content["schema"], schemas, True, body["required"])
            for status, response in operation["responses"].items():
                yield (route, f"response {status}"), []
                for media_type, content in response.get("content", {}).items():
                    path = (route, f"response {status}", media_type)
                    yield from _fields(path, content.get("schema", {}), schemas, False)


def _alternatives(schema, schemas):
    if "$ref" in schema:
        return _alternatives(schemas[schema["$ref"].rpartition("/")[2]], schemas)
    parts = schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf")
    return [each for part in parts for each in _alternatives(part, schemas)] if parts else [schema]


def _fields(path, schema, schemas, is_request, required=False):
    """A request may come to take more types. A response may not come to give more."""
    alternatives = _alternatives(schema, schemas)
    types = [" ".join(filter(None, (each.get("type", "any"), each.get("format")))) for each in alternatives]
    facts = types if is_request else [" or ".join(sorted(types))]
    if required:
        facts.append(REQUIRED if is_request else "always")
    if is_request and schema.get("default") is not None and not isinstance(schema["default"], dict):
        facts.append(f"default {json.dumps(schema['default'])}")
    for each in alternatives:
        choices = each.get("enum", [each["const"]] if "const" in each else [])
        facts += [f"choice {choice}" for choice in choices]
        if is_request:
            facts += [CHOICES_ONLY] if choices else []
            facts += [f"{bound} {each[bound]}" for bound in LOWER_BOUNDS + UPPER_BOUNDS if bound in each]
    yield path, facts
    for each in alternatives:
        for name, field in each.get("properties", {}).items():
            yield from _fields((*path, name), field, schemas, is_request, name in each.get("required", ()))
        parts = {"[]": each.get("items"), "{}": each.get("additionalProperties")}
        parts |= {f"[{index}]": part for index, part in enumerate(each.get("prefixItems", ()))}
        for name, part in parts.items():
            if part and isinstance(part, dict):
                yield from _fields((*path, name), part, schemas, is_request)


def fdsn(inputs):
    """From each service's WADL. The short names of parameters are not in it; the stored answers use them."""
    for service in ("event", "station", "dataselect"):
        base = f"/fdsnws/{service}/1/"
        resolve(f"/project{base}query")
        for resource in etree.fromstring(_described(f"{base}application.wadl")).iter("{*}resource"):
            for method in resource.iter("{*}method"):
                route = f"{base}{resource.get('path')} {method.get('name')}"
                yield (route,), sorted({f"gives {each.get('mediaType')}" for each in method.iter("{*}representation")})
                for parameter in method.iter("{*}param"):
                    facts = [parameter.get("type"), *(f"choice {option.get('value')}" for option in parameter)]
                    facts += [f"default {parameter.get('default')}"] if parameter.get("default") else []
                    facts += [REQUIRED] if parameter.get("required") == "true" else []
                    yield (route, parameter.get("name")), facts


def pages(inputs):
    """Addresses with /_/ serve Nido's own scripts, and are not public."""
    for address in _addresses(get_resolver(), "/"):
        is_service = "fdsnws/" in address or re.match(r"/api/v1/(?!docs|openapi)", address)
        if "/_/" not in address and not is_service:
            yield (re.sub(r"<(\w+):\w+>", r"<\1>", address),), []


def _addresses(resolver, prefix):
    for entry in resolver.url_patterns:
        address = prefix + str(entry.pattern)
        if isinstance(entry, URLResolver):
            yield from _addresses(entry, address)
        else:
            yield address
