import { isObject, listOf, textOf, Unreadable } from '../values.js';

/** The id in a reference. Its `href` and `type` are too often wrong to be of use. */
export function refOf(value: unknown, field: string): string {
  if (!isObject(value)) return textOf(value, field);
  if (value.sourcedId == null && value.href) throw new Unreadable(`${field} has no sourcedId`);
  return textOf(value.sourcedId, field);
}

export function refsOf(value: unknown, field: string): string[] {
  return listOf(value)
    .map((item) => refOf(item, field))
    .filter(Boolean);
}
