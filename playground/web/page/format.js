import { live } from "./server.js";

const two = (/** @type {number} */ n) => String(n).padStart(2, "0");

/** Writes seconds as h:mm:ss. @param {number} seconds */
export function elapsed(seconds, decimals = 0) {
  const milliseconds = Math.round(seconds * 1000);
  const whole = Math.floor(milliseconds / 1000);
  const fraction = decimals ? "." + String(milliseconds % 1000).padStart(3, "0").slice(0, decimals) : "";
  return `${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}${fraction}`;
}

/** Writes a length of time without hours that are zero. @param {number} seconds */
export const lasting = (seconds) => (seconds > 0 && seconds < 1 ? `${+seconds.toFixed(2)}s` : elapsed(seconds).replace(/^0:0?/, ""));

/** Writes a moment: of a dry run, or live as the clock on the wall shows it, with the date unless that is today. @param {number} seconds */
export function clock(seconds, decimals = 0) {
  if (!live) return elapsed(seconds, decimals);
  const date = new Date(seconds * 1000);
  const day = date.toDateString() === new Date().toDateString() ? "" : `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())} `;
  return `${day}${two(date.getHours())}:${two(date.getMinutes())}:${two(date.getSeconds())}`;
}

/** Reads 1:02:03.4, 2:03, 90 or 1h5m as seconds, or gives NaN. @param {string} text */
export function parseElapsed(text) {
  const plain = text.trim().toLowerCase().replace(",", ".");
  if (/^(\d+:){0,2}\d+(\.\d*)?$/.test(plain)) return plain.split(":").reduce((sum, part) => sum * 60 + Number(part), 0);
  const [, hours = 0, minutes = 0, seconds = 0] = /^(?=.)(?:([\d.]+)h)? ?(?:([\d.]+)m)? ?(?:([\d.]+)s)?$/.exec(plain) ?? [0, NaN];
  return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
}

/** @param {number} period */
export const decimalsFor = (period) => (Number.isInteger(period) ? 0 : Number.isInteger(+(period * 10).toFixed(6)) ? 1 : 3);

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
