"""A colour for each strip, from a column or from the user's own values, and its bar or key."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx
import numpy as np
import pandas as pd
from networkx.classes.reportviews import DiDegreeView, NodeDataView

from multiscale_runs.analysis.inspection import strip_table
from multiscale_runs.analysis.study import StripsLike, Study
from multiscale_runs.basics import Floats, InputError, listed, plural
from multiscale_runs.engine import ClassSearch, Key, Node
from multiscale_runs.view import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ColourBy: TypeAlias = Any  # the name of a column, a sequence, a Series or a dict

# Okabe and Ito's colours, without the vermilion that marks the run. More categories get "tab20".
PALETTE = (canvas.BLUE, canvas.ORANGE, "#009E73", "#CC79A7", canvas.SKY, "#F0E442")
MOST_CATEGORIES = 20


def values_of(
    study: Study, strips: list[Node], given: StripsLike, color_by: ColourBy, j: Key | None
) -> pd.Series:
    """A value for each of `strips`, which are the checked strips of what the user has `given`."""
    if isinstance(color_by, str):
        values = _column(study, strips, given, color_by)
    elif isinstance(color_by, pd.Series | Mapping | DiDegreeView | NodeDataView):
        values = _looked_up(study, strips, given, color_by, j)
    elif isinstance(color_by, Iterable) and getattr(color_by, "ndim", 1) == 1:
        values = pd.Series(color_by if isinstance(color_by, pd.Categorical) else list(color_by))
    else:
        raise InputError(
            "color_by takes the name of a column, or a sequence, Series or dict with a value for "
            f"each strip; not {color_by!r:.200}."
        )
    if len(values) != len(strips):
        raise InputError(
            f"color_by has {plural(len(values), 'value')} for {plural(len(strips), 'strip')}. "
            "Give one for each strip, in their order, or a dict from strips to values."
        )
    if values.isna().all():
        raise InputError(
            "color_by has no value for any of these strips. Its keys or index must be the strips, "
            "or the labels of their rows."
        )
    return values.infer_objects().reset_index(drop=True)


def _column(study: Study, strips: list[Node], given: StripsLike, name: str) -> pd.Series:
    """The user's own column or node attribute if there is one, and else that of `strips()`."""
    own = pd.DataFrame(list(given.nodes.values())) if isinstance(given, nx.Graph) else given
    own = own if isinstance(own, pd.DataFrame) else pd.DataFrame()
    if name in own:
        return own[name]
    groups = study.by_class(strips)
    table = pd.concat(
        strip_table(study, each, _counted(study, each, groups[each])) for each in groups
    )
    if name not in table:
        names = listed(dict.fromkeys([*table, *own]))
        raise InputError(f"color_by names no column: {name!r}. These strips have {names}.")
    row = {strip: row for row, strip in enumerate(study.settings.classes[0].nodes(table))}
    return table[name].iloc[[row[strip] for strip in strips]]


def _counted(study: Study, search: ClassSearch, strips: list[Node]) -> pd.DataFrame:
    """The significant strips, whose counts are known, and any others among `strips`."""
    others = set(strips).difference(search.strip_class.nodes(search.strips))
    return pd.concat([search.strips, study.counted(sorted(others))], ignore_index=True)


def _looked_up(
    study: Study, strips: list[Node], given: StripsLike, color_by: ColourBy, j: Key | None
) -> pd.Series:
    """By strip if the keys are strips, and else by the labels of the table's rows."""
    values = color_by if isinstance(color_by, pd.Series) else pd.Series(dict(color_by))
    labels = given.index if isinstance(given, pd.DataFrame) else pd.RangeIndex(len(strips))
    if values.index.equals(labels):
        return values
    if not values.index.is_unique:
        raise InputError("color_by has a label twice in its index. Give one value for each strip.")
    if not all(isinstance(key, tuple) for key in values.index):
        if given is not None and not isinstance(given, pd.DataFrame):
            raise InputError(
                "color_by is labelled by rows, but `strips` is no table. Give a table as `strips`, "
                "a dict from strips to values, or a list of values in the order of the strips."
            )
        return values.reindex(labels)
    row = {strip: row for row, strip in enumerate(study.all_checked(list(values.index), j))}
    return values.reset_index(drop=True).reindex([row.get(strip, -1) for strip in strips])


def colours_of(values: pd.Series, ax: Axes) -> Floats:
    """Return a row of RGBA for each value. Numbers get a colour bar, and others a legend entry."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import to_rgba, to_rgba_array
    from matplotlib.ticker import MaxNLocator

    name = "" if values.name is None else str(values.name)
    if values.dtype.kind in "iuf":
        numbers = values.to_numpy(float, na_value=np.nan)
        known, scale = np.isfinite(numbers), ScalarMappable(cmap="viridis")
        scale.set_array(numbers[known])
        ticks = MaxNLocator(integer=bool(np.all(numbers[known] % 1 == 0)), min_n_ticks=1)
        bar = ax.figure.colorbar(scale, ax.inset_axes((1.02, 0, 0.03, 1)), ticks=ticks)
        bar.set_label(name, parse_math=False)
        colours = np.asarray(scale.to_rgba(numbers))
    else:
        if values.dtype == object:  # a list cannot be a category, but its text can
            values = values.map(
                lambda value: value if pd.api.types.is_scalar(value) else str(value)
            )
        codes, categories = pd.factorize(values, sort=True)
        if len(categories) > MOST_CATEGORIES:
            raise InputError(
                f"color_by has {len(categories):,} different values that are not numbers, and a "
                f"key can tell {MOST_CATEGORIES} apart. Give numbers, or fewer categories."
            )
        few = len(categories) <= len(PALETTE)
        palette = to_rgba_array(PALETTE) if few else colormaps["tab20"](range(MOST_CATEGORIES))
        for category, colour in zip(categories, palette, strict=False):
            canvas.key(ax, f"{name}: {category}" if name else f" {category}", color=colour)
        known, colours = codes >= 0, palette[codes]
    if not known.all():
        colours[~known] = to_rgba(canvas.GREY)
        canvas.key(ax, "no value", color=canvas.GREY)
    return colours
