"""The directive ``{show-index}``, which lists the ``{index}`` marks of every page."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode, process_index_entry

from mcbook.course._publish.blocks import label_of, latex
from mcbook.course._publish.indexing import Entry, Mark, arrange, page_locator


@dataclass(frozen=True)
class Place:
    page: str
    anchor: str
    name: str  # "6.3", "Exercise 6.8", or an appendix's letter


class index_placeholder(nodes.Element):  # type: ignore[misc]
    """Stands for the index until every page has been read."""


def connect(app: Sphinx) -> None:
    app.add_directive("show-index", _ShowIndex)
    app.add_post_transform(_FillIndex)


def marks(env: BuildEnvironment) -> Iterator[Mark[Place]]:
    """In the book's order. The entries that autodoc and a glossary add are left out."""
    for page in env.collect_relations():
        for node in env.get_doctree(page).findall(addnodes.index):
            for kind, text, anchor, main, _ in node["entries"]:
                if anchor.startswith("index-"):
                    place = Place(page, anchor, _locator(env, page, node))
                    yield Mark(kind, text, bool(main), place)


def _locator(env: BuildEnvironment, page: str, node: nodes.Element) -> str:
    exercises = env.toc_fignumbers.get(page, {}).get("exercise", {})
    sections = env.toc_secnumbers.get(page, {})
    while node := node.parent:
        for name in node["ids"]:
            if name in exercises:
                return f"Exercise {'.'.join(map(str, exercises[name]))}"
            if sections.get(f"#{name}"):
                return ".".join(map(str, sections[f"#{name}"]))
    return page_locator(sections.get("", ()), env.titles[page].astext())


class _ShowIndex(SphinxDirective):
    """Its lines are entries that have no place, such as "see: darts; hit or miss"."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # it changes whenever any other page does
        entries = [
            e for line in self.content for e in process_index_entry(line, "index-")
        ]
        own = addnodes.index(entries=entries, inline=False)
        return [own, index_placeholder(page=self.env.docname)]


class _FillIndex(SphinxPostTransform):
    default_priority = 20

    def run(self, **kwargs: Any) -> None:
        for node in list(self.document.findall(index_placeholder)):
            letters = arrange(marks(self.env))
            index = nodes.container(classes=["bookindex"])
            if self.app.builder.format == "html":
                index += _row_of_letters(list(letters))
            for letter, entries in letters.items():
                index += nodes.rubric("", letter, ids=[f"letter-{letter}"])
                index += self._list(entries, node["page"])
            node.replace_self(index)

    def _list(self, entries: list[Entry[Place]], page: str) -> nodes.bullet_list:
        items = nodes.bullet_list()
        for entry in entries:
            line = nodes.paragraph("", entry.term, *self._places(entry, page))
            if entry.see:
                line += [nodes.Text(", "), nodes.emphasis("", entry.see_words)]
                line += nodes.Text(" " + "; ".join(entry.see))
            items += (item := nodes.list_item("", line))
            if entry.subentries:
                item += self._list(entry.subentries, page)
        return items

    def _places(self, entry: Entry[Place], page: str) -> Iterator[nodes.Node]:
        builder = self.app.builder
        for place, is_main in entry.places.items():
            if builder.format == "latex":
                label = label_of(place.page, place.anchor)
                yield latex(rf"\bookpage{{{label}}}{{{int(is_main)}}}")
            else:
                name = (
                    nodes.strong("", place.name) if is_main else nodes.Text(place.name)
                )
                yield nodes.Text(", ")
                yield make_refnode(builder, page, place.page, place.anchor, name)
        if builder.format == "latex":
            yield latex(r"\bookpagesend{}")


def _row_of_letters(letters: list[str]) -> nodes.paragraph:
    row = nodes.paragraph(classes=["letters"])
    for letter in letters:
        row += [nodes.reference("", letter, refid=f"letter-{letter}"), nodes.Text(" ")]
    return row
