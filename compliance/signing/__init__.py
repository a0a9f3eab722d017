"""Keys, signatures, and the order of sign-off and submission."""

import warnings

# pyHanko imports DSA only to support it, and the notice would reach every user who signs.
warnings.filterwarnings("ignore", "DSA is deprecated")
