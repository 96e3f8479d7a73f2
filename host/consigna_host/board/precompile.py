"""The firmware as bytecode, which a board loads without the memory to compile it."""

import ast
import re
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import mpy_cross

from consigna_host.errors import InputError

_CONSTANT = re.compile(r"_?[A-Z][A-Z0-9_]*")
_CONSTANT_WORD = re.compile(r"\b[A-Z][A-Z0-9_]+\b")
_PACKAGE = "consigna/"
# A user's own program on the board may import any name from these.
_PUBLIC = (
    *(f"consigna/control/{name}.py" for name in ("alarms", "config", "controller", "signals")),
    "consigna/modbus/",
    "consigna/sealed.py",
)
_TYPE_GUARDS = ("TYPE_CHECKING =", "if TYPE_CHECKING:")
_PRIVATE = re.compile(r"\b_[A-Za-z]\w*")


@cache
def compiled_package(folder: Path) -> dict[str, bytes]:
    """By path on the board."""
    files = {}
    with TemporaryDirectory() as scratch:
        marked, output = Path(scratch, "in.py"), Path(scratch, "out.mpy")
        texts = {source: source.read_text(encoding="utf-8") for source in sorted(folder.rglob("*.py"))}
        for source, text in texts.items():
            name = source.relative_to(folder.parent).as_posix()
            text = drop_type_imports(text)
            if name.startswith(_PACKAGE) and not name.startswith(_PUBLIC):
                text = hide_own_constants(text, [other for path, other in texts.items() if path != source])
            text = shorten_private_names(mark_constants(text))
            marked.write_text(text, encoding="utf-8")
            compiler = mpy_cross.run(
                "-s", source.name, "-o", str(output), str(marked), stderr=subprocess.PIPE, text=True
            )
            _, complaint = compiler.communicate()
            if compiler.returncode:
                raise InputError(source, None, f"mpy-cross cannot compile it: {complaint.strip()}")
            files[name.removesuffix(".py") + ".mpy"] = output.read_bytes()
    return files


def drop_type_imports(source: str) -> str:
    """Blanks the imports that only annotations use. A board skips those, but would keep each name."""
    tree, lines = ast.parse(source), source.split("\n")
    annotations = [getattr(node, name, None) for node in ast.walk(tree) for name in ("annotation", "returns")]
    skipped = {id(node) for annotation in annotations if annotation for node in ast.walk(annotation)}
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and id(node) not in skipped}
    for node in tree.body:
        if isinstance(node, ast.ImportFrom):
            node.names = [name for name in node.names if (name.asname or name.name) in used]
            kept = ast.unparse(node) if node.names else ""
        elif isinstance(node, ast.If | ast.Assign) and ast.unparse(node).startswith(_TYPE_GUARDS):
            kept = ""
        else:
            continue
        first, last = node.lineno - 1, node.end_lineno or node.lineno
        lines[first:last] = [kept] + [""] * (last - first - 1)
    return "\n".join(lines)


def hide_own_constants(source: str, others: list[str]) -> str:
    """Makes private each constant that no other module names. The board then keeps no name for it."""
    elsewhere = set(_CONSTANT_WORD.findall(" ".join(others)))
    assigned = [node.targets[0] for node in ast.parse(source).body if isinstance(node, ast.Assign)]
    own = {target.id for target in assigned if isinstance(target, ast.Name)} - elsewhere
    return _CONSTANT_WORD.sub(lambda found: "_" * (found[0] in own) + found[0], source)


def mark_constants(source: str) -> str:
    """Wraps each upper-case number of a module in `const()`, which saves the board a lookup and a name.

    The source stays plain Python that CPython can run, and every line keeps its number for tracebacks.
    """
    lines = source.split("\n")
    for node in ast.parse(source).body:
        if not isinstance(node, ast.Assign) or node.lineno != node.end_lineno:
            continue
        target, value = node.targets[0], node.value
        is_number = isinstance(value, ast.Constant) and isinstance(value.value, int | float)
        if is_number and isinstance(target, ast.Name) and _CONSTANT.fullmatch(target.id):
            lines[node.lineno - 1] = f"{target.id} = const({ast.unparse(value)})"
    return "\n".join(lines)


def shorten_private_names(source: str) -> str:
    """Every module gets the same few: _0, _1 and so on. A board keeps each different name in its heap.

    So no firmware module may use another's private names, or subclass a class that has any.
    """
    nodes = list(ast.walk(ast.parse(source)))
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    in_text = set(_PRIVATE.findall(" ".join(texts)))
    names = [name for name in dict.fromkeys(_PRIVATE.findall(source)) if name not in in_text]
    short = {name: f"_{number}" for number, name in enumerate(names)}
    return _PRIVATE.sub(lambda found: short.get(found[0], found[0]), source)
