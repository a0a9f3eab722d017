"""The words that exports use, in English and Romanian, in the form that `normalised` gives."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from compliance.basics.letters import CEDILLAS_TO_COMMAS
from compliance.inputs.words import romanian


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Headings of a date and of an hour that stand in two columns.
DATES = _words("date data day zi ziua")
HOURS = _words("hour ora time timp")
GAS_DAYS = _words("gas_day gasday zi_gaziera ziua_gaziera zi_de_gaz")
# The letters by which engineers head a column, by its name without the unit.
SYMBOLS = {"length": "l", "pressure": "p", "temperature": "t", "roughness": "k", "discharge_coefficient": "cd"}

# Other names of columns. Both the column and its other names are written without a unit. These come before those of
# `further_names`, and must not grow: a name added here could take a heading from a column that has it today.
COLUMN_NAMES = {
    "time": _words("timestamp time_stamp datetime date_time date_and_time data_ora data_si_ora data_timp moment timp"),
    "gas_day": (*_words("zi_gaziera ziua_gaziera gasday"), *DATES),
    "pipe": _words("conducta tronson pipe_id pipeline"),
    "node": _words("nod node_id"),
    "from_node": _words("from start_node nod_amonte nod_initial nod_intrare nod_inceput de_la din_nod"),
    "to_node": _words("to end_node nod_aval nod_final nod_iesire nod_sfarsit la pana_la la_nod"),
    "length": _words("lungime lungimea"),
    "diameter": _words(
        "inner_diameter internal_diameter inside_diameter diametru diametru_interior diametrul_interior"
    ),
    "outer_diameter": _words("outside_diameter external_diameter od diametru_exterior diametrul_exterior"),
    "wall_thickness": _words("wall thickness grosime grosime_perete grosimea_peretelui"),
    "roughness": _words("rugozitate rugozitatea"),
    "zone": _words("zona"),
    "pressure": _words("presiune presiunea"),
    "min_pressure": _words("minimum_pressure presiune_minima presiunea_minima presiune_min p_min pmin"),
    "max_pressure": _words("maximum_pressure mop maop presiune_maxima presiunea_maxima presiune_max p_max pmax"),
    "temperature": _words("temperatura temp"),
    "sensor": _words("senzor traductor"),
    "flow": _words("debit debitul"),
    "point": _words("punct punct_de_masura"),
    "direction": _words("directie sens"),
    "volume": _words("volum volumul cantitate"),
    "gcv": _words("pcs putere_calorifica_superioara gross_calorific_value"),
    "height": _words("elevation cota altitudine"),
    "year": _words("an an_pif"),
    "gas": _words("gaz"),
    "component": _words("componenta"),
    "reason": _words("motiv"),
    "kind": _words("tip"),
    "capacity": _words("capacitate"),
    "in_service_from": _words("in_service commissioned data_pif data_punerii_in_functiune"),
    "out_of_service_from": _words("out_of_service decommissioned data_scoaterii_din_functiune"),
    "tag": _words("tagname tag_name eticheta"),
    "unit": _words("units um u_m unitate"),
    "value": _words("valoare"),
}

# English names that are tried beside those of `romanian`, under the same keys.
_FURTHER_ENGLISH = {
    "balance_zones.zone": "balance zone",
    "boundary_volumes.meter": "link; station; pipe",
    "hourly_boundary_volumes.meter": "link; station; pipe",
    "time": "time of reading; reading time; sample time; local time; event time; timestring",
    "start": "start time; start date; started; began; detected; date detected; detection date",
    "end": "end time; end date; ended; repaired; date repaired; repair date; repaired on; stop time",
    "event": "event id; event no",
    "point": "metering point; point name; meter point",
    "node": "node name",
    "pipe": "pipe name",
    "volume": "quantity; standard volume; gas volume; metered volume",
    "energy": "quantity",
    "index": "meter index; meter reading; totaliser; totalizer",
    "gcv": "hhv; higher heating value",
    "flow": "flow rate; flowrate",
    "length": "section length",
    "pipes.length": "pipe length",
    "diameter": "bore; inner dia; id",
    "nominal_diameter": "nominal size; size; nps; nominal diameter (mm); nominal diameter (in); nominal size (in)",
    "outer_diameter": "outer dia",
    "wall_thickness": "wt",
    "hole_diameter": "hole size; orifice diameter; leak diameter",
    "ventings.pressure": "initial pressure; pressure before",
    "final_pressure": "pressure after",
    "value": "varvalue",
    "tag": "varname",
}
_ENGLISH_CHOICES = {"buried": "underground; below ground", "aerial": "above ground; aboveground", "fuel": "fuel gas"}

# Headings of a column of quality flags, and patterns of the flags in lower case. 192 is "good" in OPC.
QUALITY = _words("quality status flag quality_flag calitate stare")
GOOD_QUALITY = r"^(good.*|ok|192|valid|bun|buna|bună|normal)$"
BAD_QUALITY = r"^(bad|uncertain|questionable|suspect|invalid|error|fail|stale|substituted|rau|rău|defect|eroare)"

# What stands for an empty cell in an optional column.
NOT_GIVEN = ("-", "–", "—", "--", "n/a")
# What stands for a missing reading in a column that may have gaps. These are in lower case, and not normalised.
GAP_MARKERS = (
    *NOT_GIVEN,
    *_words("bad #n/a na nan null none error shutdown configure #value! #div/0! #ref! #num! lipsa lipsă eroare"),
    *("i/o timeout", "no data", "comm fail", "bad input", "scan off", "calc failed", "pt created", "intf shut"),
)
# What historians write in place of a value, in plain form. PI may put an error's number before its text.
_SYSTEM_STATE = re.compile(
    r"(\d+_)?("
    r"(arc|archive)_off_?line|(over|under)_?(range|flow|lcl|ucl)|out_of_(range|serv(ice)?)|no_good_data.*|no_data.*"
    r"|no_(result|sample|value|values|lab_data|alarm|events?_found.*)|i_?o_(timeout|error|fail)|time_?out|timed_out"
    r"|comm?s?_(fail(ure|ed)?|error|lost|loss)|not_connect(ed)?|disconnected|off_?line|unit_down|equip_fail|failed"
    r"|bad(_[a-z_]+)?|badvalue|scan_(off|timeout)|calc_(failed|off|overflow|timeout)|pt_created|intf_shut|shutdown"
    r"|set_to_bad|invalid(_(data|float|value))?|inp_outrange|doubtful|questionable|uncertain|substituted|snapfix"
    r"|(sensor|device)_fail(ure)?|(tag|point)_not_found|not_available|unavailable|undefined|missing|configure"
    r"|fara_(date|comunicatie|semnal|valoare)|lipsa_(date|comunicatie|semnal|valoare)|eroare_[a-z_]+|defect"
    r"|indisponibila?|nedisponibila?|1_(ind|qnan|inf)"
    r")"
)
_MASKED_VALUE = re.compile(r"\?{2,}|\*{2,}|-{3,}|\[-\d+\].*")
GAP_NUMBERS = (-9999.0, -99999.0, -999999.0, -999.25)

# Words in the headings of a pipe's sizes, in plain form.
WALL = re.compile(r"(^|_)(wall|thickness|thk|wt|grosime|grosimea|gros|perete|peretelui)(_|$)|^[sgt]_mm$")
INNER = re.compile(r"(^|_)(inner|internal|inside|interior|int|bore|di|id)(_|$)")
OUTER = re.compile(r"(^|_)(outer|outside|external|exterior|ext|od)(_|$)|^de(_mm)?$")
NOMINAL = re.compile(r"(^|_)(dn|nps|nominal|nominala)(_|$)")

# A cell that says "total" and nothing that could be a name: `Subtotal`, `Total general:`.
SURELY_TOTAL = (
    r"(?i)^((grand|sub)[ -]?)?total(s|uri)?( (general|zi|day|daily|month|lun[aă]|entry|exit|intr[aă]ri|ie[sșş]iri))?:?$"
)
# A cell that begins or ends with the word: `Total November`, but also `Total E&P`.
MAYBE_TOTAL = r"(?i)^((grand|sub)[ -]?)?total(s|uri)?\b|\b(sub-?)?total:?$"

# Patterns of other ways to write a unit, each with the standard way. They are applied in this order.
_UNIT_SPELLINGS = (
    (r"(bar|[km]pa|psi)_(?:g|gauge|rel|man)$", r"\1g"),
    (r"(bar|[km]pa|psi)_(?:a|abs|absolut|absolute)$", r"\1a"),
    (r"kgf_cm2_?([ag])$", r"kgfcm2\1"),
    (r"(^|_)([sn])mc(?=_|$)", r"\1\2m3"),
    (r"(m3|wh)_(?:zi|day)$", r"\1_d"),
    (r"(m3|wh)_(?:ora|hour|hr)$", r"\1_h"),
    (r"(^|_)(?:deg_?c|grade?_c|grd_?c|gr_c|oc|celsius)$", r"\1c"),
    (r"_inch$", "_in"),
)
# Excel writes this for a carriage return inside a cell.
_EXCEL_LINE_BREAK = "_x000D_"
_DROP_INVISIBLE = str.maketrans("", "", "\u200b\ufeff")


@lru_cache(maxsize=1 << 16)
def normalised(heading: str) -> str:
    """`Presiune maximă [bar(g)]` is `presiune_maxima_barg`."""
    text = heading.replace("%", " percent").replace(_EXCEL_LINE_BREAK, " ").casefold()
    decomposed = unicodedata.normalize("NFKD", text)
    without_accents = "".join(each for each in decomposed if not unicodedata.combining(each))
    name = re.sub(r"[\W_]+", "_", without_accents).strip("_")
    for pattern, standard in _UNIT_SPELLINGS:
        name = re.sub(pattern, standard, name)
    return name


def is_system_state(text: str) -> bool:
    """Whether a historian or a spreadsheet wrote this in place of a reading."""
    if text.lower() in GAP_MARKERS:
        return True
    return bool(_SYSTEM_STATE.fullmatch(normalised(text)) or _MASKED_VALUE.fullmatch(text))


def same_letters(name: str) -> str:
    """A name with single spaces, no invisible characters, and one form of each letter.

    Older fonts and encodings have a cedilla under s and t, where Romanian has a comma.
    """
    composed = unicodedata.normalize("NFC", name)
    standard = composed.translate(CEDILLAS_TO_COMMAS).translate(_DROP_INVISIBLE)
    return " ".join(standard.split())


def _plain_names(names: str) -> tuple[str, ...]:
    return tuple(normalised(name) for name in romanian.listed(names))


@lru_cache(maxsize=1 << 12)
def further_names(table: str, stem: str) -> tuple[str, ...]:
    """The names that a column may take from headings that no column has by its own name or by `COLUMN_NAMES`."""
    names: list[str] = []
    for key in (f"{table}.{stem}", stem):
        names += _plain_names(romanian.COLUMNS.get(key, ""))
        names += _plain_names(_FURTHER_ENGLISH.get(key, ""))
    return tuple(names)


def choice_named(text: str, choices: Collection[str]) -> str | None:
    """The choice that a text spells or translates."""
    name = normalised(text)
    for choice in choices:
        if name == normalised(choice):
            return choice
    for choice in choices:
        if name in _plain_names(romanian.CHOICES.get(choice, "")) + _plain_names(_ENGLISH_CHOICES.get(choice, "")):
            return choice
    return None


# Other names of tables, for files and sheets.
TABLE_NAMES = {table: _plain_names(names) for table, names in romanian.TABLES.items()}
