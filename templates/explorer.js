// Opens a figure's trail in a dialog. All text goes in as text, and a level is built only when it is opened.

const dialog = document.getElementById("trail");
const words = JSON.parse(dialog.dataset.words);
const GAP = "–";
const SIGNIFICANT_DIGITS = 10;
const TERMS_AT_FIRST = 5;
const TERMS_MORE = 50;
const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
// The position of a heading whose value stands in no column of its file.
const NO_COLUMN = -1;
// These kinds of step only pass a value on, so their node is that of where the value was made.
const PASSING_ON = ["lookup", "choice", "column", "setting", "settings", "fixed"];

let loading;

// The data is unpacked at the first click.
function openTrail() {
  loading ??= Trail.load(document.getElementById("trail-data").textContent);
  return loading;
}

// Children that are null or empty are left out.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

function line(className, text) {
  return text ? element("p", className, text) : null;
}

function plain(value) {
  return String(Number(value.toPrecision(SIGNIFICANT_DIGITS)));
}

function localised(text) {
  return text.replace(/(\d)\.(\d)/g, `$1${words.mark}$2`);
}

function quantity(value, unit) {
  if (value === null) return GAP;
  if (typeof value !== "number") return value;
  return `${localised(plain(value))} ${unit}`;
}

function withSymbol(symbol, text) {
  return symbol ? `${symbol}: ${text}` : text;
}

// As a spreadsheet names it, such as C2. Positions are counted from 0.
function cellName(position, row) {
  let letters = "";
  for (let rest = position; rest >= 0; rest = Math.floor(rest / ALPHABET.length) - 1) {
    letters = ALPHABET[rest % ALPHABET.length] + letters;
  }
  return letters + row;
}

function keysOf(trail, table, row) {
  return trail.tables[table].key.map((name) => trail.value(table, name, row)).join(", ");
}

// A line that opens. `fill` makes what lies under it.
function node(title, place, fill, open) {
  const summary = element("summary", "", element("b", "", title), " ", element("span", "note", place));
  const details = element("details", "", summary);
  let built = false;
  function build() {
    if (built) return;
    built = true;
    details.append(...fill().filter(Boolean));
  }
  details.addEventListener("toggle", build);
  if (open) {
    details.open = true;
    build();
  }
  return details;
}

function operandNode(trail, step, table, row, symbol, open) {
  if (step.kind === "column") return cellNode(trail, table, step.column, row, symbol, open);
  if (step.kind === "settings") return operandNode(trail, { ...step, ...step.rows[row] }, table, row, symbol, open);
  if (step.kind === "choice") {
    const option = trail.chosen(step, table, row);
    if (option) return operandNode(trail, option, table, row, symbol, open);
  }
  if (step.kind === "lookup") {
    const [found] = trail.rows(step, table, row);
    if (found !== undefined) return cellNode(trail, step.table, step.column, found, symbol, open);
  }
  let title = step.meaning;
  if (step.kind !== "rows") title += ` = ${quantity(trail.operand(step, table, row), step.unit)}`;
  const source = step.table ? `${step.table}.${step.column}` : "";
  return node(withSymbol(symbol, title), step.name ?? source, () => explain(trail, step, table, row), open);
}

function cellNode(trail, table, name, row, symbol, open) {
  const column = trail.tables[table].columns[name];
  const value = trail.value(table, name, row);
  if (PASSING_ON.includes(column.kind) && value !== null) return operandNode(trail, column, table, row, symbol, open);

  let title = withSymbol(symbol, `${column.meaning} = ${shownValue(column, value)}`);
  const estimatedColumns = (trail.value(table, "_estimated", row) ?? "").split(",");
  if (estimatedColumns.includes(name)) title += ` (${words.estimated})`;
  const place = `${table}.${name} [${keysOf(trail, table, row)}]`;
  if (column.kind === "reading") return node(title, place, () => reading(trail, table, name, row), true);
  return node(title, place, () => explain(trail, column, table, row), open);
}

function shownValue(column, value) {
  if (column.type !== "flag" || value === null) return quantity(value, column.unit);
  return value ? words.yes : words.no;
}

// The file and cell that a value came from, and how its unit was converted.
function reading(trail, table, name, row) {
  const part = trail.tables[table].parts[trail.value(table, "_source", row)];
  const heading = part.headings[name];
  if (!heading) return [];
  const text = trail.value(table, `_written_${name}`, row) ?? trail.value(table, name, row) ?? GAP;
  const fileRow = trail.value(table, "_row", row);
  // A plain heading is stored without these two.
  const stated = (heading.stated ?? []).map((each) => statedLine(part, each));
  const span = (heading.spans ?? []).find(([first, last]) => first < fileRow && fileRow <= last);
  if (span) {
    const [first, , place, position] = span;
    return [statedLine(part, { place, text, row: first, position }), ...stated];
  }
  if (heading.position === NO_COLUMN) return stated;
  const cell = cellName(heading.position, fileRow);
  const place = [part.file, part.sheet, `${words.cell} ${cell}`, heading.text].filter(Boolean).join(", ");
  let conversion = "";
  if (heading.scale !== 1) conversion += ` × ${plain(heading.scale)}`;
  if (heading.shift) conversion += ` + ${plain(heading.shift)}`;
  return [line("source", `${place}: ${text}${localised(conversion)}`), ...stated];
}

