"""The page's plots, table and controls. They start empty, and the scripts fill them."""

from __future__ import annotations

from importlib.resources import files
from typing import Any

import numpy as np
from bokeh import models
from bokeh.document import Document
from bokeh.embed import file_html
from bokeh.layouts import column, row
from bokeh.models import widgets
from bokeh.models.annotations.legends import Legend, LegendItem
from bokeh.palettes import Greys256
from bokeh.plotting import figure
from bokeh.resources import Resources

from multiscale_runs.view.canvas import BLUE, GREY, HALO, INK, ORANGE, SKY, VERMILION
from multiscale_runs.view.explorer.content import Content, Data

GREEN = "#007A58"
SELECTED_ROW = f".slick-cell.selected {{ background: {INK} !important; color: white; }}"

# From bottom to top. Each role differs from the others in shape too, not in colour alone.
ROLES: dict[str, tuple[str, dict[str, Any], dict[str, Any]]] = {
    "strips": (
        "significant",
        {"fill_color": SKY, "fill_alpha": 0.1, "line_color": SKY, "line_alpha": 0.6},
        {"marker": "circle", "size": 6, "fill_color": SKY, "line_color": BLUE, "line_width": 0.5},
    ),
    "run": (
        "{method} run",
        {"fill_color": ORANGE, "fill_alpha": 0.6, "line_color": VERMILION, "line_width": 2},
        {"marker": "square", "size": 11, "fill_color": ORANGE, "line_color": INK},
    ),
    "predecessors": (
        "predecessors",
        {"fill_color": None, "line_color": BLUE, "line_width": 1, "line_dash": [7, 4]},
        {"marker": "triangle", "size": 10, "fill_color": BLUE, "line_color": "white"},
    ),
    "successors": (
        "successors",
        {"fill_color": None, "line_color": GREEN, "line_width": 1.5, "line_dash": [2, 3]},
        {"marker": "diamond", "size": 12, "fill_color": "white", "line_color": GREEN},
    ),
    "selected": (
        "selected",
        {"fill_color": None, "line_color": INK, "line_width": 2.5},
        {"marker": "circle", "size": 20, "fill_color": None, "line_color": INK, "line_width": 2.5},
    ),
}
EDGES: dict[str, dict[str, Any]] = {
    "edges": {"line_color": GREY, "line_alpha": 0.3, "line_width": 0.7},
    "run_edges": {"line_color": VERMILION, "line_width": 4},
    "selected_edges": {"line_color": INK, "line_alpha": 0.7, "line_width": 1},
}


def render(content: Content, source: str) -> str:
    """Return the whole page as HTML."""
    sources = {role: _source(role, "xs", "ys", "x", "y", "label", "count") for role in ROLES}
    sources |= {name: _source(name, "x0", "y0", "x1", "y1") for name in EDGES}
    sources["members"] = _source("members", *content.points)
    sources["points"] = models.ColumnDataSource(content.points, name="points")
    table = _table(content.data["fields"])
    sources["table"] = table.source
    controls = _controls(content.data)
    plots = {"cloud": _cloud(content, sources), "graph": _graph(content, sources)}
    notes = {name: _note(name) for name in ("status", "detail")}

    parts = controls | plots | notes | {"table": table}
    script = models.CustomJS(
        args={"data": content.data, "sources": sources, "ui": parts},
        code="\n".join(_read(name) for name in ("picking.js", "drawing.js", "controls.js")),
        module=True,
    )
    for control in controls.values():
        if isinstance(control, widgets.Button):
            control.js_on_event("button_click", script)
        else:
            control.js_on_change("value", script)
    for plot in plots.values():
        plot.js_on_event("tap", script)
    table.source.selected.js_on_change("indices", script)

    left = column(plots["cloud"], notes["detail"], styles={"flex": "11 1 0", "min-width": "0"})
    right = column(plots["graph"], table, styles={"flex": "9 1 0", "min-width": "0"})
    left.sizing_mode = right.sizing_mode = "stretch_both"
    root = column(
        row(*controls.values(), sizing_mode="stretch_width", styles={"flex-wrap": "wrap"}),
        notes["status"],
        row(left, right, sizing_mode="stretch_both", spacing=10),
        sizing_mode="stretch_both",
    )
    document = Document()
    document.add_root(root)
    document.js_on_event("document_ready", script)
    return file_html(
        document,
        Resources(mode="inline", log_level="warn"),
        title=f"{source or 'Explorer'} · multiscale-runs",
        template=_read("page.html.jinja"),
        template_variables={"verdict": content.verdict, "facts": content.facts, "source": source},
    )


def _read(name: str) -> str:
    return files("multiscale_runs.view.explorer").joinpath(name).read_text(encoding="utf-8")


def _source(name: str, *columns: str) -> models.ColumnDataSource:
    return models.ColumnDataSource({column: [] for column in columns}, name=name)


def _note(name: str) -> widgets.Div:
    styles: dict[str, str | None] = {"font-size": "13px", "min-height": "38px"}
    return widgets.Div(name=name, sizing_mode="stretch_width", styles=styles, margin=(2, 5))


