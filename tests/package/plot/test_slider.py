import base64
import html
import io
import json
import re

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

from mcbook import plot


@pytest.fixture(autouse=True)
def no_windows():
    matplotlib.use("agg")
    yield
    plt.close("all")


def grey(level, width=1):
    return plt.figure(figsize=(width, 0.5), dpi=40, facecolor=str(level))


def slider(draw=grey, values=(0, 0.2, 1), **options):
    return plot.slider(draw, values, **{"label": "Grey", "alt": "A patch."} | options)


def pixels(data):
    if isinstance(data, str):
        data = base64.b64decode(data.split(",")[1])
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGB"))


def frames(shown):
    return dict(json.loads(re.search(r"const frames = (.*);", shown.html)[1]))


def test_each_value_has_its_own_frame():
    shown = slider(values=np.array([0, 0.6 - 0.4, 1]))
    levels = {text: pixels(image).mean() for text, image in frames(shown).items()}
    assert list(levels.items()) == [("0", 0), ("0.2", 51), ("1", 255)]
    assert 'min="0" max="2" value="0"' in shown.html
    assert pixels(shown.png).shape == (20, 40, 3)


def test_the_still_joins_the_chosen_frames_and_the_first_is_the_start():
    shown = slider(still=[1, 0.2])
    assert pixels(shown.png)[0, :, 0].tolist() == [255] * 40 + [51] * 40
    assert 'value="2"' in shown.html
    without_scripts = re.search(r'<img src="([^"]+)"', shown.html)[1]
    assert np.array_equal(pixels(without_scripts), pixels(shown.png))


def test_a_notebook_gets_both_forms_and_the_same_ones_each_time():
    shown, again = slider(), slider()
    assert (shown._repr_html_(), shown._repr_png_()) == (again.html, again.png)
    assert " id=" not in shown.html


def test_a_taller_title_does_not_move_the_axes():
    def titled(lines):
        fig, ax = plt.subplots(figsize=(2, 2), dpi=40, layout="constrained")
        ax.set(title="\n".join("x" * lines), facecolor="red")
        return fig

    images = frames(slider(titled, [1, 3])).values()
    first, second = ((pixels(image) == (255, 0, 0)).all(axis=2) for image in images)
    assert first.any() and np.array_equal(first, second)


def test_text_stays_text():
    text = '</script><b a="1">$x & y'
    shown = slider(lambda _: grey(0), [text, "b"], label=text, alt=text)
    assert shown.html.count("</script>") == 1 and "<b " not in shown.html
    assert shown.html.count(html.escape(text)) == 3
    assert list(frames(shown)) == [text, "b"]


def test_only_the_frames_are_closed_even_if_draw_fails():
    mine = plt.figure()
    slider()
    with pytest.raises(ZeroDivisionError):
        slider(lambda level: (grey(level), 1 / level))
    assert plt.get_fignums() == [mine.number]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"draw": 3}, "draw must be a function"),
        ({"draw": lambda level: None}, "return fig"),
        ({"draw": lambda level: grey(0, 1 + level)}, "frame for 0.2 differs"),
        ({"draw": lambda k: plt.subplots(k)[0], "values": [1, 2]}, "number of axes"),
        ({"values": 5}, "values must be a list"),
        ({"values": [1]}, "at least 2"),
        ({"values": [1, 1 + 1e-9]}, "look alike"),
        ({"values": np.eye(2)}, "numbers or strings"),
        ({"still": 0.2}, "still must be a list"),
        ({"still": []}, "at least 1"),
        ({"still": [0.5]}, "0.5, which is not one of the values"),
        ({"label": None}, "label must be a string"),
        ({"alt": " "}, "alt is empty"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        slider(**options)
