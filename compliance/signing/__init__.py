"""Keys, signatures, and the order of sign-off and submission."""

import logging
import warnings

# pyHanko imports DSA only to support it, and the notice would reach every user who signs.
warnings.filterwarnings("ignore", "DSA is deprecated")
# With no handler, Python would print the traceback that pyHanko logs for what is reported here in words.
for _library in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_library).addHandler(logging.NullHandler())
