"""The small wrong changes that `bench.mutation` makes to a module, one at a time."""

import ast
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from types import CodeType
from typing import Any, NamedTuple

_REVERSED: dict[type, type] = {
    ast.Lt: ast.Gt,
    ast.LtE: ast.GtE,
    ast.Gt: ast.Lt,
    ast.GtE: ast.LtE,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}
_EDGE: dict[type, type] = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
_OPERATOR: dict[type, type] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.LShift: ast.RShift,
    ast.RShift: ast.LShift,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
_OTHER_CALL = {"min": "max", "max": "min", "any": "all"}

Changes = Iterator[tuple[str, ast.AST]]


@dataclass(frozen=True)
class Mutant:
    module: str
    kind: str
    label: str  # it has no line number, so that it outlasts edits elsewhere
    code: CodeType


class _Variant(NamedTuple):
    place: str
    kind: str
    before: ast.AST
    after: ast.AST
    whole: Any  # the node that was searched, with the change in it


def mutants(module: str, source: str) -> Iterator[Mutant]:
    for variant in _variants(ast.parse(source), ""):
        before, after = (ast.unparse(node).splitlines()[0] for node in (variant.before, variant.after))
        label = f"{module.rpartition('.')[2]}{variant.place}: {variant.kind}: {before} => {after}"
        code = compile(ast.fix_missing_locations(variant.whole), module, "exec")
        yield Mutant(module, variant.kind, label, code)


def _variants(node: ast.AST, function: str) -> Iterator[_Variant]:
    """Each change at or under this node. The node itself stays as it is."""
    if isinstance(node, ast.FunctionDef):
        function = "." + node.name
    for kind, change in _changes(node, bool(function)):
        yield _Variant(function, kind, node, change, change)
    for field, value in ast.iter_fields(node):
        children = value if isinstance(value, list) else [value]
        for at, child in enumerate(children):
            if not isinstance(child, ast.AST) or field in ("annotation", "returns"):
                continue
            for variant in _variants(child, function):
                new = [*children[:at], variant.whole, *children[at + 1 :]]
                whole = _with(node, **{field: new if children is value else new[0]})
                if isinstance(child, ast.Constant):  # a number alone would not say which one it is
                    variant = variant._replace(before=node, after=whole)
                yield variant._replace(whole=whole)


def _changes(node: ast.AST, in_function: bool) -> Changes:
    match node:
        case ast.Compare():
            yield from _comparisons(node)
        case ast.Constant(value=bool() as value):
            yield "constant", ast.Constant(not value)
        case ast.Constant(value=int() | float() as value):
            yield from (("constant", ast.Constant(near)) for near in _near(value))
        case ast.BinOp() | ast.AugAssign():
            yield "operator", _with(node, op=_OPERATOR[type(node.op)]())
        case ast.BoolOp(values=values):
            yield "operator", _with(node, op=_OPERATOR[type(node.op)]())
            for at in range(len(values)):
                rest = values[:at] + values[at + 1 :]
                yield "clause", _with(node, values=rest) if rest[1:] else rest[0]
        case ast.UnaryOp():
            yield "negation", node.operand
        case ast.IfExp():
            yield from (("branch", node.body), ("branch", node.orelse))
        case ast.If():
            yield from (("branch", _with(node, test=ast.Constant(always))) for always in (True, False))
        case ast.Call(func=ast.Name(id=name)) if name in _OTHER_CALL:
            yield "operator", _with(node, func=ast.Name(_OTHER_CALL[name], ast.Load()))
            if len(node.args) > 1:
                yield from (("bound", argument) for argument in node.args)
    is_call = isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
    if in_function and (is_call or isinstance(node, ast.Assign | ast.AugAssign | ast.Return)):
        yield "statement", ast.Pass()


def _comparisons(node: ast.Compare) -> Changes:
    sides = [node.left, *node.comparators]
    for at, op in enumerate(node.ops):
        # A value is often exactly zero, so that edge is no matter of rounding.
        at_zero = any(isinstance(side, ast.Constant) and not side.value for side in sides[at : at + 2])
        for kind, others in (("comparison", _REVERSED), ("zero edge" if at_zero else "edge", _EDGE)):
            if type(op) in others:
                yield kind, _with(node, ops=[*node.ops[:at], others[type(op)](), *node.ops[at + 1 :]])


def _near(value: float) -> tuple[float, ...]:
    """A tenth either way, or the next whole numbers."""
    if isinstance(value, int):
        step = max(1, value // 10)
        return value + step, value - step
    return (round(1.1 * value, 9), round(0.9 * value, 9)) if value else (1.0,)


def _with(node: Any, **fields: Any) -> Any:
    changed = copy(node)
    vars(changed).update(fields)
    return changed
