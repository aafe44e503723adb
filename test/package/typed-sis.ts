// Compiled against the installed package by .ci/package.sh. A type that decays to `any` leaves an expected error unmet.
import { defineConnector, text, z } from 'connector';
import type { Class, Course, Enrollment, Org, Resource, Session, SourceEvent, User } from 'connector';

type AnyRecord = Class | Course | Enrollment | Org | Resource | Session | User;

// @ts-expect-error Every record's id is text.
export const id: AnyRecord['id'] = 1;

// @ts-expect-error There is no such kind.
export const event: SourceEvent = { type: 'page', kind: 'pupils', records: [] };

export default defineConnector({
  id: 'typed-sis',
  title: 'Our SIS',
  settings: z.strictObject({ familyName: text() }),
  async *read(settings) {
    // @ts-expect-error The settings have the schema's keys only.
    void settings.givenName;
    yield { type: 'page', kind: 'users', records: [{ id: 'student-1', familyName: settings.familyName }] };
  },
});
