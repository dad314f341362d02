"""The JSON format that all of the API's errors share."""

from http import HTTPStatus
from typing import Any

from django.http import JsonResponse
from pydantic import BaseModel, Field


class Problem(BaseModel):
    status: int
    code: str = Field(description="The status in words, such as not_found.")
    message: str
    fields: dict[str, str] = Field({}, description="What is wrong with each parameter.")
    current: Any = Field(None, description="In a conflict, what is stored now.")


class Error(BaseModel):
    error: Problem


def error_response(status: int, message: str, headers: dict[str, str] | None = None, **details: Any) -> JsonResponse:
    code = {413: "too_large", 422: "invalid"}.get(status) or HTTPStatus(status).name.lower()
    body = {"status": status, "code": code, "message": message, "fields": {}, "current": None} | details
    return JsonResponse({"error": body}, status=status, headers=headers)
