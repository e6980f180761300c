"""What each key means, from the docstring under its field.

pydantic can read these as it builds a model, but that takes a fifth of a second at every start. Here they are read
only when a schema is asked for.
"""

import ast
import inspect
import textwrap
from itertools import pairwise


def descriptions(model: type) -> dict[str, str]:
    """By key, with those that the model inherits. A key that is declared again has only its new docstring."""
    found: dict[str, str | None] = {}
    for base in reversed(model.__mro__):
        if base.__module__.startswith("windmatch."):
            found |= _declared_in(base)
    return {key: text for key, text in found.items() if text}


def _declared_in(model: type) -> dict[str, str | None]:
    declaration = ast.parse(textwrap.dedent(inspect.getsource(model))).body[0]
    assert isinstance(declaration, ast.ClassDef)
    found = {}
    for statement, following in pairwise([*declaration.body, ast.Pass()]):
        if isinstance(statement, ast.AnnAssign) and isinstance(statement.target, ast.Name):
            found[statement.target.id] = _docstring(following)
    return found


def _docstring(statement: ast.stmt) -> str | None:
    if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant):
        return inspect.cleandoc(str(statement.value.value))
    return None
