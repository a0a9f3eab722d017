"""The names that `compliance` offers. Each is a promise: it keeps working in every later version."""

from compliance.audit.questions import replay, verify
from compliance.audit.verdicts import Replay, Verification
from compliance.basics.citations import Citation, Source
from compliance.basics.errors import ComplianceError, InputError, PluginError, Problem, TrailError, UsageError
from compliance.basics.findings import Rule
from compliance.basics.remembering import remembered
from compliance.basics.units import convert
from compliance.comparison.outcome import Comparison
from compliance.engine.compressibility import Compressibility
from compliance.engine.gas import GasSource, gas_from
from compliance.engine.hydraulics import Hydraulics
from compliance.engine.inspection import Inspection
from compliance.engine.method_run import Contribution, Run
from compliance.engine.mixtures import Mixtures
from compliance.formulas.expression import constant
from compliance.formulas.formula import Formula, formula
from compliance.formulas.unit_check import UnitCheck
from compliance.inputs.import_file import ImportFile
from compliance.physics.components import COMPONENTS
from compliance.physics.gas import Array, Gas
from compliance.physics.iteration import Solution, fixed_point
from compliance.physics.network import FlowConditions, FlowState, FlowStatus, LinkMode, PressureRole
from compliance.physics.schedule import FlowHistory, FlowSchedule
from compliance.plugin.checks import InputCheck
from compliance.plugin.compressibility import CompressibilityModel, Limit
from compliance.plugin.demos import Demo
from compliance.plugin.friction import FrictionModel
from compliance.plugin.hooks import API_VERSION, hookimpl
from compliance.plugin.importers import Imported, Importer
from compliance.plugin.input_tables import Column, InputTable, RowCheck
from compliance.plugin.instrument_errors import InstrumentErrors
from compliance.plugin.listing import plugins
from compliance.plugin.methods import Method, ResultTable, Role, Section
from compliance.plugin.readers import DataFile, Reader, Sheet
from compliance.plugin.reports import ReportFormat, Templates
from compliance.plugin.settings import Difference, Money, Settings
from compliance.project import Project, Reports, RunResult
from compliance.reporting.view import Report
from compliance.signing.keys import KeyFile, SigningError, Token
from compliance.signing.preserving import Preserved, preserve
from compliance.signing.preview import Preview
from compliance.starters.added_method import add_method
from compliance.starters.demo_project import demo
from compliance.starters.empty_project import init
from compliance.starters.imported_project import import_files
from compliance.starters.plugin_package import new_plugin
from compliance.steps.base import Operand, fixed
from compliance.steps.calculations import NoResultError
from compliance.steps.lineage import NotDifferentiableError
from compliance.steps.references import first_of
from compliance.steps.sensitivities import Sensitivities
from compliance.steps.table import Table
from compliance.trail.diff import Diff
from compliance.trail.explanation import Explanation

__all__ = [
    "API_VERSION",
    "COMPONENTS",
    "Array",
    "Citation",
    "Column",
    "Comparison",
    "ComplianceError",
    "Compressibility",
    "CompressibilityModel",
    "Contribution",
    "DataFile",
    "Demo",
    "Diff",
    "Difference",
    "Explanation",
    "FlowConditions",
    "FlowHistory",
    "FlowSchedule",
    "FlowState",
    "FlowStatus",
    "Formula",
    "FrictionModel",
    "Gas",
    "GasSource",
    "Hydraulics",
    "ImportFile",
    "Imported",
    "Importer",
    "InputCheck",
    "InputError",
    "InputTable",
    "Inspection",
    "InstrumentErrors",
    "KeyFile",
    "Limit",
    "LinkMode",
    "Method",
    "Mixtures",
    "Money",
    "NoResultError",
    "NotDifferentiableError",
    "Operand",
    "PluginError",
    "Preserved",
    "PressureRole",
    "Preview",
    "Problem",
    "Project",
    "Reader",
    "Replay",
    "Report",
    "ReportFormat",
    "Reports",
    "ResultTable",
    "Role",
    "RowCheck",
    "Rule",
    "Run",
    "RunResult",
    "Section",
    "Sensitivities",
    "Settings",
    "Sheet",
    "SigningError",
    "Solution",
    "Source",
    "Table",
    "Templates",
    "Token",
    "TrailError",
    "UnitCheck",
    "UsageError",
    "Verification",
    "add_method",
    "constant",
    "convert",
    "demo",
    "first_of",
    "fixed",
    "fixed_point",
    "formula",
    "gas_from",
    "hookimpl",
    "import_files",
    "init",
    "new_plugin",
    "plugins",
    "preserve",
    "remembered",
    "replay",
    "verify",
]
