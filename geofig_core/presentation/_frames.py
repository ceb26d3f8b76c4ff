"""A slider's pictures: one for the notebook, and a set for the book, where no kernel runs."""

import io
import itertools
import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from .._exports import save_figure

_MOST_FRAMES = 30  # of one figure in the book, over all its sliders


def picture_of(draw: Callable[..., object], values: dict[str, Any], name: str = "") -> bytes:
    """Draw a figure as a PNG. With a `name`, it is also saved for ``geofig reproduce``."""
    before = set(plt.get_fignums())
    buffer = io.BytesIO()
    try:
        # Tight layout measures the labels once where constrained layout does so twice, and
        # printing through the canvas spares the extra pass that savefig makes.
        quick: Any = {"figure.constrained_layout.use": False, "figure.autolayout": True}
        with plt.ioff(), plt.rc_context(quick):
            draw(**values)
            FigureCanvasAgg(plt.gcf()).print_png(buffer, pil_kwargs={"compress_level": 3})
            if name:
                save_figure(plt.gcf(), name)
    finally:
        for figure in set(plt.get_fignums()) - before:
            plt.close(figure)
    return buffer.getvalue()


def _thinned(knobs: dict[str, Any]) -> dict[str, list[int]]:
    """The positions that the book offers: evenly spread, with both ends and the start."""
    counts = {name: len(knob.options) for name, knob in knobs.items()}
    while math.prod(counts.values()) > _MOST_FRAMES and max(counts.values()) > 3:
        counts[max(counts, key=counts.__getitem__)] -= 1
    kept = {}
    for name, knob in knobs.items():
        places = np.linspace(0, len(knob.options) - 1, counts[name]).round().astype(int)
        if knob.index not in places:
            inner = places[1:-1]  # a view, so the ends stay
            inner[np.abs(inner - knob.index).argmin()] = knob.index
        kept[name] = sorted({*places.tolist()})
    return kept


def save_frames(draw: Callable[..., object], knobs: dict[str, Any], folder: Path) -> None:
    """Draw every combination of positions, so that the book's sliders need no kernel."""
    folder.mkdir(parents=True, exist_ok=True)
    controls = []
    offered = {}
    for name, places in _thinned(knobs).items():
        knob = knobs[name]
        labels, offered[name] = zip(*(knob.options[place] for place in places), strict=True)
        start = places.index(knob.index)
        controls.append({"caption": knob.description, "labels": labels, "start": start})
    (folder / "controls.json").write_text(json.dumps(controls), encoding="utf-8")

    for steps in itertools.product(*(range(len(values)) for values in offered.values())):
        values = {name: offered[name][step] for name, step in zip(knobs, steps, strict=True)}
        frame = Image.open(io.BytesIO(picture_of(draw, values))).convert("RGB")
        frame.save(folder / f"{'-'.join(map(str, steps))}.webp", quality=88, method=2)
