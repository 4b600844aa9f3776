"""Putting the marks in the text into the order of an index."""

import itertools
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

Place = TypeVar("Place")


@dataclass(frozen=True)
class Mark(Generic[Place]):
    kind: str  # "single", "pair", "see" or "seealso", as in Sphinx
    text: str  # "bias", or "bias; of a ratio"
    is_main: bool
    place: Place


@dataclass
class Entry(Generic[Place]):
    term: str
    places: dict[Place, bool] = field(default_factory=dict)  # True for the main one
    see: list[str] = field(default_factory=list)
    subentries: list["Entry[Place]"] = field(default_factory=list)

    @property
    def see_words(self) -> str:
        return "see also" if self.places or self.subentries else "see"


def page_locator(number: tuple[int, ...], title: str) -> str:
    """A chapter's number, an appendix's letter, or else the page's title."""
    lettered = re.match(r"([A-Z])\. ", title)
    return ".".join(map(str, number)) or (lettered[1] if lettered else title)


def arrange(marks: Iterable[Mark[Place]]) -> dict[str, list[Entry[Place]]]:
    """The entries under each letter. Places keep the order of ``marks``."""
    entries: dict[tuple[str, ...], Entry[Place]] = {}

    def entry(*terms: str) -> Entry[Place]:
        if terms not in entries:
            entries[terms] = Entry(terms[-1])
            if len(terms) > 1:
                entry(terms[0]).subentries.append(entries[terms])
        return entries[terms]

    for mark in marks:
        terms = [term.strip() for term in mark.text.split(";", 1)]
        if mark.kind in ("see", "seealso"):
            entry(terms[0]).see += terms[1:]
            continue
        for order in (terms, terms[::-1]) if mark.kind == "pair" else (terms,):
            places = entry(*order).places
            places[mark.place] = places.get(mark.place, False) or mark.is_main
    top = sorted((e for terms, e in entries.items() if len(terms) == 1), key=_sort_key)
    for each in top:
        each.subentries.sort(key=_sort_key)
    by_letter = itertools.groupby(top, lambda each: _sort_key(each)[:1].upper())
    return {letter: list(group) for letter, group in by_letter}


def _sort_key(entry: Entry[Place]) -> str:
    letters = unicodedata.normalize("NFKD", entry.term.lower().replace("π", "pi"))
    return re.sub(r"[^\w ]", "", re.sub("[-–]", " ", letters))
