// A file of data, which the server reads: the options for that, and a preview of what was read and left out.

import { upload } from "../lib/api.js";
import { shapeOf, upTo } from "../lib/arrays.js";
import { fill, h } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { chips, withCode } from "../lib/widgets.js";
import { choice, countInput, field, group, textInput } from "./fields.js";
import { filePicker, refusalOf } from "./files.js";

const RETURNABLE = ["total", "statistic"];
const CURVES = {
  Line: (x, [a, b]) => `${a}*${x} + ${b}`,
  Parabola: (x, [a, b, c]) => `${a}*${x}^2 + ${b}*${x} + ${c}`,
  Exponential: (x, [a, b, c]) => `${a}*exp(-${b}*${x}) + ${c}`,
  Power: (x, [a, b]) => `${a}*${x}^${b}`,
  Peak: (x, [a, b, c, d]) => `${a}*exp(-((${x} - ${b})/${c})^2) + ${d}`,
};

function readingOptions() {
  const detected = (...names) => choice([["", "Detect"], ...names]);
  const fields = {
    sheet: ["Sheet", choice([["", "The first with a table"]])],
    header_row: ["Header row", countInput({ placeholder: "Detect" })],
    gaps: [
      "Rows with a gap",
      choice([
        ["keep", "Keep"],
        ["drop", "Leave out"],
      ]),
    ],
    matrix: ["As one matrix, named", textInput({ placeholder: "No: as columns" })],
    decimal: ["Decimal mark", detected("point", "comma")],
    dates: ["Dates", detected(["day_first", "Day first"], ["month_first", "Month first"])],
    delimiter: ["Delimiter", detected("comma", "semicolon", "tab", "bar", "space")],
    encoding: ["Encoding", textInput({ placeholder: "Detect" })],
  };
  const entries = Object.entries(fields);
  const inputs = Object.fromEntries(entries.map(([name, [, input]]) => [name, input]));
  const places = Object.fromEntries(entries.map(([name, [label, input]]) => [name, field(label, input)]));
  const element = h("details", h("summary", "How to read the file"), h("div.parameters", Object.values(places)));

  function offerSheets(sheets, chosen) {
    fill(
      inputs.sheet.element,
      sheets.map((name) => h("option", { value: name, selected: name === chosen }, name)),
    );
    places.sheet.hidden = !sheets.length;
    places.delimiter.hidden = places.encoding.hidden = sheets.length > 0;
  }

  return { element, offerSheets, inputs, ...group(inputs) };
}

/** The rows as they stand in the file. `toggle` takes one back or leaves it out. */
function previewOf(rows, toggle) {
  const width = Math.max(...rows.map(({ cells }) => cells.length));
  function use({ row, role, reason }) {
    const isOut = role === "left_out";
    const label = isOut ? "Use" : "Leave out";
    const canChange = isOut ? reason === "asked" || RETURNABLE.includes(reason) : role === "data";
    const attributes = { type: "button", "aria-label": `${label} row ${row}`, onclick: () => toggle(row, isOut) };
    const why = isOut && (reason === "asked" ? "left out" : `left out: ${reason}`);
    return [why, role === "header" && "names", canChange && h("button.quiet.small", attributes, label)];
  }
  const lines = rows.map((each, index) => [
    index > 0 && each.row > rows[index - 1].row + 1 && h("tr.skip", h("td", { colspan: width + 2 }, "⋮")),
    h(
      "tr",
      { "data-role": each.role },
      h("th", { scope: "row" }, each.row),
      h("td.use", use(each)),
      upTo(width).map((column) => h("td.cell", each.cells[column])),
    ),
  ]);
  return h("div.scrolls.tall", { tabindex: 0 }, h("table.preview", { "aria-label": "Preview" }, h("tbody", lines)));
}

