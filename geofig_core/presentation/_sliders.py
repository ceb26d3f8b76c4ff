"""Sliders that redraw a figure, and leave a picture behind where no kernel runs."""

import base64
import gc
import inspect
import io
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg

WIDGET_TYPE = "application/vnd.jupyter.widget-view+json"


def _picture(draw: Callable[..., object], settings: dict[str, Any]) -> bytes:
    before, buffer = set(plt.get_fignums()), io.BytesIO()
    try:
        # Tight layout measures the labels once where constrained layout does so twice, and
        # printing through the canvas spares the extra pass that savefig makes.
        quick: Any = {"figure.constrained_layout.use": False, "figure.autolayout": True}
        with plt.ioff(), plt.rc_context(quick):
            draw(**settings)
            FigureCanvasAgg(plt.gcf()).print_png(buffer, pil_kwargs={"compress_level": 3})
    finally:
        for figure in set(plt.get_fignums()) - before:
            plt.close(figure)
    return buffer.getvalue()


def slider(draw: Callable[..., object], **controls: tuple[str, Iterable[Any]]) -> None:
    """Show the figure that `draw` makes, with a slider for each keyword.

    Each keyword names a parameter of `draw`, and gives a caption with the unit and the values to
    step through: ``degree=("highest degree", range(2, 181))``. A slider starts at its
    parameter's default, which must be among the values. `draw` does not call ``plt.show()``.
    """
    parameters, knobs = inspect.signature(draw).parameters, {}
    for name, (caption, values) in controls.items():
        options = [(v if isinstance(v, str) else f"{v:g}", v) for v in values]
        start = parameters[name].default
        if start not in [value for _, value in options]:
            raise ValueError(f"the default of {name} must be one of its slider's values")
        knobs[name] = ipywidgets.SelectionSlider(
            options=options,
            value=start,
            description=caption,
            continuous_update=False,
            style={"description_width": "initial"},
            layout={"width": "36em"},
        )
    image = ipywidgets.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"})
    problem = ipywidgets.Label()

    def redraw(_change: object = None) -> None:
        # With sympy loaded, a full garbage collection takes longer than a redraw: let it wait.
        collecting = gc.isenabled()
        gc.disable()
        try:
            image.value = _picture(draw, {name: knob.value for name, knob in knobs.items()})
        except Exception as error:  # JupyterLab would only log it, and show a stale figure
            problem.value = f"Not redrawn: {error}"
            raise
        else:
            problem.value = ""
        finally:
            if collecting:
                gc.enable()

    redraw()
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
