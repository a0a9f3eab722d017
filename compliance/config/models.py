"""Looking into the pydantic models of sections."""

from typing import Any, get_args

from pydantic import BaseModel


def model_in(annotation: Any) -> Any:
    """The model inside an annotation such as `list[Band] | None`, or None."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    for argument in get_args(annotation):
        if model := model_in(argument):
            return model
    return None
