"""A figure with a slider, whose frames are drawn beforehand and need no kernel."""

import base64
import html
import io
import json
import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from string import Template
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from mcbook._checks.arguments import require_function

# Where scripts are stripped, the still and the hint remain. There are no ids, so any
# number of sliders can share a page. Without data-lm-suppress-shortcuts, JupyterLab
# takes the arrow keys for itself.
_PAGE = Template("""\
<div class="mcbook-slider" style="max-width: 100%">
<img src="$still" alt="$alt" style="max-width: 100%; height: auto">
<p>To get a slider for this figure, run all the cells, from the first.</p>
<label style="display: none; align-items: center; gap: 0.6em; max-width: ${width}px; \
margin: 0.4em auto">
<span>$label</span>
<input type="range" min="0" max="$last" value="$start" aria-label="$label" \
autocomplete="off" data-lm-suppress-shortcuts="true" \
style="flex: 1; min-width: 4em; height: 2em">
<span aria-hidden="true" style="flex: none; width: ${digits}ch; text-align: left">\
</span>
</label>
<script>
(() => {
  const frames = $frames;
  const [picture, hint, control] = document.currentScript.parentElement.children;
  const [label, input, shown] = control.children;
  const alt = picture.alt;
  const show = () => {
    const [value, image] = frames[input.value];
    picture.src = image;
    picture.alt = alt + " " + label.textContent + ": " + value + ".";
    shown.textContent = value;
    input.setAttribute("aria-valuetext", value);
  };
  input.addEventListener("input", show);
  show();
  hint.remove();
  control.style.display = "flex";
  picture.style.cssText += "; display: block; margin: 0 auto";
})();
</script>
</div>""")


@dataclass(frozen=True, repr=False)
class _Slider:
    html: str
    png: bytes

    def _repr_html_(self) -> str:
        return self.html

    def _repr_png_(self) -> bytes:
        return self.png

    def __repr__(self) -> str:
        return "<Figure with a slider>"


def slider(
    draw: Callable[[Any], Figure],
    values: Iterable[Any],
    *,
    label: str,
    alt: str,
    still: Iterable[Any] | None = None,
) -> _Slider:
    """Make a figure with a slider, which a notebook shows if it ends a cell.

    Every frame is drawn now and stored in the output, so the slider needs no kernel
    and no network. A frame adds some 20 kB, so a few dozen are plenty. Outside a
    notebook, save the result's ``html``, a string, or its ``png``, the still's bytes.

    Parameters
    ----------
    draw : callable
        Takes one value, and returns a new matplotlib figure without showing it. All
        the figures must have the same size and number of axes, and they are laid
        out like the first. Set the limits of the axes, or they will jump.
    values : iterable
        The slider's stops, from left to right: two or more numbers or strings.
    label : str
        The name of the quantity, as plain text.
    alt : str
        What the picture shows, for a reader who cannot see it.
    still : iterable, optional
        The values whose frames stand side by side where a slider cannot work, as on
        paper. The slider starts at the first. The default is the first of ``values``.

    Examples
    --------
    >>> def power(k):
    ...     fig, ax = plt.subplots(figsize=(4, 3))
    ...     ax.plot(np.linspace(0, 1), np.linspace(0, 1) ** k)
    ...     return fig
    >>> slider(power, [1, 2, 3], label="Power", alt="A curve that sags.", still=[2])
    <Figure with a slider>
    """
    require_function(draw, "draw")
    for name, text in [("label", label), ("alt", alt)]:
        if not isinstance(text, str):
            raise TypeError(f"{name} must be a string, not {text!r:.60}.")
        if not text.strip():
            raise ValueError(f"{name} is empty. A screen reader needs a few words.")
    values = _stops(values, "values", fewest=2)
    texts = [_text(value) for value in values]
    if len(set(texts)) < len(texts):
        raise ValueError(
            "Two of the values look alike to six digits. Remove one, or pass strings."
        )
    chosen = texts[:1] if still is None else map(_text, _stops(still, "still", 1))
    places = []
    for text in chosen:
        if text not in texts:
            raise ValueError(f"still holds {text}, which is not one of the values.")
        places.append(texts.index(text))

    images, dpi = _render(draw, values)
    strip = Image.fromarray(np.hstack([np.asarray(images[place]) for place in places]))
    frames = list(zip(texts, map(_address, images), strict=True))
    page = _PAGE.substitute(
        still=_address(strip),
        alt=html.escape(alt),
        label=html.escape(label),
        width=images[0].width,
        last=len(values) - 1,
        start=places[0],
        digits=max(map(len, texts)),
        frames=json.dumps(frames).replace("<", r"\u003c"),
    )
    return _Slider(page, _encode(strip, "png", dpi=(dpi, dpi)))


def _stops(values: Any, name: str, fewest: int) -> list[Any]:
    if isinstance(values, str) or not np.iterable(values):
        raise TypeError(f"{name} must be a list, such as [1, 2], not {values!r:.60}.")
    stops = list(values)
    if len(stops) < fewest:
        raise ValueError(f"{name} must hold at least {fewest}, not {len(stops)}.")
    return stops


def _text(value: Any) -> str:
    if isinstance(value, str | numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return f"{float(value):g}"
    raise TypeError(f"A slider stops at numbers or strings, not at {value!r:.60}.")


def _render(
    draw: Callable[[Any], Figure], values: list[Any]
) -> tuple[list[Image.Image], float]:
    images: list[Image.Image] = []
    boxes: list[Any] = []
    already_open = set(plt.get_fignums())
    for value in values:
        try:
            figure = draw(value)
            if not isinstance(figure, Figure):
                raise TypeError(
                    f"draw returned {figure!r:.60}. End it with `return fig`, where "
                    "fig is its matplotlib figure."
                )
            if images:  # a longer title or tick label must not move the axes
                figure.set_layout_engine("none")
                for ax, box in zip(figure.axes, boxes, strict=False):
                    ax.set_position(box)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
        finally:
            for number in set(plt.get_fignums()) - already_open:
                plt.close(number)
        image = Image.fromarray(np.array(canvas.buffer_rgba()))
        if not images:
            boxes = [ax.get_position(original=True) for ax in figure.axes]
        elif (image.size, len(figure.axes)) != (images[0].size, len(boxes)):
            raise ValueError(
                f"The frame for {_text(value)} differs from the first in its size or "
                "its number of axes. Make every figure in the same way."
            )
        images.append(image)
    return images, figure.dpi


def _address(image: Image.Image) -> str:
    data = _encode(image, "webp", lossless=True, method=1, quality=25)
    return "data:image/webp;base64," + base64.b64encode(data).decode()


def _encode(image: Image.Image, kind: str, **options: Any) -> bytes:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()
