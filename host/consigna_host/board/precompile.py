"""The firmware as bytecode, which a board loads without the memory to compile it."""

import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import mpy_cross

from consigna_host.board.shrinking import mark_constants, module_name, shorten_private_names, shrink
from consigna_host.errors import InputError

__all__ = ["compiled_package", "mark_constants", "shorten_private_names"]


@cache
def compiled_package(folder: Path) -> dict[str, bytes]:
    """By path on the board."""
    files = {}
    with TemporaryDirectory() as scratch:
        marked, output = Path(scratch, "in.py"), Path(scratch, "out.mpy")
        texts = {source: source.read_text(encoding="utf-8") for source in sorted(folder.rglob("*.py"))}
        by_name = {source.relative_to(folder.parent).as_posix(): text for source, text in texts.items()}
        for source, (name, text) in zip(texts, shrink(by_name).items(), strict=True):
            marked.write_text(text, encoding="utf-8")
            # The board keeps the module's name anyway, so tracebacks give that for the file's.
            compiler = mpy_cross.run(
                "-s", module_name(name), "-o", str(output), str(marked), stderr=subprocess.PIPE, text=True
            )
            _, complaint = compiler.communicate()
            if compiler.returncode:
                raise InputError(source, None, f"mpy-cross cannot compile it: {complaint.strip()}")
            files[name.removesuffix(".py") + ".mpy"] = output.read_bytes()
    return files
