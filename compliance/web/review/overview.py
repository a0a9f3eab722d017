"""The first page of a run, its report, and its files."""

import re
from datetime import datetime
from itertools import groupby
from urllib.parse import quote

import polars as pl
from starlette.responses import Response

from compliance.reporting.files import own_language
from compliance.reporting.formats import HTML
from compliance.reporting.tiles import Tile
from compliance.reporting.translations import language_of
from compliance.reviewing.files import file_names, signed_file, table_of
from compliance.trail.signoff import SignOff
from compliance.web.frame.path import latest_run
from compliance.web.frame.visit import NotFoundError, Visit
from compliance.web.review.showing import Reviewing, of_a_run, with_run
from compliance.web.review.stored import Need, NotReadyError

_MESSAGES_OF_A_CODE = 3
_START_OF_A_PAGE = 2000
_OWN_SCRIPT = re.compile(rb"script-src ('sha256-[A-Za-z0-9+/]{43}=')")
# Without allow-same-origin the page has an origin of its own, so nothing in it can use the session. The trail's
# dialog is closed by a form that sends nothing.
_REPORT_POLICY = (
    "sandbox allow-scripts allow-forms; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; "
    "script-src {script}; form-action 'none'; base-uri 'none'; frame-ancestors 'self'"
)
_DOWNLOAD_POLICY = "sandbox allow-downloads; default-src 'none'; frame-ancestors 'none'"
_MEDIA = {
    "pdf": "application/pdf",
    "csv": "text/csv",
    "zip": "application/zip",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
"""Anything else, HTML too, goes as plain bytes, which no browser shows as a page."""


def of_the_month(visit: Visit) -> Response:
    if visit.runs is None:
        # This raises the error that says why the trail cannot be read.
        visit.project.runs()
    run = latest_run(visit.runs, visit.month)
    if run is None:
        return visit.render("review/no_run.html")
    return with_run(visit, run["run"], overview)


def overview(page: Reviewing) -> Response:
    run = page.run
    tiles = tiles_of(page)
    figures = [tile for tile in tiles or () if tile.kind == "figure"]
    others = page.visit.runs.filter(month=run.manifest["month"]).to_dicts() if page.visit.runs is not None else []
    return page.render(
        "overview.html",
        tab="overview",
        sections=None if tiles is None else [(title, list(own)) for title, own in groupby(figures, _section)],
        readings=[tile for tile in tiles or () if tile.kind != "figure"],
        preparing=page.preparing(Need("tiles", page.language.code)),
        findings=_findings(page),
        sign_off=SignOff.of(run),
        made=datetime.fromisoformat(run.manifest["time"]),
        files=[name for name in file_names(run) if not table_of(run, name)],
        others=[each for each in others if each["run"] != run.number],
    )


def _section(tile: Tile) -> str:
    return tile.section


def tiles_of(page: Reviewing) -> list[Tile] | None:
    need = Need("tiles", page.language.code)
    return page.run.made(need) if page.run.is_small else page.run.held(need)


def _findings(page: Reviewing) -> list[dict[str, object]]:
    """Errors and warnings by code: the gravest first, and those that are answered last."""
    language = language_of(page.run, page.visit.bench.registry, page.language.code)
    answers = SignOff.of(page.run).acknowledgements
    frame = page.run.findings().filter(pl.col("severity") != "info")
    groups: list[dict[str, object]] = [
        {
            "severity": severity,
            "title": language.finding_title(group.row(0, named=True)),
            "count": len(group),
            "messages": [language.finding(row) for row in group.head(_MESSAGES_OF_A_CODE).to_dicts()],
            "code": code,
            "answer": answers.get(str(code)) if severity == "warning" else None,
        }
        for (severity, code), group in frame.group_by("severity", "code", maintain_order=True)
    ]
    return sorted(groups, key=lambda group: group["answer"] is not None)


def _report(page: Reviewing) -> bytes:
    code = page.language.code
    signed = signed_file(page.run, HTML) if code == own_language(page.run) else None
    return signed or page.run.required(Need("report", code))


@of_a_run
def report(page: Reviewing) -> Response:
    try:
        _report(page)
    except NotReadyError as error:
        return page.render("preparing.html", tab="report", preparing=page.preparing(error.need))
    return page.render("report.html", tab="report", is_translation=page.language.code != own_language(page.run))


@of_a_run
def report_page(page: Reviewing) -> Response:
    content = _report(page)
    # A report that was signed has the script of the release that made it.
    script = _OWN_SCRIPT.search(content[:_START_OF_A_PAGE])
    policy = _REPORT_POLICY.format(script=script[1].decode() if script else "'none'")
    return Response(content, media_type="text/html", headers={"Content-Security-Policy": policy})


def _file_name(page: Reviewing) -> str:
    name = page.visit.part("name")
    if name not in file_names(page.run):
        raise NotFoundError(page.t("Run {number} has no file {name}.", number=page.run.number, name=name))
    return name


@of_a_run
def file(page: Reviewing) -> Response:
    run = page.run
    name = _file_name(page)
    table = table_of(run, name)
    content = signed_file(run, name)
    if content is None:
        content = run.required(Need("file", name), is_quick=table is not None and run.is_quick_to_read([table]))
    return download(content, f"{run.manifest['month']}-run-{run.number}-{name}")


@of_a_run
def ready(page: Reviewing) -> Response:
    return page.render("download.html", tab="", name=_file_name(page))


def download(content: bytes, name: str) -> Response:
    headers = {
        "Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}",
        "Content-Security-Policy": _DOWNLOAD_POLICY,
    }
    return Response(
        content, media_type=_MEDIA.get(name.rpartition(".")[2], "application/octet-stream"), headers=headers
    )
