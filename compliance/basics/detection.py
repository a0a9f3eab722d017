"""How a laboratory writes a content that is too small for it to measure."""

LIMIT_SIGN = r"(?i)^(<=?|≤|sub\s)\s*"
"""What stands before the detection limit, as in `<0.1`."""

# `Lipsă` is not here, since it may mean that the analysis is missing.
_NONE = r"n\.?\s?d\.?|not detected|nedetectat\w*|absent[aăe]?|abs\.?|sld|< ?lo?[dq]"
_BELOW_THE_LIMIT = r"bdl|nedetectabil[aăe]?|(<|sub)?\s*lo?[dq]"
_TRACES = r"urme|traces?"

NOT_FOUND = rf"(?i)^({_NONE}|{_BELOW_THE_LIMIT})$"
"""A cell that says so and names no limit."""
NOT_FOUND_OR_TRACES = rf"(?i)^({_NONE}|{_BELOW_THE_LIMIT}|{_TRACES})$"
"""Traces are nothing to a gas's composition. They were detected all the same, which matters for a contaminant."""
ABSENT_FROM_AN_ANALYSIS = rf"(?i)^({_NONE}|{_TRACES})$"
"""In a log of analyses, these give the gas no such component. The other words give it one of 0 %."""
