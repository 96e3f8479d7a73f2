"""What the release at commit d1b9dba made. Never write these files again: users hold their like."""

import json
from pathlib import Path

from consigna.sealed import unseal

RELEASED = Path(__file__).parent / "d1b9dba"


def read_json(name):
    return json.loads((RELEASED / name).read_text(encoding="utf-8"))


def read_sealed(name):
    return unseal((RELEASED / name).read_bytes())[0]
