// Draws with uPlot what the server would draw as SVG, and adds a cursor that reads the pens.
import { h } from "../dom.js";
import { clock } from "../format.js";
import { live } from "../server.js";

/** @import uPlot from "uplot" */
/** @import { Libraries, Trend } from "../types.js" */
/** @typedef {{plot: uPlot, trend: Trend, index: number}} Drawn */

const dashes = [[], [7, 3], [2, 3], [9, 3, 2, 3]];
const font = "10.5px system-ui, sans-serif";
const increments = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, ...[1, 2, 3, 6, 12, 24, 48, 120, 240, 1200, 2400, 12000, 120000].map((hours) => hours * 3600)];

/** A canvas knows no CSS variables. @param {string} name */
function colour(name) {
  const probe = document.body.appendChild(h("i", { style: `color: var(--${name})`, hidden: true }));
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

/** @param {Drawn} drawn */
function drawMarks({ plot, trend, index }) {
  const [{ ctx, bbox }, unit] = [plot, devicePixelRatio];
  const colours = /** @type {Record<string, string>} */ ({ step: colour("line"), alarm: colour("critical"), hand: colour("ask"), text: colour("quiet") });
  ctx.save();
  ctx.globalAlpha = 0.16;
  for (const doubt of trend.plots[index].pens.flatMap((pen) => pen.doubts)) {
    ctx.fillStyle = colours[String(doubt.bad)] ??= colour(doubt.bad ? "bad" : "warning");
    ctx.fillRect(bbox.left + doubt.from * bbox.width, bbox.top, (doubt.to - doubt.from) * bbox.width, bbox.height);
  }
  Object.assign(ctx, { font: font.replace("10.5", String(10.5 * unit)), textAlign: "left", textBaseline: "alphabetic" });
  let nextStep = bbox.left + bbox.width;
  for (const mark of trend.marks.toReversed()) {
    const x = Math.round(plot.valToPos(mark.time, "x", true));
    [ctx.globalAlpha, ctx.fillStyle] = [mark.kind === "alarm" ? 1 : 0.45, colours[mark.kind]];
    ctx.fillRect(x, bbox.top, unit, bbox.height);
    if (mark.kind === "alarm") ctx.fill(new Path2D(`M${x} ${bbox.top + 6 * unit}l${-4 * unit} ${-6 * unit}h${9 * unit}z`));
    if (mark.kind !== "step") continue;
    const room = Math.floor(((nextStep - x) / unit - 4) / 6);
    [ctx.globalAlpha, ctx.fillStyle, nextStep] = [1, colours.text, x];
    if (index === 0 && room >= 5) ctx.fillText(mark.text.length > room ? `${mark.text.slice(0, room - 1)}…` : mark.text, x, bbox.top - 6 * unit);
  }
  ctx.restore();
}

/** @param {Drawn} drawn */
function readCursor({ plot, trend, index }) {
  const at = plot.cursor.idx;
  if (typeof at !== "number") return "";
  const near = trend.marks.filter((mark) => Math.abs(plot.valToPos(mark.time, "x") - Number(plot.cursor.left)) < 4).slice(0, 4);
  const readings = trend.plots[index].pens.map(({ name, values, doubts }) => {
    const doubt = doubts.find(({ from, to }) => from <= at / values.length && at / values.length < to);
    const number = values[at] === null ? "" : +Number(values[at]).toPrecision(5);
    return `${name}  ${number}${doubt ? (doubt.bad ? " Bad" : " Uncertain") : ""}`;
  });
  return [clock(plot.data[0][at]), ...readings, ...near.map((mark) => mark.text)].join("\n");
}

/** @type {WeakMap<Element, Drawn>} */
const drawnIn = new WeakMap();
/** @type {Set<uPlot>} */
const plots = new Set();

/** @param {Libraries} libraries @param {Element} holder @param {Trend} trend @param {number} index @param {{width: number, height: number}} size */
function create(libraries, holder, trend, index, size) {
  for (const old of plots) if (!old.root.isConnected && plots.delete(old)) old.destroy();
  const readout = h("pre", { class: "readout" });
  const axis = { font, stroke: () => colour("quiet"), ticks: { show: false }, gap: 4 };
  /** @type {(hook: (drawn: Drawn) => unknown) => (() => void)[]} */
  const hook = (f) => [() => void (drawnIn.has(holder) && f(/** @type {Drawn} */ (drawnIn.get(holder))))];
  const range = () => {
    const { low, high } = (drawnIn.get(holder)?.trend ?? trend).plots[index] ?? { low: 0, high: 1 };
    return libraries.uPlot.rangeNum(low, high, 0.1, true);
  };
  const plot = new libraries.uPlot({
    ...size,
    padding: [index === 0 ? 20 : 8, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: { x: { time: live }, y: { range } },
    axes: [
      { ...axis, size: 22, gap: 7, space: 90, grid: { show: false }, incrs: increments, values: (_, times) => times.map((time) => clock(time).slice(live ? -8 : 0)) },
      { ...axis, size: 52, space: 24, grid: { stroke: () => colour("rule"), width: 1 }, values: (_, numbers) => numbers.map((n) => String(+n.toPrecision(6))) },
    ],
    series: [{}, ...trend.plots[index].pens.map((_, i) => ({ stroke: () => colour(`pen-${i}`), width: 1.5, dash: dashes[i].map((n) => n * devicePixelRatio), points: { show: false } }))],
    hooks: { drawAxes: hook(drawMarks), setCursor: hook((drawn) => (readout.textContent = readCursor(drawn))) },
  }, undefined, /** @type {HTMLElement} */ (holder));
  holder.append(readout);
  plots.add(plot);
  return plot;
}

/** @param {Libraries} libraries @param {Element} holder @param {Trend} trend @param {number} index @param {{width: number, height: number}} size */
export function plotOnCanvas(libraries, holder, trend, index, size) {
  let drawn = drawnIn.get(holder);
  if (drawn?.index !== index) {
    holder.replaceChildren();
    drawn = { plot: create(libraries, holder, trend, index, size), trend, index };
  }
  drawnIn.set(holder, { ...drawn, trend });
  const { pens } = trend.plots[index];
  const times = pens[0].values.map((_, i, all) => trend.from + ((trend.to - trend.from) * i) / (all.length - 1));
  if (drawn.plot.width !== size.width || drawn.plot.height !== size.height) drawn.plot.setSize(size);
  drawn.plot.setData([times, ...pens.map((pen) => pen.values)]);
}