// A text that is written once and holds for many rows, such as a node in a header or a month in a title.
function statedLine(part, stated) {
  const file = stated.file ? [stated.file] : [part.file, part.sheet];
  const cell = stated.row ? `${words.cell} ${cellName(stated.position, stated.row)}` : null;
  const place = [...file, cell, words.places[stated.place]].filter(Boolean).join(", ");
  return line("source", `${place}: ${stated.text}`);
}

// All that lies under the node of a step.
function explain(trail, step, table, row) {
  const parts = [];
  if (step.rule !== step.meaning) parts.push(line("", step.rule));
  parts.push(line("cited", step.clause), line("note", step.departure));
  if (step.kind === "setting") parts.push(line("source", `${words.setting}: ${step.name} (${step.origin})`));
  if (step.kind === "formula") parts.push(...workedFormula(step, trail.inputs(step, table, row)));
  if (step.iterations) parts.push(line("note", `${words.iterations}: ${step.iterations}`));
  const operands = [...Object.values(step.inputs ?? {}), ...(step.rests_on ?? [])];
  for (const operand of operands) {
    parts.push(operandNode(trail, operand, table, row, operand.symbol));
  }
  if (step.kind === "aggregate" || step.kind === "rows") parts.push(...terms(trail, step, trail.rows(step, table, row)));
  return parts;
}

// The equation, and the same with its numbers put in, unless one of them is missing.
function workedFormula(step, values) {
  const equation = line("equation-text", localised(step.equation));
  if (Object.values(values).includes(null)) return [equation];
  const filled = step.blanks.replace(/⟦(\w+)⟧/g, (_blank, name) => {
    const number = plain(values[name]);
    return values[name] < 0 ? `(${number})` : number;
  });
  const result = quantity(evaluate(step.tree, values), step.gives);
  return [equation, line("equation-text", `= ${localised(filled)} = ${result}`)];
}

// Lower ranks come first, as in `compliance explain`. A gap leads, since it is why the aggregate has no value.
function rankOf(step, value) {
  if (value === null) return -Number.MAX_VALUE;
  if (step.function === "min") return value;
  return step.function === "sum" ? -Math.abs(value) : -value;
}

// The terms of a weighted mean are ranked by their weights.
function mostTellingFirst(trail, step, rows) {
  if (step.kind === "rows") return rows;
  const ranked = rows.map((row) => ({ row, rank: rankOf(step, trail.value(step.table, step.weight ?? step.column, row)) }));
  return ranked.sort((a, b) => a.rank - b.rank).map((term) => term.row);
}

// The rows of an aggregate: a few at first, with a button for more and a box to find one by its key.
function terms(trail, step, rows) {
  const sorted = mostTellingFirst(trail, step, rows);
  const columns = [step.column, step.weight].filter(Boolean);
  const list = element("div", "");
  const more = element("button", "", words.more);
  const search = Object.assign(element("input", ""), { type: "search", placeholder: words.find, ariaLabel: words.find });
  let matching = sorted;
  let shown = 0;

  function show(count) {
    for (const row of matching.slice(shown, shown + count)) {
      list.append(...columns.map((name) => cellNode(trail, step.table, name, row)));
    }
    shown += count;
    more.hidden = shown >= matching.length;
  }
  more.addEventListener("click", () => {
    const firstNew = list.children.length;
    show(TERMS_MORE);
    list.children[firstNew].firstChild.focus();
  });
  search.addEventListener("input", () => {
    const wanted = search.value.toLowerCase();
    matching = sorted.filter((row) => keysOf(trail, step.table, row).toLowerCase().includes(wanted));
    list.replaceChildren();
    shown = 0;
    show(TERMS_AT_FIRST);
  });
  show(TERMS_AT_FIRST);

  let heading = `${words[step.function ?? "rows"]} (${rows.length})`;
  if (step.weight) heading += `, ${words.weighted} ${step.weight}`;
  return [line("equation-text", heading), rows.length > TERMS_AT_FIRST ? search : null, list, more];
}

async function showFigure(figure) {
  const [table, name, row] = figure.dataset.figure.split(".");
  const trail = await openTrail();
  dialog.querySelector(".tree").replaceChildren(cellNode(trail, table, name, Number(row), "", true));
  dialog.showModal();
  dialog.querySelector("summary").focus();
}

for (const figure of document.querySelectorAll("[data-figure]")) {
  figure.tabIndex = 0;
  figure.role = "button";
  figure.addEventListener("click", () => showFigure(figure));
  figure.addEventListener("keydown", (event) => {
    if (event.key === "Enter" || event.key === " ") {
      event.preventDefault();
      showFigure(figure);
    }
  });
}

// A click on the backdrop has the dialog itself as its target.
dialog.addEventListener("click", (event) => {
  if (event.target === dialog) dialog.close();
});
