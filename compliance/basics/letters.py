"""Romanian letters, as the Central European code page has them."""

ROMANIAN_LETTERS = set("ăâîşţĂÂÎŞŢ")
# The code page has only the forms with a cedilla, which stand for the right ones.
CEDILLAS_TO_COMMAS = str.maketrans("şţŞŢ", "șțȘȚ")
