"""Adding a method or a check to a project's settings, and taking it out."""

from collections.abc import Iterator, Sequence

from compliance.basics.errors import ComplianceError, InputError
from compliance.config.keys import KeyPath
from compliance.editing.settings.comments import commented
from compliance.editing.settings.months import MonthSettings
from compliance.editing.settings.sections import CHECKS, METHODS, REPORT, offers_of, tables_read
from compliance.editing.settings.text import Editor, value_at
from compliance.plugin.checks import InputCheck
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry
from compliance.reporting.language import LANGUAGES
from compliance.reporting.translations import language_of_installed


def suppliers_of(method: Method, registry: Registry) -> list[Method]:
    """For each result that it reads, the method that gives it. Of several, the built-in one."""
    known = sorted(registry.all(Method), key=lambda each: not registry.owner(each).built_in)
    suppliers = {}
    for table in method.reads:
        if maker := next((each for each in known if _gives(each, table)), None):
            suppliers[maker.name] = maker
    return list(suppliers.values())


def _gives(method: Method, table: str) -> bool:
    return any(result.name == table for result in method.results)


def with_suppliers(wanted: Sequence[Method], present: Sequence[Method], registry: Registry) -> list[Method]:
    """The wanted methods, after the further ones whose results they cannot do without."""
    chosen = list(wanted)
    brought: list[Method] = []
    for method in chosen:
        for supplier in suppliers_of(method, registry):
            lacking = [table for table in method.reads if not any(_gives(each, table) for each in (*present, *chosen))]
            if any(_gives(supplier, table) for table in lacking):
                chosen.append(supplier)
                brought.insert(0, supplier)
    return [*brought, *wanted]


def methods_of(settings: MonthSettings, registry: Registry) -> list[Method]:
    return [each for each in registry.all(Method) if each.name in settings.names(METHODS)]


def with_offer(
    settings: MonthSettings, offer: Method | InputCheck, registry: Registry, *, from_this_month: bool
) -> tuple[str, list[Method | InputCheck]]:
    """The file's new text, and all that it adds."""
    group = METHODS if isinstance(offer, Method) else CHECKS
    if offer.name in settings.names(group):
        raise ComplianceError(f"The project already has {offer.name}.")
    added: list[Method | InputCheck] = [offer]
    if isinstance(offer, Method):
        added = [*with_suppliers([offer], methods_of(settings, registry), registry)]
    elif unread := sorted(set(offer.tables) - tables_read(settings, registry)):
        raise ComplianceError(f"{offer.name} checks the table {unread[0]}. First add a method that reads it.")
    text = settings.text
    language = language_of_installed("ro" if settings.section(REPORT.path).get("language") == "ro" else "en", registry)
    for each in added:
        path = (group, each.name)
        now = MonthSettings(text, settings.month)
        # A method that an entry has stopped can only be started again by a later one.
        if from_this_month or now.entry_of(path):
            text = now.changed({path: {}}, from_this_month=True)
        else:
            editor = Editor(text)
            editor.add_section(path, list(commented(path, each.settings, registry, language)))
            text = editor.text
    _refuse_unmet_needs(settings, text, registry)
    return text, added


def without_offer(settings: MonthSettings, path: KeyPath, registry: Registry, *, from_this_month: bool) -> str:
    """The settings of the tables that only it read go with it, since a run refuses them."""

    def without(text: str, section: KeyPath) -> str:
        now = MonthSettings(text, settings.month)
        return now.changed({section: None}, from_this_month=True) if from_this_month else now.without(section)

    text = without(settings.text, path)
    after = MonthSettings(text, settings.month)
    if not after.names(METHODS):
        raise ComplianceError("A project needs at least one method. Add another before you remove this one.")
    still_read = [after] if from_this_month else settings.of_every_period(text)
    unread = tables_read(settings, registry).difference(*(tables_read(each, registry) for each in still_read))
    for table in sorted(unread):
        if value_at(after.data, ("inputs", table)) is not None:
            text = without(text, ("inputs", table))
    _refuse_unmet_needs(settings, text, registry)
    if problems := [problem for _, problem in settings.new_problems(text, registry)]:
        raise InputError(problems[:1])
    offer = offers_of(registry).get(path)
    if offer is None or from_this_month:
        return text
    # The project's language may have changed since the section was added.
    for code in LANGUAGES:
        comments = commented(path, offer.settings, registry, language_of_installed(code, registry))
        text = _without_lines(text, list(comments))
    return text


def _without_lines(text: str, lines: list[str]) -> str:
    """The comments that came with a section go with it, unless they were changed or may be another section's."""
    block = "".join(f"{line}\n" for line in lines if line.startswith("#"))
    return text.replace(f"\n\n{block}", "\n") if block else text


def _refuse_unmet_needs(settings: MonthSettings, text: str, registry: Registry) -> None:
    for new in settings.of_every_period(text):
        known = set(_unmet_needs(MonthSettings(settings.text, new.month), registry))
        for message in _unmet_needs(new, registry):
            if message not in known:
                raise ComplianceError(message)


def _unmet_needs(settings: MonthSettings, registry: Registry) -> Iterator[str]:
    methods = methods_of(settings, registry)
    for method in methods:
        for table in method.reads:
            if not any(_gives(each, table) for each in methods):
                yield f"{method.title} would lack the results {table} of another method, so nothing was changed."
    for check in registry.all(InputCheck):
        if check.name in settings.names(CHECKS) and not tables_read(settings, registry).issuperset(check.tables):
            yield f"{check.title} would have no table to check, so nothing was changed."
