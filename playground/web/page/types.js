// What the server sends. The Go types of the same names say what the fields mean.

/** @typedef {typeof import("../libraries.js")} Libraries */

/** @typedef {{name: string, kind: string, class: string, doc?: string, labels?: string[], own: boolean}} Param */
/** @typedef {{name: string, kind: "switch" | "slider" | "field", low: number, high: number}} Control */
/** @typedef {{tag: string, path: string, type: string, params: number, model?: boolean, standIn?: boolean, pens: string[], controls?: Control[], face?: string[], buttons?: string[]}} Block */
/** @typedef {{edition: string, period: number, blocks: Block[], types: Param[][], pens: string[]}} Layout */
/** @typedef {{svg: string, note: string}} Picture */

/** @typedef {{num: number | null, text: string, units?: string, quality: string, status: string, fault?: string, locked?: string}} Value */
/** @typedef {{name: string, value: string}} Term */
/** @typedef {{tag: string, name: string, sequential: boolean, seconds: number, watchdog: number, bad: boolean, waitsFor: string, conditions: Term[], terms: Term[]}} Step */
/** @typedef {{tag: string, step: string, text: string, number: boolean}} Prompt */
/** @typedef {{tag: string, name: string, step: string, message: string, priority: number, time: number, active: boolean, acknowledged: boolean, shelved: boolean}} Alarm */
/** @typedef {{name: string, note: string}} Named */
/**
 * @typedef {{running: boolean, speed: number, slowForPrompts: boolean, slowed: boolean, autoAnswer: boolean, busy: string, stoppedFor: string,
 *   start: number, end: number, earlier: boolean, faults: Record<string, string>, breakpoints: Named[], snapshots: Named[]}} Desk
 */
/**
 * @typedef {{edition: string, project: string, time: number, values: Record<string, Value>, steps: Step[], prompts: Prompt[], alarms: Alarm[],
 *   who?: string, role?: string, desk?: Desk}} Frame
 */

/** @typedef {{time: number, tag: string, kind: string, step: string, message: string, priority: number}} Entry */
/** @typedef {{time: number, kind: string, text: string}} Mark */
/** @typedef {{name: string, values: (number | null)[], doubts: {from: number, to: number, bad: boolean}[]}} Pen */
/** @typedef {{units: string, pens: Pen[], low: number, high: number}} Plot */
/** @typedef {{from: number, to: number, plots: Plot[], marks: Mark[], notes: string[], drawings?: string[]}} Trend */

/** @typedef {{name: string, text: string, stamp: string, problem?: string}} SavedFile */
/** @typedef {{name: string, dir: string, examples: string[], files: SavedFile[], functions: Record<string, string>, types: string[]}} FileList */
/** @typedef {{file: string, line: number, column: number, message: string, warning: boolean}} Problem */
/**
 * @typedef {{problems: Problem[], loads: boolean, applied: boolean, running: boolean, scenarios: string[],
 *   steps: {file: string, line: number, tag: string, name: string}[]}} Verdict
 */

export {};
