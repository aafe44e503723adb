import { renderTemplate, type Template } from '../../config/template.js';
import { idsWithFate, isLive } from '../../roster/fates.js';
import { items, remembering, sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';

interface Twin {
  id: string;
  periods: string;
  code: string;
  term: string;
  isLive: number;
  /** It is in use, and has not been delivered with a suffix. */
  mayStayPlain: number;
}

const TERM = sql`(SELECT group_concat(s.title, ', ') FROM ${items(sql`c.termIds`)} JOIN main.sessions s ON s.id = value)`;

function period({ periods }: Twin): string {
  return /^\d/.test(periods) ? `Period ${periods}` : periods;
}

/** Ways to tell classes apart, the most readable first. The id is the last resort. */
const SUFFIXES: ((twin: Twin) => string)[] = [
  period,
  (twin) => twin.code,
  (twin) => [period(twin), twin.code].filter(Boolean).join(', '),
  (twin) => [period(twin) || twin.code, twin.term].filter(Boolean).join(', '),
];

function applyTemplate(roster: Roster, template: Template): void {
  const update = roster.prepare(sql`UPDATE main.classes SET plainTitle = ? WHERE id = ?`);
  const classes = roster.each<Record<string, string | null>>(sql`
    SELECT c.id, c.title, c.code AS classCode, c.periods AS period, course.title AS course, course.code AS courseCode,
      ${TERM} AS term, (SELECT name FROM main.orgs WHERE id = c.schoolId) AS school,
      (SELECT u.familyName FROM main.enrollments e JOIN main.users u ON u.id = e.userId
       WHERE e.classId = c.id AND e.role = 'teacher' AND e.sent AND e."primary" = 'true') AS teacher
    FROM main.classes c JOIN main.courses course ON course.id = c.courseId
    WHERE c.sent AND c.id NOT IN ${idsWithFate('classes', ['carried', 'retired'])}`);
  for (const fields of classes) {
    const { text } = renderTemplate(template, (field) => fields[field] ?? '');
    // An empty field leaves its brackets or its dash behind.
    const tidy = text
      .replace(/\(\s*\)|\[\s*\]/g, '')
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .replace(/^[ ,:-]+|[ ,:-]+$/g, '');
    update.run(tidy || fields.title, fields.id);
  }
}

/** Classes that share a teacher and a title, joined into groups where co-teachers link them. */
function groupsOfTwins(roster: Roster): Set<Twin[]> {
  const groupOf = new Map<string, Twin[]>();
  const mayStayPlain = sql`${isLive('classes', 'main', 'c')}
    AND NOT EXISTS (SELECT 1 FROM base.classes b WHERE b.id = c.id AND b.sent AND b.plainTitle = c.plainTitle AND b.title <> b.plainTitle)`;
  const select = roster.prepare<Twin>(sql`SELECT c.id, c.periods, c.code, ${TERM} AS term,
    ${isLive('classes', 'main', 'c')} AS isLive, ${mayStayPlain} AS mayStayPlain FROM main.classes c WHERE c.id = ?`);
  const sets = roster.column(sql`SELECT json_group_array(c.id)
    FROM main.enrollments e INDEXED BY teachersByClass JOIN main.classes c ON c.id = e.classId
    WHERE e.role = 'teacher' AND e.sent GROUP BY e.userId, fold(c.plainTitle) HAVING min(c.id) <> max(c.id)`);
  for (const ids of sets) {
    const twins = (JSON.parse(ids) as string[]).flatMap((id) => groupOf.get(id) ?? select.all(id));
    const group = [...new Map(twins.map((twin) => [twin.id, twin])).values()];
    for (const { id } of group) groupOf.set(id, group);
  }
  return new Set(groupOf.values());
}

/** Settles each class's title: the template, then whatever tells one teacher's equal titles apart. */
export function settleTitles(roster: Roster, template: Template | undefined): void {
  if (template) applyTemplate(roster, template);
  roster.amend('classes', 'title', sql`plainTitle`, sql`true`);
  const retitle = roster.prepare(
    sql`UPDATE main.classes SET sourceValues = ${remembering('title')}, title = title || ' (' || ? || ')' WHERE id = ?`,
  );
  const report = roster.prepare(sql`INSERT OR IGNORE INTO main.findings VALUES ('classes', ?, 'title-told-apart', '')`);
  for (const group of groupsOfTwins(roster)) {
    const suffixOf = SUFFIXES.find(
      (way) => group.every(way) && new Set(group.map((twin) => way(twin).toLowerCase())).size === group.length,
    );
    // A class in use need not be renamed for the sake of those that are not.
    const isOnlyLive = group.filter((twin) => twin.isLive).length === 1;
    for (const twin of group.filter(({ mayStayPlain }) => !(isOnlyLive && mayStayPlain))) {
      retitle.run(suffixOf?.(twin) ?? twin.id, twin.id);
      if (twin.isLive) report.run(twin.id);
    }
  }
}
