"""The marks of the index, and the glossary."""

import re
from collections import Counter

import pytest

from mcbook.course._publish.indexing import arrange
from mcbook.course._publish.readers.pages import read, shipped_pages
from mcbook.course._publish.readers.places import Places
from tools.notebooks import ROOT


@pytest.fixture(scope="module")
def marks():
    pages = shipped_pages(ROOT)
    for page in pages:
        read(page, ROOT)
    return Places(pages).marks


@pytest.fixture(scope="module")
def entries(marks):
    return {entry.term: entry for group in arrange(marks).values() for entry in group}


def test_a_term_has_one_main_place(marks):
    counts = Counter(mark.text for mark in marks if mark.is_main)
    assert len(counts) > 300
    assert not [term for term, count in counts.items() if count > 1]


def test_a_cross_reference_leads_to_an_entry_with_places(entries):
    short = {re.sub(r" \(.*", "", term): entry for term, entry in entries.items()}
    wanted = [term for entry in entries.values() for term in entry.see]
    assert wanted
    assert not [t for t in wanted if t not in short or short[t].see_words == "see"]


def test_the_glossary_is_in_the_order_of_the_index_and_leads_to_the_text(entries):
    text = (ROOT / "chapters/appendices/glossary.md").read_text(encoding="utf-8")
    glossary = dict(re.findall(r"^(\S.*)\n  (.*)", text, re.M))
    assert list(glossary) == [term for term in entries if term in glossary]
    assert all(re.search(r" See \S.*[`)]\.$", meaning) for meaning in glossary.values())
