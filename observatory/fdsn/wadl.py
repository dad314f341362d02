"""A service's description of itself."""

from typing import Any

from catalog.formats.parsing.xml_out import DECLARATION, branch
from observatory.fdsn.parameters import Parameters

# ObsPy's parser knows no xs:decimal.
_TYPES = {"number": "xs:double", "integer": "xs:int", "boolean": "xs:boolean", "date-time": "xs:dateTime"}


def _parameter(name: str, outer: dict[str, Any]) -> str:
    schema = outer | outer.get("anyOf", [{}])[0]
    kind = "integer" if name == "nodata" else schema.get("format") or schema["type"]
    default = schema.get("default")
    return branch(
        "param",
        *(branch("option", value=choice) for choice in schema.get("enum", ())),
        name=name,
        style="query",
        type=_TYPES.get(kind, "xs:string"),
        default=str(default).lower() if isinstance(default, bool) else default,
    )


def describe(base: str, kind: type[Parameters], answers: tuple[str, ...], bulk: bool, listings: tuple[str, ...]) -> str:
    def returning(*types: str) -> str:
        return branch("response", *(branch("representation", mediaType=media_type) for media_type in types), status=200)

    parameters = branch("request", *(_parameter(*item) for item in kind.model_json_schema()["properties"].items()))
    failures = branch(
        "response", branch("representation", mediaType="text/plain"), status="204 400 401 403 404 413 429 500"
    )
    queries = (
        branch(
            "resource",
            branch("method", parameters, returning(*answers), failures, name="GET", id=path),
            branch("method", returning(*answers), failures, name="POST", id=f"post{path}") if bulk else "",
            path=path,
        )
        for path in ("query", "queryauth")
    )
    plain = {"version": "text/plain", "application.wadl": "application/xml"} | dict.fromkeys(
        listings, "application/xml"
    )
    others = (
        branch("resource", branch("method", returning(media_type), name="GET"), path=path)
        for path, media_type in plain.items()
    )
    namespaces = {"xmlns": "http://wadl.dev.java.net/2009/02", "xmlns:xs": "http://www.w3.org/2001/XMLSchema"}
    return DECLARATION + branch("application", branch("resources", *queries, *others, base=base), **namespaces) + "\n"