def _controls(data: Data) -> dict[str, widgets.Widget]:
    thresholds = data["thresholds"]
    controls: dict[str, widgets.Widget] = {
        "classes": widgets.Select(
            title="Class",
            width=215 + 6 * len(str(data["classes"][0]["label"])),
        ),
        "threshold": widgets.Slider(
            title="Count threshold N*",
            start=thresholds[0],
            end=thresholds[-1],
            step=thresholds[1] - thresholds[0],
            value=data["tested"],
            width=190,
            margin=(5, 15),
        ),
        "component": widgets.Select(title="Component", width=210),
        "isolate": widgets.Button(label="Isolate its component", width=160),
        "back": widgets.Button(label="← Step back"),
        "forward": widgets.Button(label="Step along the run →"),
        "home": widgets.Button(label="Winning run"),
    }
    for name, control in controls.items():
        control.update(name=name, align="end", css_classes=[name])
    return controls


def _figure(name: str, **options: Any) -> figure:
    tools = "pan,box_zoom,wheel_zoom,reset,save"
    plot = figure(name=name, tools=tools, sizing_mode="stretch_both", **options)
    plot.toolbar.update(logo=None, active_scroll=plot.select_one(models.WheelZoomTool))
    plot.grid.visible = False
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.minor_tick_line_color = None
    return plot


def _legend(plot: figure, renderers: dict[str, models.GlyphRenderer]) -> None:
    items = [LegendItem(label=label, renderers=[r]) for label, r in renderers.items()]
    legend = Legend(items=items, orientation="horizontal", location="center_left")
    legend.update(border_line_color=None, padding=2, margin=2, spacing=8)
    legend.label_text_font_size = "12px"
    plot.add_layout(legend, "above")


def _cloud(content: Content, sources: dict[str, models.ColumnDataSource]) -> figure:
    """The points and the strips, in the user's units."""
    plot = _figure("cloud", x_range=content.window[:2], y_range=content.window[2:4])
    # Column names are the user's text, in which dollar signs do not start a formula.
    plot.xaxis.axis_label = models.PlainText(text=content.names[0])
    plot.yaxis.axis_label = models.PlainText(text=content.names[1])

    size = float(np.clip(110 / np.sqrt(len(content.points["x"])), 1.5, 7))
    if content.image is not None:
        x0, x1, y0, y1 = content.window
        shades = models.LinearColorMapper(palette=Greys256, low=0, high=60)
        tenths = np.round(10 * (content.image + 3)).astype(np.uint8, order="C")
        plot.image([tenths], x=x0, y=y0, dw=x1 - x0, dh=y1 - y0, color_mapper=shades)
    if content.ticks is not None:
        plot.segment(*content.ticks.reshape(-1, 4).T.copy(), color=GREY)
    renderers = {}
    for role, (label, style, _) in ROLES.items():
        renderers[label.format_map(content.data)] = plot.patches(
            "xs", "ys", source=sources[role], **style
        )
        if role == "strips":
            # A halo of fixed width shows a run that is thinner than a pixel, or lies in a crowd.
            halo = {"line_color": HALO, "line_width": 12, "line_alpha": 0.8, "line_join": "round"}
            plot.patches("xs", "ys", source=sources["run"], fill_color=None, **halo)
        elif role == "run" and content.image is None:
            plot.scatter("x", "y", source=sources["points"], size=size, color="#555", line_width=0)
    members = plot.scatter(
        "x", "y", source=sources["members"], size=7, fill_color="white", line_color=INK
    )
    tooltips = [("row", "@row"), ("at", "@x{%.6g}, @y{%.6g}")]
    hover = models.HoverTool(renderers=[members], tooltips=tooltips, visible=False)
    hover.formatters = {"@x": "printf", "@y": "printf"}
    plot.add_tools(hover)
    _legend(plot, renderers | {f"its {content.data['noun']}s": members})
    return plot


def _graph(content: Content, sources: dict[str, models.ColumnDataSource]) -> figure:
    """The significance graph, in layers by column."""
    plot = _figure("graph", x_range=(0, 1), y_range=(-0.04, 1.04), min_height=220)
    plot.xaxis.axis_label = f"{content.layer_name} (strips in order of height; edges lead right)"
    plot.xaxis.ticker = models.AdaptiveTicker(min_interval=1, num_minor_ticks=0)
    plot.yaxis.visible = False
    for name, style in EDGES.items():
        plot.segment("x0", "y0", "x1", "y1", source=sources[name], **style)
    renderers = {
        label.format_map(content.data): plot.scatter("x", "y", source=sources[role], **style)
        for role, (label, _, style) in ROLES.items()
    }
    nodes, tooltips = [renderers["significant"]], "@label: count @count"
    plot.add_tools(models.HoverTool(renderers=nodes, tooltips=tooltips, limit=1, visible=False))
    _legend(plot, renderers)
    return plot


def _table(fields: list[str]) -> widgets.DataTable:
    widths = {"role": 160} | {field: max(42, 10 * len(field) + 5) for field in fields}
    widths |= {"count": 55, "predecessors": 102, "successors": 85, "component": 85}
    return widgets.DataTable(
        name="rows",
        source=_source("table", *widths),
        columns=[
            widgets.TableColumn(field=name, title=name, width=w) for name, w in widths.items()
        ],
        index_position=None,
        reorderable=False,
        stylesheets=[SELECTED_ROW],
        row_height=22,
        height=185,
        sizing_mode="stretch_width",
    )
