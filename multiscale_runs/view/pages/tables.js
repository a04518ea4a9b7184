// Tables that come a page at a time, and the user's rows as a file.
const PAGE_ROWS = 100;

// The first cell of a row that can be chosen is a button, so that the keyboard reaches whatever a click does.
function table(header, items, cells, choose, chosen) {
  const pages = Math.ceil(items.length / PAGE_ROWS), body = element("tbody"), where = element("span", [], { role: "status" });
  const head = element("thead", element("tr", header.map((name) => element("th", name))));
  const scroll = element("div", element("table", [head, body]), { className: "scroll" });
  let page = Math.floor(Math.max(0, items.indexOf(chosen)) / PAGE_ROWS);
  const turn = (by) => {
    page = (page + by + pages) % pages || 0;
    const first = page * PAGE_ROWS, part = items.slice(first, first + PAGE_ROWS);
    body.replaceChildren(...part.map((item) => {
      const [name, ...others] = cells(item).map(String), onclick = choose(item);
      const row = [onclick ? element("button", name, { onclick }) : name, ...others].map((cell) => element("td", cell));
      return element("tr", row, { ariaCurrent: item === chosen });
    }));
    where.textContent = `${first + 1} to ${first + part.length} of ${items.length}`;
    scroll.scrollTop = 0;
  };
  turn(0);
  const pager = [element("button", "Previous", { onclick: () => turn(-1) }), element("button", "Next", { onclick: () => turn(1) }), where];
  return element("div", [scroll, ...(pages > 1 ? [element("div", pager, { className: "controls" })] : [])]);
}

const cellsOf = (point) => whole.rows.cells[point];

// On the screen a value is shortened. In a file it is whole.
function shortened(value) {
  const text = `${typeof value === "number" && !Number.isInteger(value) ? +value.toPrecision(8) : value}`;
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}

// Some points, in the order of the data. They are the rows `of` something.
function rowTable(points, name, of = "") {
  const sorted = points.toSorted((a, b) => a - b), choose = (point) => () => ask({ point });
  const save = element("button", `Save ${sorted.length === 1 ? "this row" : `these ${plural(sorted.length, "row")}`}${of && ` of ${of}`}`, { onclick: () => saveRows(sorted.map(cellsOf), name) });
  return points.length ? element("div", [table(whole.rows.columns, sorted, (point) => cellsOf(point).map(shortened), choose), save]) : "";
}

// As in `export`: an apostrophe goes before text that a spreadsheet would run as a formula. All text
// is quoted, so that no comma, semicolon or line break in it can start a new cell.
function csvCell(value) {
  if (typeof value !== "string" || !value) return `${value}`;
  return `"${/^[\s\x1c-\x1f\x85]*[=+\-@]/.test(value) ? "'" : ""}${value.replaceAll('"', '""')}"`;
}

function saveRows(rows, name) {
  const lines = [whole.rows.columns, ...rows].map((row) => `${row.map(csvCell).join(",")}\r\n`);
  const href = URL.createObjectURL(new Blob(["\ufeff", lines.join("")], { type: "text/csv" })); // Excel needs the mark
  element("a", [], { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
