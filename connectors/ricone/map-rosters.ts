import type { Draft } from '../../src/roster/records.js';
import type { SourceEvent } from '../../src/source/connector.js';
import { noticeOf, pagesOf } from '../../src/source/events.js';
import { listOf, objectOf, readEach, textsOf, type Fields } from '../../src/source/values.js';
import { termsOf, type Calendar } from './map-calendars.js';
import { field } from './map.js';
import { ownId, refId, wrapped } from './xpress-api.js';

/** What the rosters refer to. */
export interface Known {
  year: number;
  schoolIds: Set<string>;
  calendars: Calendar[];
  courses: Map<string, Draft<'courses'>>;
  studentIds: Set<string>;
  staffIds: Set<string>;
}

function distinct(values: string[]): string[] {
  return [...new Set(values.filter(Boolean))];
}

/** One reading of the rosters, as classes and enrollments. */
export class Rosters {
  /** The schools at which each person has a class. */
  readonly schoolsOf = new Map<string, Set<string>>();
  /** Enrollments of teachers whom the district's staff list leaves out. */
  readonly awaitingStaff: Draft<'enrollments'>[] = [];
  readonly #termless: string[] = [];
  readonly #withdrawn: string[] = [];

  constructor(private readonly known: Known) {}

  *read(rows: unknown[]): Iterable<SourceEvent> {
    const events: SourceEvent[] = [];
    const classId = (row: Fields): string => ownId(row) && `${ownId(row)}_${this.known.year}`;
    yield* pagesOf(
      'classes',
      readEach('classes', rows, events, classId, (row, id) => this.#classOf(row, id)),
    );
    const rosters = rows.map(objectOf).filter(ownId);
    yield* pagesOf(
      'enrollments',
      rosters.flatMap((row) => this.#seats(row, classId(row), events)),
    );
    yield* events;
  }

  *notices(): Iterable<SourceEvent> {
    yield* noticeOf('classes', 'Given the whole year, since their term was not found', 'class', this.#termless);
    const why = 'Left out, since the student is not listed as enrolled and has probably withdrawn';
    yield* noticeOf('enrollments', why, 'enrollment', this.#withdrawn);
  }

  #classOf(row: Fields, id: string): Draft<'classes'> {
    const { calendars, courses } = this.known;
    const [courseId, schoolId] = [refId(row.courseRefId), refId(row.schoolRefId)];
    const course = courses.get(courseId);
    const meetings = wrapped(row.meetingTimes, 'meetingTime').map(objectOf);
    const periods = distinct(meetings.map((meeting) => field(meeting, 'timeTablePeriod')));
    // Older servers name the term on the roster itself.
    const termIds = distinct([...meetings, row].flatMap((meeting) => termsOf(calendars, meeting, schoolId)));
    if (termIds.length === 0) this.#termless.push(id);
    const calendar = calendars.find((one) => one.schoolId === schoolId) ?? calendars[0];
    const title = field(row, 'courseTitle') || (course?.title ?? '');
    return {
      id,
      title: title && periods.length > 0 ? `${title} - Period ${periods.join('/')}` : title,
      code: field(row, 'schoolSectionId') || course?.code,
      type: 'scheduled',
      location: distinct(meetings.map((meeting) => field(meeting, 'roomNumber')))[0] ?? '',
      courseId,
      schoolId,
      termIds: termIds.length === 0 && calendar ? [calendar.year.id] : termIds,
      grades: course?.grades ?? [],
      subjects: row.subject ? textsOf(row.subject, 'subject') : (course?.subjects ?? []),
      periods,
    };
  }

  #seats(row: Fields, classId: string, events: SourceEvent[]): Draft<'enrollments'>[] {
    const { schoolIds, studentIds, staffIds } = this.known;
    const schoolId = refId(row.schoolRefId);
    const taken = new Set<string>();
    const seatsOf = (references: unknown[], role: string, primary: string): Draft<'enrollments'>[] =>
      readEach(
        'enrollments',
        references,
        events,
        (one) => refId(one.refId) && `${classId}_${refId(one.refId)}`,
        (one, id) => {
          if (taken.has(id)) return undefined;
          taken.add(id);
          const userId = refId(one.refId);
          if (role === 'student' && !studentIds.has(userId)) return void this.#withdrawn.push(id);
          this.schoolsOf.set(userId, (this.schoolsOf.get(userId) ?? new Set<string>()).add(schoolId));
          const seat = { id, classId, schoolId, userId, role, primary };
          const isUnlisted = role === 'teacher' && !staffIds.has(userId) && schoolIds.has(schoolId);
          return isUnlisted ? void this.awaitingStaff.push(seat) : seat;
        },
      );
    const staff = (entries: unknown[]): unknown[] =>
      entries.flatMap((entry) => listOf(objectOf(entry).staffPersonReference));
    return [
      ...seatsOf(staff(listOf(row.primaryStaff)), 'teacher', 'true'),
      ...seatsOf(staff(wrapped(row.otherStaffs, 'otherStaff')), 'teacher', 'false'),
      ...seatsOf(wrapped(row.students, 'studentReference'), 'student', ''),
    ];
  }
}
