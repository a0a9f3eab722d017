"""The parts of a typeset equation, as HTML for `equations.css`: rows, fractions, powers, brackets and roots.

CSS cannot stretch a bracket to its contents, or put a fraction's bar level with the signs beside it. So each part
knows its size, which follows from the line height and from the proportions of Source Sans Pro.
Lengths are in em, and heights are measured from the baseline.
"""

from dataclasses import dataclass

from markupsafe import Markup, escape

# A plain line of text, at the style sheet's line height of 1.2.
_LINE_ASCENT = 0.955
_LINE_DESCENT = 0.245
_MINUS_SIGN_HEIGHT = 0.33
# Widths only decide whether an equation must be set smaller, so a generous mean is enough.
_LETTER_WIDTH = 0.55

# These four repeat lengths in the style sheet.
_SCRIPT_SIZE = 0.72
_BAR = 0.06
_GAP_OVER_BAR = 0.14
_GAP_OVER_ROOT = 0.1

_EXPONENT_RISE = 0.36
# Ordinary brackets do for anything up to this height, which allows for an exponent.
_TALLEST_IN_PLAIN_BRACKETS = 1.4


@dataclass(frozen=True)
class Glyph:
    """A sign that can be stretched, with the height of its ink's two ends."""

    text: str
    top: float
    bottom: float


@dataclass(frozen=True)
class Brackets:
    opening: Glyph
    closing: Glyph


ROUND = Brackets(Glyph("(", top=0.732, bottom=-0.176), Glyph(")", top=0.732, bottom=-0.176))
UPRIGHT = Brackets(Glyph("|", top=0.75, bottom=-0.25), Glyph("|", top=0.75, bottom=-0.25))
_ROOT_SIGN = Glyph("√", top=0.82, bottom=-0.095)


@dataclass(frozen=True)
class Part:
    html: Markup
    width: float
    ascent: float = _LINE_ASCENT
    descent: float = _LINE_DESCENT
    unbroken_width: float = 0
    """Of the widest fraction, root, exponent or pair of tall brackets in it. A line cannot break inside those."""


def plain(letters: str) -> Part:
    return Part(escape(letters), len(letters) * _LETTER_WIDTH)


def symbol(base: str, subscript: str) -> Part:
    html = Markup("<var>{}</var>").format(base)
    if subscript:
        html += Markup("<sub>{}</sub>").format(subscript)
    return Part(html, (len(base) + len(subscript) * _SCRIPT_SIZE) * _LETTER_WIDTH)


def row(*parts: Part) -> Part:
    return Part(
        html=Markup().join(part.html for part in parts),
        width=sum(part.width for part in parts),
        ascent=max(part.ascent for part in parts),
        descent=max(part.descent for part in parts),
        unbroken_width=max(part.unbroken_width for part in parts),
    )


def fraction(numerator: Part, denominator: Part) -> Part:
    under_the_bar = _MINUS_SIGN_HEIGHT - _BAR / 2
    # The baseline of an inline block is that of its last line, which here is the denominator.
    drop = denominator.ascent - under_the_bar
    html = Markup(
        '<span class="fraction" style="vertical-align: {:.3f}em"><span class="numerator">{}</span>{}</span>'
    ).format(-drop, numerator.html, denominator.html)
    width = max(numerator.width, denominator.width) + _LETTER_WIDTH
    ascent = under_the_bar + _BAR + _GAP_OVER_BAR + numerator.descent + numerator.ascent
    return Part(html, width, ascent, descent=drop + denominator.descent, unbroken_width=width)


def power(base: Part, exponent: Part) -> Part:
    """The exponent stands higher beside a tall base, and higher again if it reaches far down itself."""
    extra_height_of_base = base.ascent - _LINE_ASCENT
    extra_depth_of_exponent = (exponent.descent - _LINE_DESCENT) * _SCRIPT_SIZE
    rise = _EXPONENT_RISE + max(extra_height_of_base, extra_depth_of_exponent)
    # The style is read in the exponent's own, smaller em.
    html = Markup('<sup style="vertical-align: {:.3f}em">{}</sup>').format(rise / _SCRIPT_SIZE, exponent.html)
    width = exponent.width * _SCRIPT_SIZE
    raised = Part(html, width, ascent=rise + exponent.ascent * _SCRIPT_SIZE, unbroken_width=width)
    return row(base, raised)


def bracketed(inside: Part, brackets: Brackets = ROUND) -> Part:
    if inside.ascent + inside.descent <= _TALLEST_IN_PLAIN_BRACKETS:
        return row(plain(brackets.opening.text), inside, plain(brackets.closing.text))
    # A line has some empty room at its top, which the brackets need not cover.
    top = inside.ascent - (_LINE_ASCENT - brackets.opening.top) / 2
    opening = _stretched(brackets.opening, top, -inside.descent, "bracket")
    closing = _stretched(brackets.closing, top, -inside.descent, "bracket")
    return _unbroken(row(opening, inside, closing))


def root(inside: Part) -> Part:
    top = inside.ascent + _BAR
    sign = _stretched(_ROOT_SIGN, top, -inside.descent, "root-sign")
    html = Markup('<span class="radicand">{}</span>').format(inside.html)
    return _unbroken(row(sign, Part(html, inside.width, top + _GAP_OVER_ROOT, inside.descent)))


def _unbroken(part: Part) -> Part:
    html = Markup('<span class="unbroken">{}</span>').format(part.html)
    return Part(html, part.width, part.ascent, part.descent, unbroken_width=part.width)


def _stretched(glyph: Glyph, top: float, bottom: float, css_class: str) -> Part:
    """The sign as text, drawn from `top` to `bottom`. It takes up no more room than a plain one."""
    stretch = (top - bottom) / (glyph.top - glyph.bottom)
    # The style sheet stretches it about its baseline.
    rise = top - glyph.top * stretch
    html = Markup('<span class="{}" style="transform: translateY({:.3f}em) scaleY({:.3f})">{}</span>').format(
        css_class, -rise, stretch, glyph.text
    )
    return Part(html, _LETTER_WIDTH)
