/** An event on its way to the staging thread. Objects are slow to cross, so enrollments go as one list of their values. */
import type { Draft } from '../../roster/records.js';
import type { SourceEvent } from '../../source/connector.js';

type Values = (string | undefined)[];
export type StagingMessage = SourceEvent | { type: 'enrollments'; values: Values };

export function toMessage(event: SourceEvent): StagingMessage {
  if (event.type !== 'page' || event.kind !== 'enrollments') return event;
  const values: Values = [];
  for (const { id, classId, schoolId, userId, role, primary, beginDate, endDate, legacyCode } of event.records)
    values.push(id, classId, schoolId, userId, role, primary, beginDate, endDate, legacyCode);
  return { type: 'enrollments', values };
}

export function fromMessage(message: StagingMessage): SourceEvent {
  if (message.type !== 'enrollments') return message;
  const { values } = message;
  const records: Draft<'enrollments'>[] = [];
  for (let at = 0; at < values.length;) {
    records.push({
      id: values[at++] as string,
      classId: values[at++],
      schoolId: values[at++],
      userId: values[at++],
      role: values[at++],
      primary: values[at++],
      beginDate: values[at++],
      endDate: values[at++],
      legacyCode: values[at++],
    } satisfies Record<keyof Draft<'enrollments'>, unknown>);
  }
  return { type: 'page', kind: 'enrollments', records };
}
