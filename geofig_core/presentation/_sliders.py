"""Sliders that redraw a figure, and leave a picture behind where no kernel runs."""

import base64
import gc
import inspect
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ipywidgets
from IPython.display import display

from .._exports import FRAMES, WIDGET_TYPE, frames_name
from ._frames import picture_of, save_frames


def _label(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{value:g}"


def _knob(name: str, caption: str, values: list[Any], start: Any) -> ipywidgets.SelectionSlider:
    if start not in values:
        raise ValueError(f"the default of {name} must be one of its slider's values")
    return ipywidgets.SelectionSlider(
        options=[(_label(value), value) for value in values],
        value=start,
        description=caption,
        continuous_update=False,
        style={"description_width": "initial"},
        layout={"width": "36em"},
    )


def _figure_name(draw: Callable[..., object]) -> str:
    name = getattr(draw, "__name__", "").lower().removeprefix("draw_")
    return "-".join(re.findall("[a-z0-9]+", name)) or "slider"


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """With sympy loaded, a full collection takes longer than a redraw: let it wait."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def slider(draw: Callable[..., object], **controls: tuple[str, Iterable[Any]]) -> None:
    """Show the figure that `draw` makes, with a slider for each keyword.

    Parameters
    ----------
    draw : callable
        Draws one figure, and does not show it. The PDF of its first picture takes its name, less
        a leading ``draw_``.
    controls : keyword arguments of (str, iterable)
        Each names a parameter of `draw`, and gives a caption with the unit and the values to step
        through: ``degree=("highest degree", range(2, 181))``. A slider starts at its parameter's
        default, which must be among the values.
    """
    parameters = inspect.signature(draw).parameters
    knobs = {}
    for name, (caption, values) in controls.items():
        knobs[name] = _knob(name, caption, list(values), start=parameters[name].default)
    image = ipywidgets.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"})
    problem = ipywidgets.Label()

    def positions() -> dict[str, Any]:
        return {name: knob.value for name, knob in knobs.items()}

    def redraw(_change: object) -> None:
        try:
            with _no_garbage_collection():
                image.value = picture_of(draw, positions())
        except Exception as error:  # JupyterLab would only log it, and show a stale figure
            problem.value = f"Not redrawn: {error}"
            raise
        problem.value = ""

    first = picture_of(draw, positions(), _figure_name(draw))
    image.value = first
    if folder := os.environ.get(FRAMES):
        save_frames(draw, knobs, Path(folder, frames_name(first)))
    for knob in knobs.values():
        knob.observe(redraw, "value")
    box = ipywidgets.VBox([*knobs.values(), image, problem])
    captions = "; ".join(caption for caption, _ in controls.values())
    bundle = {
        WIDGET_TYPE: box._repr_mimebundle_()[WIDGET_TYPE],
        "image/png": base64.b64encode(image.value).decode(),
        "text/plain": f"<Figure with sliders: {captions}>",
    }
    display(bundle, raw=True)
