import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;
let isHeapSmall = false;

/** Frees unused memory now. V8 would do so only when JavaScript needs more, and so never while SQLite is working. */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}

/** On a machine with much memory, V8 lets its heap grow to four times what is in use before it collects. This makes it twice. */
export function keepHeapSmall(): void {
  if (!isHeapSmall) setFlagsFromString('--heap-growing-percent=100');
  isHeapSmall = true;
}
