"""Writing each kind of block in plain Markdown."""

import html
import re
import textwrap
from dataclasses import dataclass

from mcbook.course._publish.indexing import Entry, arrange
from mcbook.course._publish.readers.inline import Inline, escape
from mcbook.course._publish.readers.myst import VERBATIM, Block
from mcbook.course._publish.readers.places import Place, Places

_NOTICES = {"attention", "caution", "danger", "error", "hint", "important", "note"}
_NOTICES |= {"seealso", "tip", "warning"}
_SOLUTION_LINK = re.compile(r"\[Solution\]\([^()]*\)")
_TERM = re.compile(r"^(\S.*)((?:\n+ +.*)+)", re.M)


@dataclass(frozen=True)
class Writer:
    inline: Inline

    @property
    def places(self) -> Places:
        return self.inline.places

    def write(self, block: Block) -> str:
        kind, number = block.kind, self.places.numbers.get(block)
        if kind == "text":
            return self._paragraph(block.text)
        if kind == "fence":
            return block.text
        if kind == "formula":
            return _formula(block.text, number)
        if kind == "heading":
            words = f"{number}. {block.text}" if number else block.text
            return f"{'#' * block.level} {self.inline.convert(words)}"
        if kind in VERBATIM:
            return self._verbatim(block)
        if kind in ("image", "figure"):
            alt = escape(block.options.get("alt", ""))
            picture = self.inline.picture(block.text, alt)
            return f"{picture}\n\n{self._caption(block, self._body(block))}"
        if kind == "show-index":
            return self._index()
        if kind == "index" or (kind == "only" and "html" not in block.text):
            return ""
        return self._box(block)

    def caption(self, cell: Block) -> str:
        """Viewers show no alt text for an output, so it goes under the caption."""
        caption = self._caption(cell, self.inline.convert(cell.text))
        if alt := cell.options["alt"]:
            return f"{caption}\n\n{_folded('Description of the figure', escape(alt))}"
        return caption

    def _caption(self, block: Block, words: str) -> str:
        is_numbered = block in self.places.numbers
        return f"**{self.places.name(block)}** *{words}*" if is_numbered else words

    def _body(self, block: Block) -> str:
        return "\n\n".join(filter(None, map(self.write, block.children)))

    def _paragraph(self, text: str) -> str:
        converted = self.inline.convert(text)
        is_left_out = _SOLUTION_LINK.fullmatch(text) and converted == "Solution"
        return "" if is_left_out else converted

    def _box(self, block: Block) -> str:
        kind, name, body = block.kind, self.places.name(block), self._body(block)
        title = self.inline.convert(block.text)
        named = f"{name} ({title})" if title else name
        if kind == "exercise":
            return f"### {named}\n\n{body}"
        if kind == "solution":
            return f"{self._solution_head(block)}\n\n{body}"
        if kind == "prf:proof":
            ends_in_words = block.children and block.children[-1].kind == "text"
            body += " ∎" if ends_in_words else "\n\n∎"
            return _quoted(_run_in("***Proof.***", body))
        if kind.startswith("prf:"):
            return _quoted(f"**{named}**\n\n{body}")
        if kind in _NOTICES:
            title, body = name, f"{title}\n\n{body}".strip()
        if kind in ("dropdown", "toggle") or "dropdown" in block.options.get(
            "class", ""
        ):
            return _folded(title or "More", body)
        if kind in _NOTICES or kind == "admonition":
            return _quoted(f"**{title}**\n\n{body}")
        if kind in ("container", "div", "only") or not title:
            return body
        return f"**{title}**\n\n{body}"

    def _solution_head(self, solution: Block) -> str:
        tag = f'<a name="{self.places.solution_fragment(solution)}"></a>'
        head = f"### {self.places.solution_title(solution)}{tag}"
        exercise = self.places.labels.get(solution.text.lower())
        return (
            f"{head}\n\nBack to {self.inline.link_to(exercise)}" if exercise else head
        )

    def _verbatim(self, block: Block) -> str:
        if block.kind == "raw":
            return block.body if block.text == "html" else ""
        if block.kind == "glossary":
            return "\n\n".join(
                f"**{escape(term)}.** {self.inline.convert(' '.join(meaning.split()))}"
                for term, meaning in _TERM.findall(block.body)
            )
        return f"````{block.text}\n{block.body}\n````"

    def _index(self) -> str:
        lines = []
        for letter, entries in arrange(self.places.marks).items():
            lines += ["", f"## {letter}", ""]
            for entry in entries:
                lines.append(f"- {self._entry(entry)}")
                lines += [f"  - {self._entry(each)}" for each in entry.subentries]
        return "\n".join(lines).strip()

    def _entry(self, entry: Entry[Place]) -> str:
        links = [
            self.inline.link_to(place, f"**{place.name}**" if is_main else "")
            for place, is_main in entry.places.items()
        ]
        see = [f"*{entry.see_words}* {escape('; '.join(entry.see))}"] * bool(entry.see)
        return ", ".join([escape(entry.term), *links, *see])


def _formula(tex: str, number: str | None) -> str:
    # On one line: within a quotation, JupyterLab takes each line's ">" for TeX.
    line = " ".join(re.sub(r"(?<!\\)%.*", "", tex).split())
    return rf"$${line} \tag{{{number}}}$$" if number else f"$${line}$$"


def _run_in(head: str, body: str) -> str:
    starts_with_words = re.match(r"[\w\[(]|\$(?!\$)", body) and not body[0].isdigit()
    return head + (" " if starts_with_words else "\n\n") + body


def _quoted(text: str) -> str:
    return textwrap.indent(text, "> ", lambda line: True).replace("> \n", ">\n")


def _folded(title: str, body: str) -> str:
    return f"<details>\n<summary>{html.escape(title)}</summary>\n\n{body}\n\n</details>"
