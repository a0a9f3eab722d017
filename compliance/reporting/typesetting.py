"""An equation as HTML, set from its expression tree.

WeasyPrint has no MathML. Set as ordinary text, an equation looks the same in the PDF and in a browser, and a reader
can search for its symbols.
"""

from markupsafe import Markup

from compliance.formulas import printing
from compliance.formulas.expression import Tree
from compliance.formulas.printing import Binding
from compliance.reporting import equation_layout as layout
from compliance.reporting.equation_layout import Part

_SIGNS = {"add": "+", "subtract": "−", "multiply": "·", **printing.COMPARISONS}
_PAGE_WIDTH_EM = 42


def equation_html(symbol: str, tree: Tree, decimal_mark: str, plain_text: str) -> Markup:
    """`plain_text` is the same equation on one line, for screen readers.

    A long equation wraps after a sign. If a part that cannot wrap is wider than the page, all of it is set smaller.
    """
    whole = layout.row(_symbol(symbol), _sign("="), _Typesetter(decimal_mark).part(tree))
    html = whole.html
    if whole.unbroken_width > _PAGE_WIDTH_EM:
        size = _PAGE_WIDTH_EM / whole.unbroken_width
        html = Markup('<div style="font-size: {:.3f}em">{}</div>').format(size, html)
    return Markup('<div class="equation" role="math" aria-label="{}">{}</div>').format(plain_text, html)


def _symbol(name: str) -> Part:
    base, subscript = printing.symbol_parts(name)
    return layout.symbol(base, subscript)


def _sign(sign: str) -> Part:
    return layout.plain(f"\N{NO-BREAK SPACE}{sign} ")


class _Typesetter:
    def __init__(self, decimal_mark: str) -> None:
        self._decimal_mark = decimal_mark

    def part(self, tree: Tree) -> Part:
        tree = printing.unfolded(tree)
        match tree:
            case ["pi"]:
                return _symbol("pi")
            case ["number", value]:
                return self._number(value)
            case ["symbol" | "constant", name, *_]:
                return _symbol(name)
            case ["divide", numerator, denominator]:
                return layout.fraction(self.part(numerator), self.part(denominator))
            case ["power", base, exponent]:
                return layout.power(self._operand(base, Binding.ATOM), self.part(exponent))
            case ["negative", operand]:
                return layout.row(layout.plain("−"), self._operand(operand, Binding.PRODUCT))
            case ["absolute", operand]:
                return layout.bracketed(self.part(operand), layout.UPRIGHT)
            case ["sqrt", operand]:
                return layout.root(self.part(operand))
            case [operation, left, right] if operation in _SIGNS:
                on_the_left = printing.binding(tree)
                # A sum on the right of a sum keeps its brackets, as in a − (b + c).
                on_the_right = Binding.PRODUCT if on_the_left == Binding.SUM else on_the_left
                sign = _sign(_SIGNS[operation])
                return layout.row(self._operand(left, on_the_left), sign, self._operand(right, on_the_right))
        function, *arguments = tree
        return self._call(function, arguments)

    def _operand(self, tree: Tree, least: Binding) -> Part:
        """In brackets, if it holds together less tightly than its place demands."""
        part = self.part(tree)
        return layout.bracketed(part) if printing.binding(tree) < least else part

    def _number(self, value: float) -> Part:
        digits, _, exponent = printing.plain_number(value).partition("e")
        digits = digits.replace("-", "−").replace(".", self._decimal_mark)
        if not exponent:
            return layout.plain(digits)
        power_of_ten = layout.power(layout.plain("10"), layout.plain(str(int(exponent)).replace("-", "−")))
        return layout.row(layout.plain(digits), _sign("·"), power_of_ten)

    def _call(self, function: str, arguments: list[Tree]) -> Part:
        # A semicolon parts the arguments, since a comma may be the decimal mark.
        listed = [self.part(arguments[0])]
        for argument in arguments[1:]:
            listed += [layout.plain("; "), self.part(argument)]
        name = printing.FUNCTIONS.get(function, function)
        return layout.row(layout.plain(name), layout.bracketed(layout.row(*listed)))
