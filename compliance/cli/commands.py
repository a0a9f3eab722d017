"""The commands. Each imports the API when it is called, so that --help is quick."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

import compliance
from compliance.basics.errors import UsageError
from compliance.cli import (
    account_commands,
    audit_commands,
    check_command,
    compare_command,
    output,
    preserve_command,
    serve_command,
    sign_off_commands,
    speech,
    summary_command,
)
from compliance.cli.options import (
    Columns,
    Folder,
    Format,
    Formats,
    Month,
    Overrides,
    RunNumber,
    TableFormat,
    Through,
    TreeFormat,
    each_month,
    formats_from,
    open_project,
    overrides_from,
    through_from,
)
from compliance.cli.run_output import say_run

app = Typer(
    help="Regulatory calculations and reports for gas transmission, with an audit trail.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(sign_off_commands.app)
app.add_typer(preserve_command.app)
app.add_typer(audit_commands.app)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"gas-compliance {version('gas-compliance')}")
        raise Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Print the version and exit.")] = False,
    # It has been read already, since help and refusals are in that language too.
    language: Annotated[
        speech.Code | None,
        Option(
            speech.OPTION, help=f"The language of messages. By default, that of {speech.VARIABLE} or of the folder."
        ),
    ] = None,
) -> None:
    """Options that come before the command."""


@app.command()
def demo(folder: Folder = Path("compliance-demo"), reports: Formats = "all") -> None:
    """Write the bundled example and run its month."""
    with output.progress("Demo"):
        result = compliance.demo(folder, reports=formats_from(reports))
    raise Exit(say_run(result, folder))


@app.command()
def init(
    folder: Folder,
    method: Annotated[list[str] | None, Option(metavar="NAME", help="A method to set up. May be repeated.")] = None,
    workbook: Annotated[
        bool, Option("--workbook", help="One workbook with units and notes, in place of CSV files.")
    ] = False,
    absolute: Annotated[
        bool, Option("--absolute", help="Headings in the methods' own units, such as bara and K, for barg and °C.")
    ] = False,
) -> None:
    """Start a project folder with commented settings and empty tables."""
    compliance.init(folder, method, workbook=workbook, gauge=not absolute, language=speech.current().code)
    output.say(f"Started {folder}. Fill in compliance.toml and the tables, then: compliance check DIR --month YYYY-MM")
    if not absolute:
        output.say("The tables' headings are in barg and °C. For values in bara and K, start with --absolute.")


@app.command("add-method")
def add_method(
    folder: Folder,
    name: Annotated[str, Argument(metavar="NAME", help="A method that `compliance plugins` lists.")],
    since: Annotated[
        str | None, Option("--from", metavar="YYYY-MM", help="Its first month. Earlier months stay as they are.")
    ] = None,
) -> None:
    """Add a method to a project, with any that it needs, and the empty tables that are missing."""
    for path in compliance.add_method(folder, name, since=since):
        output.say(f"Wrote {path}")


@app.command("import")
def import_files(
    importer: Annotated[str, Argument(metavar="gaslib|entsog", help="Or any other that `compliance plugins` lists.")],
    files: Annotated[list[Path], Argument(metavar="FILE...")],
    into: Annotated[Path, Option(metavar="DIR", help="The project folder. No file in it is replaced.")],
) -> None:
    """Turn another program's files into input tables."""
    imported = compliance.import_files(importer, files, into)
    for name, table in imported.tables.items():
        noun = "row" if len(table) == 1 else "rows"
        output.say(f"Wrote {into / name}.csv: {len(table)} {noun}")
    for note in imported.notes:
        output.say(note)


app.command()(check_command.check)


