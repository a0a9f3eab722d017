"""Reading tables with no project around them."""

from compliance.basics.errors import InputError
from compliance.inputs.loader import read_inputs
from compliance.plugin.registry import Registry


def load_inputs(files, wanted, conditions, registry=None):
    """Raises one InputError with the problems of all the tables."""
    inputs = read_inputs(files, wanted, conditions, registry or Registry(), methods=(), others={})
    if inputs.problems:
        raise InputError(inputs.problems)
    return inputs
