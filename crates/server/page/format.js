// Values as people read them.

const UNITS = [['d', 86_400_000], ['h', 3_600_000], ['m', 60_000], ['s', 1000]];
const numbers = new Intl.NumberFormat('en-GB');

/** Of a Timestamp or a Duration. */
export const milliseconds = ({ seconds, nanos }) => seconds * 1000 + Math.floor(nanos / 1e6);

/** Its two largest units: `2h 5m`. */
export function span(length) {
  const whole = Math.max(0, Math.ceil(length / 1000) * 1000);
  const at = UNITS.findIndex(([, size]) => whole >= size);
  if (at < 0) return '0s';
  const [[unit, size], [next, smaller] = []] = UNITS.slice(at);
  const rest = Math.floor((whole % size) / smaller);
  return `${Math.floor(whole / size)}${unit}${rest ? ` ${rest}${next}` : ''}`;
}

/** Reads `90s` or `2 hours` as a Duration. */
export function parseDuration(text) {
  const [, amount, unit] = /^\s*(\d+(?:\.\d+)?)\s*(ms|s|sec|second|m|min|minute|h|hour|d|day)s?\s*$/i.exec(text) ?? [];
  if (!unit) throw new Error('a duration is a number and a unit, such as 90s or 2 hours');
  const name = unit.toLowerCase();
  const length = Math.round(amount * (name === 'ms' ? 1 : UNITS.find(([letter]) => letter === name[0])[1]));
  if (!Number.isSafeInteger(length)) throw new Error('that duration is too long');
  return { seconds: Math.floor(length / 1000), nanos: (length % 1000) * 1e6 };
}

/** In UTC, as the commands print it. */
export const instant = (time) => new Date(time).toJSON()?.slice(0, 19).replace('T', ' ') ?? '';

export const number = (value) => numbers.format(value);
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? '' : 's'}`;
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** `AdoptRole` and `doneBy` as `adopt-role` and `done-by`. */
export const dashed = (name) => name.replace(/(?<=.)[A-Z]/g, '-$&').toLowerCase();

export function bounds({ min, max }) {
  if (max === undefined) return min ? `${min} or more` : 'any number';
  return min === max ? `exactly ${min}` : min ? `${min} to ${max}` : `at most ${max}`;
}
