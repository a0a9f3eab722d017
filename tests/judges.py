"""The scripts that judge the reference cases and trials. They lie beside the checkout, in ../shared."""

from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

SHARED = Path(__file__).parents[2] / "shared"


@cache
def judge(name):
    spec = spec_from_file_location(name, SHARED / f"{name}.py")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
