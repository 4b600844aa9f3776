"""The entries of the reference, made from the docstrings as autodoc would."""

import importlib
import inspect
import re
from typing import Any

from mcbook.course._publish.readers.myst import Block

_MODULE = re.compile(r"^\.\. currentmodule:: (mcbook[\w.]*)$", re.M)
_ENTRY = re.compile(r"^\.\. auto\w+:: (\w+)(.*)((?:\n +:.*)*)", re.M)
_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.M)
_FIELD = re.compile(r"^(\S.*?)(?: : (.*))?$((?:\n +.*)*)", re.M)


def entries(rst: str) -> list[Block]:
    """The blocks for one ``eval-rst`` directive; none if it is not about mcbook."""
    if not (named := _MODULE.search(rst)):
        return []
    module, blocks = importlib.import_module(named[1]), []
    for name, stated, options in _ENTRY.findall(rst):
        item = getattr(module, name)
        blocks += _entry(named[1], name, item, stated or _signature(item))
        members = dir(item) if ":inherited-members:" in options else vars(item)
        for member in members if ":members:" in options else ():
            value = getattr(item, member)
            is_documented = inspect.isroutine(value) or isinstance(value, property)
            if is_documented and not member.startswith("_"):
                blocks += _entry(named[1], f"{name}.{member}", value, _signature(value))
    return blocks


def _entry(module: str, name: str, item: Any, signature: str) -> list[Block]:
    level = 3 + name.count(".")
    blocks = [Block("heading", f"`{name}`", f"{module}.{name}", level)]
    if signature:
        blocks.append(_python(f"{module}.{name}{signature}"))
    opening, *sections = _SECTION.split(inspect.getdoc(item) or "")
    blocks.append(Block("text", opening.strip()))
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        blocks.append(Block("text", f"**{title}**"))
        if title == "Examples":
            blocks.append(_python(text.strip()))
        elif title in ("Parameters", "Attributes", "Returns", "Raises"):
            blocks.append(Block("text", "\n".join(map(_field, _FIELD.finditer(text)))))
        else:
            blocks.append(Block("text", text.strip()))
    for block in blocks[1:]:
        if block.kind == "text":
            block.text = _as_markdown(block.text)
    return blocks


def _signature(item: Any) -> str:
    is_warning = inspect.isclass(item) and issubclass(item, Warning)
    if is_warning or not callable(item):
        return ""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(item).parameters.values()
        if parameter.name != "self"
    ]
    return str(inspect.Signature(parameters))


def _field(field: re.Match[str]) -> str:
    kind = f" ({field[2]})" if field[2] else ""
    return f"- `{field[1]}`{kind}: {' '.join(field[3].split())}"


def _python(code: str) -> Block:
    return Block("fence", f"```python\n{code}\n```")


def _as_markdown(text: str) -> str:
    """A docstring's ``2**64`` or ``x <- y`` is neither emphasis nor a tag."""
    pieces = re.split(r"(``.*?``|`[^`]*`|^\*\*\w+\*\*$)", text, flags=re.S)
    pieces[::2] = [re.sub(r"[*<_\[]", r"\\\g<0>", piece) for piece in pieces[::2]]
    return "".join(pieces)
