"""One-line faults in the functions of a source file."""

import ast
import copy
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import NamedTuple

_SWAPS: dict[type, tuple[type, ...]] = {
    ast.Lt: (ast.LtE,),
    ast.LtE: (ast.Lt, ast.Eq),
    ast.Gt: (ast.GtE,),
    ast.GtE: (ast.Gt, ast.Eq),
    ast.Eq: (ast.NotEq, ast.LtE, ast.GtE),
    ast.NotEq: (ast.Eq,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.Mult: (ast.Add,),
    ast.FloorDiv: (ast.Mult,),
    ast.Mod: (ast.FloorDiv,),
    ast.BitAnd: (ast.BitOr,),
    ast.BitOr: (ast.BitAnd,),
    ast.BitXor: (ast.BitOr,),
    ast.LShift: (ast.RShift,),
    ast.RShift: (ast.LShift,),
}
_OPPOSITES = {"min": "max", "any": "all", "floor": "ceil", "minimum": "maximum", "argmin": "argmax"}
_OPPOSITES |= {second: first for first, second in _OPPOSITES.items()}


class Mutant(NamedTuple):
    title: str
    lines: range
    """Those of the statement that it changes."""
    function: CodeType
    """The faulty code of the whole function or method."""


def mutants(path: Path) -> Iterator[Mutant]:
    module = ast.parse(path.read_text(encoding="utf-8"))
    for top in module.body:
        for function in top.body if isinstance(top, ast.ClassDef) else [top]:
            if isinstance(function, ast.FunctionDef):
                yield from _in_function(path, top, function)


def _in_function(path: Path, top: ast.stmt, function: ast.FunctionDef) -> Iterator[Mutant]:
    alone = function if top is function else ast.ClassDef(top.name, [], [], [function], [], type_params=[])
    module = ast.Module([ast.copy_location(alone, top)], [])
    for parent, field, index, node, statement in list(_places(function, function)):
        for fault in _faults(node):
            _put(parent, field, index, ast.copy_location(fault, node))
            code = compile(ast.fix_missing_locations(module), str(path.resolve()), "exec")
            _put(parent, field, index, node)
            title = f"{path}:{node.lineno}: {_brief(node)}  ->  {_brief(fault)}"
            code = code if top is function else _inner(code, top.name)
            last = node.end_lineno if hasattr(statement, "body") else statement.end_lineno
            yield Mutant(title, range(statement.lineno, last + 1), _inner(code, function.name))


def _places(parent: ast.AST, statement: ast.stmt) -> Iterator[tuple]:
    for field, value in ast.iter_fields(parent):
        if field in ("annotation", "returns", "decorator_list") or isinstance(value, ast.arguments):
            continue
        for index, node in enumerate(value) if isinstance(value, list) else [(None, value)]:
            # Messages and assertions decide no answer.
            if isinstance(node, ast.AST) and not isinstance(node, ast.JoinedStr | ast.Assert):
                within = node if isinstance(node, ast.stmt) else statement
                yield parent, field, index, node, within
                yield from _places(node, within)


def _faults(node: ast.AST) -> Iterator[ast.AST]:
    def changed(**fields: object) -> ast.AST:
        other = copy.copy(node)
        vars(other).update(fields)
        return other

    def each_left_out(items: list) -> Iterator[list]:
        return ([*items[:at], *items[at + 1 :]] for at in range(len(items)))

    match node:
        case ast.Compare(ops=ops):
            for at, op in enumerate(ops):
                yield from (changed(ops=[*ops[:at], new(), *ops[at + 1 :]]) for new in _SWAPS[type(op)])
        case ast.BinOp(op=op) | ast.AugAssign(op=op):
            yield from (changed(op=new()) for new in _SWAPS.get(type(op), ()))
            yield node.left if isinstance(node, ast.BinOp) else ast.Pass()
        case ast.BoolOp(values=values):
            yield from (changed(values=rest) if rest[1:] else rest[0] for rest in each_left_out(values))
        case ast.UnaryOp():
            yield node.operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.Name(id=name, ctx=ast.Load()) if name in _OPPOSITES:
            yield changed(id=_OPPOSITES[name])
        case ast.Attribute(attr=name) if name in _OPPOSITES:
            yield changed(attr=_OPPOSITES[name])
        case ast.If() | ast.IfExp():
            yield from (changed(test=ast.Constant(False)), changed(test=ast.Constant(True)))
        case ast.Tuple(elts=items, ctx=ast.Load()) if len(items) > 1:  # such as a key that forgets a part
            for at, item in enumerate(items):
                if not isinstance(item, ast.Constant):
                    yield changed(elts=[*items[:at], ast.Constant(None), *items[at + 1 :]])
        case ast.Expr(value=ast.Call()) | ast.Raise() | ast.Continue() | ast.Break() | ast.Delete():
            yield ast.Pass()


def _put(parent: ast.AST, field: str, index: int | None, node: ast.AST) -> None:
    if index is None:
        setattr(parent, field, node)
    else:
        getattr(parent, field)[index] = node


def _inner(code: CodeType, name: str) -> CodeType:
    return next(each for each in code.co_consts if isinstance(each, CodeType) and each.co_name == name)


def _brief(node: ast.AST) -> str:
    return ast.unparse(node).partition("\n")[0][:100]
