"""The widgets of one parameter: a slider for the values that a class would try, and a box for the rest."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from ..controls import Control
from ..writing import show


class Input:
    """Its box holds the value, as text. A slider writes there, and follows what is typed."""

    def __init__(self, control: Control, typed: str | None, changed: Callable[[], None]) -> None:
        self.default, self._stops, self._is_following = control.default, control.stops, False
        text, narrow = typed or show(self.default), widgets.Layout(width="120px", flex="none")
        self._entries: list[Any] = []  # of the value, one for each slider that is shown
        self._sliders: list[Any] = []
        if control.is_choice:
            self.box = widgets.Dropdown(options=list(map(show, control.stops)), value=text, layout=narrow)
        else:
            self.box = widgets.Text(text, continuous_update=False, layout=narrow)
            for place in (
                range(len(self.default) if isinstance(self.default, list) else 1) if self._stops else ()
            ):
                wide = widgets.Layout(width="auto", flex="1 1 40px", height="20px")
                self._sliders.append(widgets.SelectionSlider(options=self._stops, readout=False, layout=wide))
                self._sliders[-1].observe(partial(self._slid, place), "value")
        self.box.observe(lambda _: changed(), "value")

        name, meaning = escape(control.name), escape(control.meaning)
        title = widgets.HTML(f'<div class="meaning" title="{meaning}"><b>{name}</b> {meaning}</div>')
        if not self._sliders:
            self.box.layout = widgets.Layout(width="auto", flex="1")
        self.widget = widgets.VBox([title, widgets.HBox([*self._sliders, self.box])], layout={"flex": "none"})
        self.widget.add_class(f"parameter-{control.name}")

    def _slid(self, place: int, change: dict[str, Any]) -> None:
        """It changes its own entry of a list, and leaves the others as they were typed."""
        if not self._is_following:
            entries = [*self._entries[:place], change["new"], *self._entries[place + 1 :]]
            self.box.value = show(
                list(dict.fromkeys(entries)) if isinstance(self.default, list) else entries[0]
            )

    def follow(self, value: Any) -> None:
        """Move the sliders to the stops nearest to a value, and hide any that it has no entry for."""
        self._entries, self._is_following = value if isinstance(value, list) else [value], True
        for place, slider in enumerate(self._sliders):
            slider.layout.display = None if place < len(self._entries) else "none"
        for slider, entry in zip(self._sliders, self._entries, strict=False):
            slider.value = min(self._stops, key=lambda stop: abs(stop - entry))  # noqa: B023
        self._is_following = False
