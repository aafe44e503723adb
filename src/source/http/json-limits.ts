/** Refuses JSON that would take too much memory, or too much stack in the code that reads it. */
import { formatNumber } from '../../support/text.js';
import { tooLarge } from './failures.js';

const MAX_DEPTH = 64;
/** Small values cost far more memory parsed than as text, so the size alone is no bound. */
const MAX_VALUES = 3_000_000;

const [QUOTE, BACKSLASH, COMMA] = [0x22, 0x5c, 0x2c];
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = [0x7b, 0x7d, 0x5b, 0x5d];

function tooDeep(what: string): Error {
  return tooLarge(what, `is nested more than ${MAX_DEPTH} levels deep`);
}

/** Each value takes at least a byte, so a page of the usual size can't have too many. */
export function isSafeToParse(body: Buffer): boolean {
  return body.length <= MAX_VALUES;
}

/** Holds a body to both limits without parsing it. This takes several times as long as `checkParsed`. */
export function checkUnparsed(body: Buffer, what: string): void {
  let depth = 0;
  let values = 0;
  for (let at = 0, end = body.length; at < end; at++) {
    const byte = body[at];
    if (byte === QUOTE) {
      for (at++; at < end; at++) {
        const inside = body[at];
        if (inside === QUOTE) break;
        if (inside === BACKSLASH) at++;
      }
    } else if (byte === COMMA) values++;
    else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) depth--;
    else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) {
      values++;
      if (++depth > MAX_DEPTH) throw tooDeep(what);
    }
  }
  if (values > MAX_VALUES) throw tooLarge(what, `holds more than ${formatNumber(MAX_VALUES)} values`);
}

function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (levels === 0) return true;
  if (Array.isArray(value)) return value.some((item) => isDeeperThan(levels - 1, item));
  for (const key in value) {
    const item = (value as Record<string, unknown>)[key];
    // Most values are text, and are not worth a call.
    if (typeof item === 'object' && isDeeperThan(levels - 1, item)) return true;
  }
  return false;
}

export function checkParsed(json: unknown, what: string): void {
  if (isDeeperThan(MAX_DEPTH, json)) throw tooDeep(what);
}