@app.command()
def run(
    folder: Folder,
    month: Month,
    reports: Formats = "all",
    overrides: Overrides = None,
    reason: Annotated[str | None, Option(metavar="TEXT", help="Why this run is made.")] = None,
    through: Through = None,
) -> None:
    """Compute a month, store it in the trail and write its reports."""
    project = open_project(folder)
    last_days = through_from(month, through)
    failed = []
    for each in each_month(project, month):
        with output.progress(each):
            result = project.run(
                each,
                reports=formats_from(reports),
                overrides=overrides_from(overrides),
                reason=reason,
                through=last_days.get(each),
            )
        failed.append(say_run(result, folder))
    raise Exit(any(failed))


@app.command()
def runs(folder: Folder, form: Format = TableFormat.table, columns: Columns = None) -> None:
    """List the stored runs."""
    output.write_columns(open_project(folder).runs(), form, columns)


@app.command()
def show(
    folder: Folder,
    table: Annotated[str | None, Argument(metavar="[TABLE]", help="Left out, the tables are listed.")] = None,
    run: RunNumber = None,
    form: Format = TableFormat.table,
    columns: Columns = None,
) -> None:
    """Print a table of a run."""
    project = open_project(folder)
    tables = project.tables(run=run)
    output.say_if_provisional(project, run)
    if table is None:
        output.write_columns(tables, form, columns)
        output.say("`receipt` lists what the run read of the folder, and what it did not.")
        return
    output.write_columns(project.show(table, run=run), form, columns)
    if left_out := tables.filter(table=table)["rows_left_out"].sum():
        output.say(f"Further rows, on which no figure rests, are stored only as their file ({left_out} in all).")


@app.command()
def explain(
    path: Annotated[Path, Argument(metavar="DIR", help="A project folder, a report PDF or a submission archive.")],
    figure: Annotated[str, Argument(metavar="TABLE.COLUMN")],
    keys: Annotated[list[str] | None, Argument(metavar="KEY=VALUE...", help="The row, as gas_day=2026-11-09.")] = None,
    run: RunNumber = None,
    depth: Annotated[int | None, Option(min=1, metavar="N", help="Levels to open, the terms of sums included.")] = None,
    all_terms: Annotated[bool, Option("--all-terms", help="List every term of long sums.")] = False,
    form: Annotated[TreeFormat, Option("--format")] = TreeFormat.text,
) -> None:
    """Follow a figure down to its clauses and source cells."""
    from compliance.trail.explanation import tree_as_text

    if loose := [key for key in keys or () if "=" not in key]:
        raise UsageError(f"{loose[0]!r} is not KEY=VALUE, such as gas_day=2026-11-09.")
    row = dict(key.split("=", 1) for key in keys or ())
    project = open_project(path)
    tree = project.explain(figure, row, run=run, depth=depth, all_terms=all_terms)
    # The tree of a PDF or an archive says so itself.
    if path.is_dir():
        output.say_if_provisional(project, run)
    if form == TreeFormat.json:
        output.write_json(tree.to_dict())
    else:
        print(tree_as_text(tree, speech.said))


@app.command()
def report(
    folder: Folder,
    run: RunNumber = None,
    reports: Formats = "all",
    language: Annotated[str | None, Option(metavar="en|ro", help="By default, the run's own language.")] = None,
) -> None:
    """Render a run's reports again from the trail."""
    with output.progress("Report"):
        written = open_project(folder).report(run, formats=formats_from(reports), language=language)
    output.say_reports(written)


app.command()(compare_command.compare)
app.command()(summary_command.summary)
app.command()(serve_command.serve)
app.add_typer(account_commands.app)


@app.command()
def plugins(form: Format = TableFormat.table, columns: Columns = None) -> None:
    """List the methods, models, checks, readers and formats that are installed."""
    output.write_columns(compliance.plugins(), form, columns)


@app.command("new-plugin")
def new_plugin(name: Annotated[Path, Argument(metavar="NAME", help="The new folder, such as pipe-volume.")]) -> None:
    """Write an installable plugin with a working method, its report section and tests."""
    output.say(f"Wrote {compliance.new_plugin(name)}. Its README.md says how to install and test it.")
