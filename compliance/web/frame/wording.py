"""The language of a visit, and the templates that speak it."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from starlette.requests import Request
from starlette.responses import Response

from compliance.plugin.registry import Registry
from compliance.reporting.code_names import Wording, with_marks
from compliance.reporting.language import LANGUAGES, Language
from compliance.reporting.translations import language_of_installed

LANGUAGE_COOKIE = "language"
_SECONDS_IN_A_YEAR = 365 * 24 * 3600
PACKAGES = tuple(
    f"compliance.web.{name}" for name in ("frame", "access", "start", "files", "queue", "review", "sign", "audit")
)
"""Each has its pages' templates, a `ro.toml`, and maybe a folder `static`."""


def language_code(request: Request) -> str:
    """The visitor's choice, or else the browser's."""
    accepted = [part.strip()[:2].lower() for part in request.headers.get("accept-language", "").split(",")]
    wishes = [request.cookies.get(LANGUAGE_COOKIE), *accepted]
    return next((code for code in wishes if code in LANGUAGES), "en")


def remember_language(request: Request, response: Response, code: str) -> None:
    is_secure = request.url.scheme == "https"
    response.set_cookie(LANGUAGE_COOKIE, code, max_age=_SECONDS_IN_A_YEAR, secure=is_secure, httponly=True)


@cache
def language_of(code: str, registry: Registry) -> Language:
    return language_of_installed(code, registry, PACKAGES)


@cache
def templates() -> Environment:
    """A template is named with its package, as `queue/queue.html`."""
    environment = Environment(
        loader=PackageLoader("compliance.web", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["with_code"] = with_code
    return environment


def with_code(message: str) -> str:
    """A page shows what stands between the message's backticks as code. Not for an attribute or an option."""
    is_marked_up = isinstance(message, Markup | Wording)
    return message if is_marked_up else Wording.of(with_marks(message))
