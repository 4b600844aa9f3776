"""Splitting MyST Markdown into blocks. What is within a paragraph is left as it is."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

_FENCE = re.compile(r" *(`{3,}|~{3,}|:{3,}) *(?:\{([^}]+)\})? *([^`]*|(?<=[} ]).*)")
_OPTION = re.compile(r":([\w-]+):(?: +(.*))?")
_HEADING = re.compile(r"(#{1,6}) +(.*?)[ #]*")
_LABEL = re.compile(r"\(([^()\s]+)\)=")
_FORMULA = re.compile(r" *\$\$(.*?)\$\$(?: *\(([^()\s]+)\))? *", re.S)
_FRONT_MATTER = re.compile(r"\A---\n.*?\n---\n", re.S)
# The bodies of these directives are not Markdown.
VERBATIM = {"code", "code-block", "code-cell", "eval-rst", "glossary", "math", "raw"}


@dataclass(eq=False)
class Block:
    kind: str  # "heading", "text", "formula", "fence", "cell", or a directive's name
    text: str = ""  # of a directive, its argument
    label: str = ""
    level: int = 0  # of a heading
    options: dict[str, str] = field(default_factory=dict)
    children: list["Block"] = field(default_factory=list)
    body: str = ""  # of a directive in VERBATIM
    cell: dict[str, Any] = field(default_factory=dict)  # a notebook's, if not Markdown

    def walk(self) -> Iterator["Block"]:
        yield self
        for child in self.children:
            yield from child.walk()


def parse_page(markdown: str) -> list[Block]:
    return parse(_FRONT_MATTER.sub("", markdown))


def parse(markdown: str) -> list[Block]:
    lines, blocks, label = markdown.splitlines(), [], ""
    while lines:
        line = lines.pop(0)
        if not line.strip() or line.startswith(("%", "+++")):  # comments; cell breaks
            continue
        if target := _LABEL.fullmatch(line.strip()):
            label = target[1]
            continue
        if fence := _FENCE.fullmatch(line):
            block = _fenced(fence, lines)
        elif heading := _HEADING.fullmatch(line):
            block = Block("heading", heading[2], level=len(heading[1]))
        elif line.lstrip().startswith("$$"):
            block = _formula(line, lines)
        else:
            while lines and not _ends_a_paragraph(lines[0]):
                line += "\n" + lines.pop(0)
            block = Block("text", line)
        block.label, label = block.label or label, ""
        blocks.append(block)
    return blocks


def _ends_a_paragraph(line: str) -> bool:
    starts_a_block = _FENCE.fullmatch(line) or _HEADING.fullmatch(line)
    return not line.strip() or line.startswith("$$") or bool(starts_a_block)


def _formula(text: str, lines: list[str]) -> Block:
    while lines and text.count("$$") < 2:
        text += "\n" + lines.pop(0)
    if formula := _FORMULA.fullmatch(text):
        return Block("formula", formula[1].strip(), formula[2] or "")
    return Block("text", text)


def _fenced(fence: re.Match[str], lines: list[str]) -> Block:
    marks, name, argument = fence.groups()
    inside = []
    while lines and not re.fullmatch(f" *{marks}{marks[0]}* *", line := lines.pop(0)):
        inside.append(line)
    if not name and marks[0] != ":":
        return Block("fence", "\n".join([fence[0], *inside, marks]))

    body, options = textwrap.dedent("\n".join(inside)).splitlines(), {}
    while body and (option := _OPTION.fullmatch(body[0])):
        options[option[1]] = (option[2] or "").strip()
        del body[0]
    label = options.get("label") or options.get("name", "")
    block = Block(name or "div", argument.strip(), label, options=options)
    if name == "math":
        return Block("formula", "\n".join([argument, *body]).strip(), label)
    if name in VERBATIM:
        block.body = "\n".join(body).strip("\n")
    else:
        block.children = parse("\n".join(body))
    return block
