import { paramsOf, run } from "../feed.js";
import { project } from "./files.js";
import { constants, declarations, kindOf, operators, scenarioStatements, scenarioWords, statements, tokensOf, valueTypes } from "./syntax.js";

/** @typedef {{label: string, detail?: string}} Option */
/** @typedef {{from: number, options: Option[]}} Completion */

const projectKeys = `version description period devices blocks simulation restart recorder containers scada models points protocol url unit poll timeout
  profile map table address register type order scale bias units access safe source block mode channel params links from
  include templates extend trips tags matrix cluster servers gateways runs standby allow stale lease`.split(/\s+/);

/** @param {string[]} labels @param {string} [detail] @returns {Option[]} */
const options = (labels, detail) => labels.map((label) => ({ label, detail }));

const tags = () => run.layout.blocks.map(({ path, type }) => ({ label: path, detail: type }));
const functions = () => Object.entries(project.saved.functions).map(([label, detail]) => ({ label, detail }));

/** The text of the block in which a place lies. @param {string} text @param {number} at */
function blockAround(text, at) {
  const starts = [...text.matchAll(/^[ \t]*(?:Sequential|Execution)\s/gim)].map((match) => match.index);
  return text.slice(starts.findLast((start) => start <= at) ?? 0, starts.find((start) => start > at));
}

/** @param {string} block */
const stepsOf = (block) =>
  block.split("\n").flatMap((line) => tokensOf(".ffb", line).filter(({ kind }) => kind === "title").map(({ from, to }) => line.slice(from, to)));

/** @param {string} block */
const declaredIn = (block) =>
  [...block.matchAll(/^[ \t]*(Input|Output|Variable)[ \t]+(?:(?:analog|discrete|bits|text)[ \t]+)?((?:,\s*|[^\n#])*)/gim)]
    .flatMap(([, role, names]) => options(names.split(",").flatMap((name) => /[\p{L}_][\p{L}\d_]*/u.exec(name) ?? []), role));

/** @param {string} kind @param {string} text @param {number} at @param {string} before the line up to the word */
function wordsFor(kind, text, at, before) {
  const startsLine = before.trim() === "";
  if (kind === "scenario") return startsLine ? options(scenarioStatements) : [...tags(), ...options([...scenarioWords, ...operators, ...constants]), ...functions()];
  if (kind === "yaml") {
    if (/\btype:\s*$/.test(before)) return options([...new Set([...project.saved.types, "float32", "int16", "uint16", "int32", "uint32", "bool"])]);
    if (/:\s*$/.test(before)) return [...tags(), ...options(constants.slice(4))];
    const params = run.layout.types.flat().filter((param) => param.own && !param.name.startsWith('"'));
    return [...options(projectKeys), ...options([...new Set(params.map((param) => param.name.split(".")[0]))]), ...tags()];
  }
  return [...(startsLine ? options([...statements, ...declarations]) : []), ...declaredIn(blockAround(text, at)), ...tags(), ...functions(),
    ...options([...operators, ...constants, ...(startsLine ? [] : [...statements, ...valueTypes])])];
}

/**
 * Offers what may stand at a place. Unless it is asked, it waits for two letters or a dot.
 * @param {string} name of the file @param {string} text @param {number} at @param {boolean} asked
 * @returns {Completion | undefined}
 */
export function complete(name, text, at, asked) {
  const [kind, line] = [kindOf(name), text.slice(Math.max(text.lastIndexOf("\n", at - 1) + 1, at - 2000), at)];
  const last = tokensOf(name, line).at(-1);
  const [, tag, param] = /('[^']+'|[\p{L}_][\p{L}\d_]*)\.("[^"]*|[\w.]*)$/u.exec(line) ?? [];
  const block = tag && run.layout.blocks.find(({ path }) => path.toLowerCase() === tag.toLowerCase());
  const step = kind === "ffb" && !/\bIF\b/i.test(line) ? /\b(?:Next|Previous|Abort)\s*=\s*(?:.*\bAND\s+)?([^=]*)$/i.exec(line)?.[1] : undefined;
  let [typed, all] = [/[\p{L}\d_]*$/u.exec(line)?.[0] ?? "", /** @type {Option[]} */ ([])];
  if (!["ffb", "scenario", "yaml"].includes(kind) || last?.kind === "comment") return undefined;
  if (block) [typed, all] = [param, paramsOf(block).toSorted((a, b) => Number(b.own) - Number(a.own)).map((p) => ({ label: p.name, detail: p.doc ?? p.class }))];
  else if (step !== undefined && (step || asked)) [typed, all] = [step, options(stepsOf(blockAround(text, at)), "step")];
  else if (last?.to === line.length && (last.kind === "string" || last.kind === "title")) return undefined;
  else if (asked || (typed.length >= 2 && !/^\d/.test(typed))) all = wordsFor(kind, text, at, line.slice(0, line.length - typed.length));
  const fitting = all.filter(({ label }) => label.toLowerCase().startsWith(typed.toLowerCase()));
  // A word that is whole is left alone, so that Enter after it starts a line.
  if (fitting.length === 0 || (!asked && fitting.some(({ label }) => label.toLowerCase() === typed.toLowerCase()))) return undefined;
  return { from: at - typed.length, options: fitting.slice(0, 100) };
}
