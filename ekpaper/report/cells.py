"""The variables that a notebook's cell reads, as far as its text tells."""

import ast
import symtable
from collections.abc import Callable, Iterator

_WRAPPERS = ("time", "timeit", "capture", "prun")  # magics whose argument is plain code
_LOOPHOLES = {"exec", "eval", "globals", "locals", "vars", "get_ipython", "Out"}
_MAGIC_CALLS = ("run_line_magic", "run_cell_magic")


class Usage:
    """How a cell uses the notebook's variables, found by following its statements in order.

    A function reads its global variables when it is called, not when it is made. So if one cell has
    `def f(): return y`, then y is *behind* f, and a later cell with `z = f()` reads y too.

    `to_python` is IPython's translation of magics into calls, and `behind` is what earlier cells
    have left behind each name.
    """

    def __init__(
        self, cell: str, to_python: Callable[[str], str], behind: dict[str, set[str]]
    ) -> None:
        self.inputs: set[str] = set()  # read before the cell assigns them
        # Read after an `if` or a `try` that assigns them, and so may have left them as they were.
        self.fallbacks: set[str] = set()
        self.read: set[str] = set()  # at any point
        self.assigned: set[str] = set()  # at any point
        self.behind = dict(behind)
        self._to_python = to_python
        try:
            # Those that it assigns whichever way its `if` and `try` go.
            self.certain = self._follow(ast.parse(to_python(cell)).body, set())
        except (SyntaxError, ValueError):
            self.certain = set()
            self.read.add("exec")
        # `Run(name, globals())` hands the namespace over, and computes nothing from it.
        harmless = {"globals"} if "Run" in self.read else set()
        self.is_opaque = bool(self.read & (_LOOPHOLES - harmless))  # it may read anything

    def _follow(self, statements: list[ast.stmt], certain: set[str]) -> set[str]:
        """Given the names that are `certain` to be assigned so far, return those afterwards."""
        for statement in statements:
            match statement:
                case ast.Expr(
                    ast.Call(ast.Attribute(attr=call), [ast.Constant(magic), *_, code])
                ) if call in _MAGIC_CALLS and magic in _WRAPPERS:
                    inside = ast.parse(self._to_python(ast.literal_eval(code))).body
                    certain = self._follow(inside, certain)
                case ast.For() | ast.AsyncFor():
                    head = f"{ast.unparse(statement.target)} = {ast.unparse(statement.iter)}"
                    certain = self._follow(
                        [*statement.body, *statement.orelse], self._note(head, certain)
                    )
                case ast.With() | ast.AsyncWith():
                    head = f"with {', '.join(map(ast.unparse, statement.items))}: pass"
                    certain = self._follow(statement.body, self._note(head, certain))
                case ast.If() | ast.While():
                    certain = self._note(ast.unparse(statement.test), certain)
                    branches = [
                        self._follow(b, certain) for b in (statement.body, statement.orelse)
                    ]
                    certain = branches[0] & branches[1]
                case ast.Try():
                    for block in _blocks(statement):
                        self._follow(block, certain)
                case ast.AugAssign():  # symtable takes `x += 1` for a mere assignment
                    self._note(ast.unparse(statement.target), certain)
                    certain = self._note(ast.unparse(statement), certain)
                case _:
                    is_definition = isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef)
                    certain = self._note(ast.unparse(statement), certain, is_definition)
        return certain

    def _note(self, source: str, certain: set[str], is_definition: bool = False) -> set[str]:
        """Take in one statement, which reads before it assigns."""
        read, assigned, read_inside = _names(source)
        if not is_definition:  # a comprehension runs at once, and a lambda may
            read |= read_inside
        hidden = set(read_inside)
        while more := set().union(*(self.behind.get(name, ()) for name in read)) - read:
            read |= more
            hidden |= more
        self.inputs |= read - self.assigned
        self.fallbacks |= (read & self.assigned) - certain
        self.read |= read
        self.assigned |= assigned
        self.behind |= dict.fromkeys(assigned, hidden)
        return certain | assigned


def _blocks(statement: ast.Try) -> Iterator[list[ast.stmt]]:
    yield [*statement.body, *statement.orelse]
    yield from (handler.body for handler in statement.handlers)
    yield statement.finalbody


def _names(source: str) -> tuple[set[str], set[str], set[str]]:
    """The global names that a statement reads, that it assigns, and that its inner scopes read."""
    # A cell may use `await` where a module may not, and it makes no difference to the names.
    for keyword in ("await ", "async "):
        source = source.replace(keyword, "")
    if source in ("break", "continue"):  # they are not valid outside their loop
        source = "pass"
    source = ast.unparse(_AsGenerators().visit(ast.parse(source)))
    table = symtable.symtable(source, "cell", "exec")
    read = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_referenced()}
    assigned = {s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported()}
    read_inside = set()
    scopes = table.get_children()
    for scope in scopes:  # the list grows as inner scopes are found
        read_inside |= {symbol.get_name() for symbol in scope.get_symbols() if symbol.is_global()}
        scopes += scope.get_children()
    return read, assigned, read_inside


class _AsGenerators(ast.NodeTransformer):
    """Python 3.12 merges a comprehension's names with those around it, but not a generator's."""

    def visit_ListComp(self, node: ast.ListComp | ast.SetComp) -> ast.AST:
        return self.generic_visit(ast.GeneratorExp(node.elt, node.generators))

    visit_SetComp = visit_ListComp

    def visit_DictComp(self, node: ast.DictComp) -> ast.AST:
        pair = ast.Tuple([node.key, node.value], ast.Load())
        return self.generic_visit(ast.GeneratorExp(pair, node.generators))
