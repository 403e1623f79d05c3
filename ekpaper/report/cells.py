"""The variables that a notebook's cell reads, as far as its text tells."""

import ast
import symtable
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

_WRAPPERS = ("time", "timeit", "capture", "prun")  # magics whose argument is plain code
_LOOPHOLES = {"exec", "eval", "globals", "locals", "vars", "get_ipython", "Out"}
_MAGIC_CALLS = ("run_line_magic", "run_cell_magic")


@dataclass
class Usage:
    """How a cell uses the notebook's variables."""

    inputs: set[str] = field(default_factory=set)  # read before the cell assigns them
    # Read after an `if` or a `try` that assigns them, and so may have left them as they were.
    fallbacks: set[str] = field(default_factory=set)
    deferred: set[str] = field(default_factory=set)  # read by its functions, whenever those run
    assigned: set[str] = field(default_factory=set)
    mentioned: set[str] = field(default_factory=set)  # read at any point
    is_opaque: bool = False  # it may read anything, as `exec` or `%run` may


def usage(cell: str, to_python: Callable[[str], str]) -> Usage:
    """Read a cell. `to_python` is IPython's translation of magics into calls."""
    found = Usage()
    perhaps_assigned: set[str] = set()
    try:
        statements = list(_statements(cell, to_python))
    except (SyntaxError, ValueError):
        return Usage(is_opaque=True)
    for statement in statements:
        read, assigned, deferred = _names(statement)
        own = assigned - _updated(statement)
        earlier = read - own - found.assigned
        found.inputs |= earlier
        found.fallbacks |= (read - own) & perhaps_assigned
        found.deferred |= deferred
        found.mentioned |= read | deferred
        if isinstance(statement, ast.If | ast.Try):
            perhaps_assigned |= assigned - found.assigned
        found.assigned |= assigned
    found.inputs |= found.deferred - found.assigned
    # `Run(name, globals())` hands the namespace over, and computes nothing from it.
    harmless = {"globals"} if "Run" in found.mentioned else set()
    found.is_opaque = bool(found.mentioned & _LOOPHOLES - harmless)
    return found


def _statements(cell: str, to_python: Callable[[str], str]) -> Iterator[ast.stmt]:
    """The cell's statements, with the code under `%time` and the like in place of that magic."""
    for statement in ast.parse(to_python(cell)).body:
        match statement:
            case ast.Expr(ast.Call(ast.Attribute(attr=call), [ast.Constant(magic), *_, code])) if (
                call in _MAGIC_CALLS and magic in _WRAPPERS
            ):
                yield from _statements(ast.literal_eval(code), to_python)
            case _:
                yield statement


def _names(statement: ast.stmt) -> tuple[set[str], set[str], set[str]]:
    """The global names that a statement reads, that it assigns, and that its functions read."""
    # A cell may use `await` where a module may not, and it makes no difference to the names.
    source = ast.unparse(statement)
    for keyword in ("await ", "async "):
        source = source.replace(keyword, "")
    table = symtable.symtable(source, "cell", "exec")
    read = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_referenced()}
    assigned = {s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported()}
    deferred = set()
    scopes = table.get_children()
    for scope in scopes:  # the list grows as inner scopes are found
        deferred |= {symbol.get_name() for symbol in scope.get_symbols() if symbol.is_global()}
        scopes += scope.get_children()
    return read | (_updated(statement) & assigned), assigned, deferred


def _updated(statement: ast.stmt) -> set[str]:
    """The names whose new value is made from their old one, as in `x += 1` or `x = 2 * x`."""
    updated = set()
    for node in ast.walk(statement):
        if isinstance(node, ast.AugAssign):
            updated |= _identifiers(node.target)
        elif isinstance(node, ast.Assign):
            targets = set().union(*map(_identifiers, node.targets))
            updated |= targets & _identifiers(node.value)
    return updated


def _identifiers(expression: ast.expr) -> set[str]:
    """The names in an expression, apart from the variables of its comprehensions and lambdas."""
    names = set()
    local = set()
    for node in ast.walk(expression):
        if isinstance(node, ast.Name):
            names.add(node.id)
        elif isinstance(node, ast.comprehension):
            local |= _identifiers(node.target)
        elif isinstance(node, ast.arg):
            local.add(node.arg)
    return names - local
