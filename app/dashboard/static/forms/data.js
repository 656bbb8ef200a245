// A problem's data: the columns of an uploaded CSV file, which the server reads.

import { send } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { counted, number } from "../lib/format.js";
import { card, notice, table } from "../lib/widgets.js";
import { announce, choice, field, group, numberInput, place, row, textInput } from "./fields.js";

const PREVIEWED_VALUES = 4;

function readingOptions() {
  const detected = (...names) => choice([["", "Detect"], ...names]);
  const inputs = {
    delimiter: detected("comma", "semicolon", "tab", "bar", "space"),
    decimal: detected("point", "comma"),
    encoding: textInput({ placeholder: "Detect" }),
    header_row: numberInput({ placeholder: "Detect" }),
  };
  const labels = { delimiter: "Delimiter", decimal: "Decimal mark", encoding: "Encoding", header_row: "Header row" };
  const fields = Object.entries(inputs).map(([name, input]) => field(labels[name], input));
  return {
    element: h("details", { hidden: true }, h("summary", "How to read the file"), row(fields)),
    ...group(inputs),
  };
}

function remarksOn({ columns, skipped, notes }) {
  const renamed = columns.filter(({ header, name }) => header && header !== name);
  return [
    ...renamed.map(({ header, name }) => `“${header}” is ${name} in formulas.`),
    ...skipped.map(({ header, reason }) => `“${header}” is left out. ${reason}`),
    ...notes,
  ].map((remark) => h("p.hint", remark));
}

export function dataEditor() {
  let data = new Map();
  let file = null;
  let fromFile = [];
  let uploads = 0;
  const [columns, remarks] = [h("div.tall"), h("div", { role: "status" })];
  const options = readingOptions();
  const picker = h("input", { type: "file", onchange: () => choose(picker.files[0]) });
  const ondrop = (event) => {
    event.preventDefault();
    choose(event.dataTransfer.files[0]);
  };
  const invitation = h(
    "span",
    h("strong", "Choose a CSV file"),
    " or drop it here. Its columns become names in formulas.",
  );
  const zone = h("label.drop", { ondragover: (event) => event.preventDefault(), ondrop }, picker, invitation);
  options.element.addEventListener("change", upload);

  function choose(chosen) {
    if (!chosen) return;
    [file, fromFile] = [chosen, []];
    picker.value = ""; // so that the same file, once mended, can be chosen again
    options.write({});
    options.element.hidden = false;
    upload();
  }

  async function upload() {
    const turn = ++uploads;
    fill(remarks, h("p.hint", `Reading ${file.name}…`));
    try {
      const request = { body: file, query: options.read(), headers: { "Content-Type": "text/csv" } };
      const read = await (await send("POST", "data", request)).json();
      if (turn !== uploads) return;
      for (const name of fromFile) data.delete(name);
      fromFile = Object.keys(read.data);
      for (const name of fromFile) data.set(name, read.data[name]);
      fill(remarks, h("p.hint", `Read ${counted(fromFile.length, "column")} from ${file.name}.`), remarksOn(read));
      changed();
    } catch (error) {
      if (turn !== uploads) return;
      fill(remarks, notice(`${file.name}: ${error.errors?.[0]?.message ?? error.message}`));
      options.element.open = true;
    }
  }

  function rowOf([name, values]) {
    const list = [values].flat();
    const preview = list
      .slice(0, PREVIEWED_VALUES)
      .map((value) => number(value))
      .join(", ");
    const onclick = () => data.delete(name) && changed();
    const remover = h("button.quiet.remove", { type: "button", "aria-label": `Remove ${name}`, onclick }, "×");
    return [name, list.length, list.length > PREVIEWED_VALUES ? `${preview}, …` : preview, remover];
  }

  function changed() {
    fill(
      columns,
      data.size > 0 && table({ Name: "code", Rows: "", Values: "code wide", "": "number" }, [...data].map(rowOf)),
    );
    announce(columns);
  }

  return {
    element: card("Data", {}, place("data", columns, zone), remarks, options.element),
    read: () => (data.size ? Object.fromEntries(data) : undefined),
    write(given) {
      data = new Map(Object.entries(given ?? {}));
      uploads++;
      options.element.hidden = true;
      fill(remarks);
      changed();
    },
  };
}
