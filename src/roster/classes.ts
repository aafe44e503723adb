/** What a roster stores of each class beside its record, so that later steps need not work it out. */
import { collectGarbage } from '../support/memory.js';
import { items, sql } from './sql.js';
import type { Roster } from './store.js';

/** The tally of so many classes takes some 10 MB, which is worth a pause to free. */
const MANY_CLASSES = 50_000;

/** Gives each class the span and the school year of its terms. Few lists of terms differ, so each is worked out once. */
export function dateClasses(roster: Roster): void {
  const spans = roster.collect<'termIds'>(sql`SELECT termIds, coalesce(min(s.startDate), '') AS startDate,
      coalesce(max(s.endDate), '') AS endDate, coalesce(max(s.schoolYear), '') AS schoolYear
    FROM (SELECT DISTINCT termIds FROM main.classes) c CROSS JOIN ${items(sql`c.termIds`)}
    LEFT JOIN main.sessions s ON s.id = value AND s.sent GROUP BY termIds`);
  roster.addIndex(spans, 'termIds');
  roster.run(sql`UPDATE main.classes AS c SET (startDate, endDate, schoolYear) = (s.startDate, s.endDate, s.schoolYear)
    FROM ${spans} s WHERE s.termIds = c.termIds
      AND (c.startDate, c.endDate, c.schoolYear) <> (s.startDate, s.endDate, s.schoolYear)`);
}

/** Counts each class's students and teachers, so that neither the guard nor `explain` need read every enrollment. */
export function countSeats(roster: Roster): void {
  // With GROUP BY, SQLite would first sort all the enrollments, which takes twice as long as this tally.
  const students = new Map<string, number>();
  roster.db.function('tally', (classId: string) => void students.set(classId, (students.get(classId) ?? 0) + 1));
  const seats = sql`FROM main.enrollments WHERE sent AND (endDate = '' OR endDate > :today)`;
  roster.get(sql`SELECT count(tally(classId)) ${seats} AND role = 'student'`);
  const insert = roster.prepare(sql`INSERT INTO main.classSizes VALUES (?, ?, 0)`);
  roster.transaction(() => {
    for (const classId of [...students.keys()].sort()) insert.run(classId, students.get(classId));
  });
  const isLarge = students.size > MANY_CLASSES;
  // The database holds on to `tally`, and so to the map, until it is closed.
  students.clear();
  if (isLarge) collectGarbage();
  roster.run(sql`INSERT INTO main.classSizes SELECT classId, 0, count(*) ${seats} AND role = 'teacher' GROUP BY classId
    ON CONFLICT DO UPDATE SET teachers = excluded.teachers`);
}
