const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

/** One-to-one on 32 bits, so that two indexes never share an id. */
function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}

function hex16(value: number): string {
  return `${HEX[(value >>> 8) & 255]}${HEX[value & 255]}`;
}

/** A series of random-looking numbers that can be read at any index. */
export function series(name: string): (index: number) => number {
  const salt = [...name].reduce((sum, letter) => scramble(sum + letter.charCodeAt(0)), 1);
  return (index) => scramble(scramble(index + 1) ^ salt);
}

/** A series of distinct, random-looking UUIDs. */
export function uuids(name: string): (index: number) => string {
  const [first, second] = [series(name), series(`${name} again`)];
  return (index) => {
    const [a, b] = [first(index), second(index)];
    const [c, d] = [scramble(a + b), scramble(a ^ (b >>> 1))];
    const [version, variant] = [(b & 0x0fff) | 0x4000, ((c >>> 16) & 0x3fff) | 0x8000];
    const tail = `${hex16(c)}${hex16(d >>> 16)}${hex16(d)}`;
    return `${hex16(a >>> 16)}${hex16(a)}-${hex16(b >>> 16)}-${hex16(version)}-${hex16(variant)}-${tail}`;
  };
}

/** The item at an index, going round and round. */
export function cycle<T>(items: T[], index: number): T {
  return items[index % items.length] as T;
}