function remarksOn({ data, columns, skipped, labels, notes }) {
  const renamed = columns.filter(({ header, name }) => header && header !== name && Object.hasOwn(data, name));
  const remarks = [
    ...notes,
    ...skipped.map(({ header, reason }) => `“${header}” is left out. ${reason}`),
    Object.keys(labels).length > 0 && "Text columns are offered as the labels and choices of variables.",
    ...renamed.map(({ header, name }) => `“${header}” is \`${name}\` in formulas.`),
  ];
  return h(
    "ul.hint",
    remarks.filter(Boolean).map((remark) => h("li", withCode(remark))),
  );
}

/** Curves of the second column against the first, with parameters that no column is named like. */
function curvesFor({ data }, suggestFit) {
  const names = Object.keys(data);
  const [x, y] = names.filter((name) => shapeOf(data[name]).length === 1);
  if (!y) return null;
  const isTaken = [..."abcd"].some((letter) => names.some((name) => name.toLowerCase() === letter));
  const parameters = [..."abcd"].map((letter) => (isTaken ? `${letter}_fit` : letter));
  const fits = Object.entries(CURVES).map(([label, curve]) => [label, `${y} ~ ${curve(x, parameters)}`]);
  return h("div.actions", h("span.hint", "Fit a curve:"), chips("Curves", Object.fromEntries(fits), suggestFit));
}

/** `onTable(table, replaced)` is called at each reading. */
export function tableReader({ onTable, suggestFit }) {
  let [file, given, turn] = [null, [], 0];
  const rows = { keep_rows: new Set(), skip_rows: new Set() };
  const options = readingOptions();
  const [status, preview] = [h("div.stack", { role: "status" }), h("div.stack")];
  const invitation = h("span", h("strong", "Choose a workbook or CSV file"), ", drop it on the page, or paste cells.");
  const zone = h("label.drop", filePicker(open), invitation);
  const element = h("div.stack", zone, status, options.element, preview);

  options.element.addEventListener("change", ({ target }) => {
    if (target === options.inputs.sheet.element) forgetRows();
    read();
  });
  // Enter applies an option, and must not start the job.
  options.element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    event.target.blur();
  });

  const forgetRows = () => Object.values(rows).forEach((set) => set.clear());

  function toggle(row, isWanted) {
    const [undone, done] = isWanted ? [rows.skip_rows, rows.keep_rows] : [rows.keep_rows, rows.skip_rows];
    if (!undone.delete(row)) done.add(row);
    read();
  }

  function close() {
    turn++;
    [file, given] = [null, []];
    forgetRows();
    options.offerSheets([]);
    options.element.hidden = true;
    options.element.open = false;
    fill(status);
    fill(preview);
  }

  function open(chosen) {
    close();
    file = chosen;
    options.write({ sheet: "" });
    options.element.hidden = false;
    element.scrollIntoView({ block: "nearest" });
    read();
  }

  function use(table) {
    onTable(table, given);
    given = Object.keys(table.data);
  }

  async function read() {
    const mine = ++turn;
    fill(status, h("p.hint", `Reading ${file.name}…`));
    const query = { ...options.read(), keep_rows: [...rows.keep_rows], skip_rows: [...rows.skip_rows] };
    try {
      const table = await upload("data", file, query);
      if (mine !== turn) return;
      use(table);
      options.offerSheets(table.sheets, table.sheet);
      const size = `${counted(table.rows, "row")} of ${counted(table.columns.length, "column")}`;
      const sheet = table.sheets.length > 1 ? `, sheet “${table.sheet}” of ${table.sheets.length}` : "";
      fill(status, h("p", `Read ${size} from ${file.name}${sheet}.`), remarksOn(table));
      fill(preview, previewOf(table.preview, toggle), curvesFor(table, suggestFit));
    } catch (error) {
      if (mine !== turn) return;
      use({ data: {}, labels: {} }); // an earlier reading must not pass for this one
      forgetRows();
      fill(status, refusalOf(file, error));
      fill(preview);
      options.element.open = true;
      options.inputs[error.errors?.[0]?.field]?.element.focus();
    }
  }

  close();
  return { element, open, close };
}
