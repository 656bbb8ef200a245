// A Plotly figure that follows the theme and the width of its card.

import { fill, h } from "../lib/dom.js";
import { colour } from "../lib/theme.js";

const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  showTips: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
  toImageButtonOptions: { format: "svg", filename: "frogleap" },
};
const LONGEST_LABEL = 48;
let loading;

/** The script is several megabytes, so only a page with a plot loads it. */
function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    function onerror() {
      loading = null;
      reject(new Error("The plotting script could not be loaded. Reload the page."));
    }
    document.head.append(
      h("script", { src: "dashboard/plotly.min.js", onload: () => resolve(window.Plotly), onerror }),
    );
  });
  return loading;
}

/** Plotly reads tags, entities, templates and TeX in a label. Whatever a user wrote goes through this. */
export function label(text) {
  const characters = [...text];
  const short = characters.length > LONGEST_LABEL ? `${characters.slice(0, LONGEST_LABEL - 1).join("")}…` : text;
  return short.replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function themed({ xaxis, yaxis, yaxis2, ...layout }) {
  const axis = ({ title, ...rest }) => ({
    title: { text: title, standoff: 10 },
    gridcolor: colour("line", 0.7),
    zeroline: false,
    ticks: "",
    ticklabelstandoff: 5,
    automargin: true,
    exponentformat: "e",
    ...rest,
  });
  return {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: colour("muted") },
    paper_bgcolor: colour("surface"),
    plot_bgcolor: colour("surface"),
    margin: { l: 10, r: 10, t: 24, b: 10 },
    showlegend: false,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", font: { color: colour("text") } },
    hoverlabel: {
      bgcolor: colour("surface"),
      bordercolor: colour("line"),
      font: { color: colour("text") },
      namelength: -1,
    },
    modebar: { bgcolor: colour("surface", 0), color: colour("muted"), activecolor: colour("accent") },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger must still scroll the page
    xaxis: axis(xaxis),
    yaxis: axis(yaxis),
    ...(yaxis2 && { yaxis2: axis(yaxis2) }),
    ...layout,
  };
}

/** `draw` takes a function that returns { data, layout }, or a text to show instead. `onClick` gets a clicked point. */
export function plot(description, signal, onClick) {
  const canvas = h("div.canvas", { role: "figure", "aria-label": description });
  const message = h("p.placeholder", "Loading…");
  const element = h("div.plot", canvas, message);
  let figureOf = null;
  let frame = 0;

  async function render() {
    const Plotly = await loadPlotly().catch((error) => void fill(message, error.message));
    if (!Plotly || !figureOf || signal.aborted || !element.clientWidth) return;
    const figure = figureOf();
    const isText = typeof figure === "string";
    fill(message, isText ? figure : null);
    if (isText) return Plotly.purge(canvas);
    const size = { width: element.clientWidth, height: element.clientHeight };
    await Plotly.react(canvas, figure.data, themed({ ...figure.layout, ...size }), CONFIG);
    if (!onClick) return;
    canvas.removeAllListeners("plotly_click");
    canvas.on("plotly_click", ({ points }) => onClick(points[0]));
  }

  function redraw() {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(render);
  }

  const resizes = new ResizeObserver(redraw);
  resizes.observe(element);
  addEventListener("themechange", redraw, { signal });
  signal.addEventListener("abort", () => resizes.disconnect());
  return {
    element,
    redraw,
    draw(next) {
      figureOf = next;
      redraw();
    },
  };
}
