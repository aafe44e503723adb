import { addDays } from '../../../src/calendar/dates.js';
import { inventDistrict, toRoster } from '../../../src/sandbox/district.js';
import { basicCredentials, sendJson } from '../../../src/sandbox/sis-server.js';
import { Fake, formCredentials, grantType, KEY, oneRosterLists, SECRET } from './fake.js';

const OURS = '990101';
const credentials = { consumerKey: KEY, consumerSecret: SECRET, district: OURS, provider: 'example01' };

/** A second district at the same provider, none of whose people may come through. */
function neighbour(roster) {
  return toRoster(inventDistrict({ students: 3, today: roster.sessions[0].startDate, seed: 2 }));
}

function endpoints(fake, path, tokenKey) {
  return [
    { provider_id: 'OTHER02', href: `${fake.origin}/other/`, [tokenKey]: 'for-the-other-provider' },
    { provider_id: 'EXAMPLE01', href: fake.origin + path, [tokenKey]: fake.issueJwt() },
  ];
}

/** Some servers write a list of one as the bare item, and leave out an empty one. */
function some(items) {
  return items.length > 1 ? items : items[0];
}

function xPressLists(
  { orgs: [district, ...schools], sessions: [year, ...terms], courses, classes, users, enrollments },
  localId,
) {
  const leaRefId = district.id.toUpperCase();
  const person = (user) => ({
    '@refId': user.id.toUpperCase(),
    localId: user.identifier,
    email: { emailAddress: user.email },
    name: { givenName: user.givenName, familyName: user.familyName, middleName: user.middleName || undefined },
  });
  const place = (user) => ({ leaRefId, schoolRefId: user.orgIds[0] });
  const members = (section, role, primary) =>
    enrollments
      .filter((seat) => seat.classId === section.id && seat.role === role && seat.primary === primary)
      .map((seat) => ({ refId: seat.userId }));
  const staff = (section, primary) =>
    some(members(section, 'teacher', primary).map((staffPersonReference) => ({ staffPersonReference })));
  const sessionList = terms.map((term, index) => ({
    sessionType: 'Semester',
    sessionCode: `S${index + 1}`,
    description: term.title,
    startDate: term.startDate,
    endDate: addDays(term.endDate, -1),
  }));
  return {
    xLeas: [{ '@refId': leaRefId, localId, stateProvinceId: `${localId}060000`, leaName: district.name }],
    xSchools: schools.map(({ id, name, identifier }) => ({
      '@refId': id,
      leaRefId,
      localId: identifier,
      schoolName: name,
    })),
    xCalendars: schools.map(({ id }) => ({
      '@refId': `CAL-${id}`,
      schoolRefId: id,
      schoolYear: year.schoolYear,
      sessions: { sessionList },
    })),
    xCourses: courses.map((course) => ({
      '@refId': course.id,
      schoolRefId: schools[0].id,
      schoolCourseId: course.code,
      courseTitle: course.title,
      subject: course.subjects[0],
      applicableEducationLevels: { applicableEducationLevel: some(course.grades) },
    })),
    xRosters: classes.map((section) => ({
      '@refId': section.id,
      courseRefId: section.courseId,
      schoolRefId: section.schoolId,
      schoolYear: year.schoolYear,
      courseTitle: courses.find(({ id }) => id === section.courseId).title,
      meetingTimes: {
        meetingTime: sessionList.map(({ sessionCode }) => ({
          timeTablePeriod: section.periods[0],
          roomNumber: section.location,
          sessionCode,
          schoolCalendarRefId: `CAL-${section.schoolId}`,
        })),
      },
      students: { studentReference: some(members(section, 'student', 'false')) },
      primaryStaff: staff(section, 'true'),
      otherStaffs: { otherStaff: staff(section, 'false') },
    })),
    xStaffs: users
      .filter(({ role }) => role !== 'student')
      .map((user) => ({ ...person(user), primaryAssignment: place(user) })),
    xStudents: users
      .filter(({ role }) => role === 'student')
      .map((user) => ({
        ...person(user),
        enrollment: { ...place(user), gradeLevel: user.grades[0].replace(/^0/, '') },
      })),
  };
}

export async function fakeXPress(roster) {
  const fake = new Fake();
  const lists = xPressLists(roster, OURS);
  const districts = [xPressLists(neighbour(roster), '990202'), lists];
  /** Staff who can be looked up, and are in no district's list. */
  const unlisted = [];

  function rowsAt([top, id, list], url) {
    if (!id) return districts.flatMap((district) => district[top]);
    if (top === 'xLeas') return districts.find(({ xLeas }) => xLeas[0]['@refId'] === id)?.[list];
    if (top !== 'xSchools' || url.search !== '?getUsers=true') return undefined;
    return lists[list]
      .filter((one) => (one.enrollment ?? one.primaryAssignment).schoolRefId === id)
      .map((one) => ({
        '@refId': one['@refId'],
        appProvisioningInfo: { loginId: `login${one.localId}`, tempPassword: 'never-shown' },
      }));
  }

  await fake.serve((request, response) => {
    const { url, headers } = request;
    if (request.method === 'POST') {
      if (url.pathname !== '/login') return sendJson(response, 404, {});
      if (formCredentials(request, 'username', 'password') !== `${KEY}:${SECRET}`)
        return sendJson(response, 401, { sent: request.body });
      return sendJson(response, 200, {
        token: 'top-level-token',
        endpoint: endpoints(fake, '/api/requests/', 'token'),
      });
    }
    if (!fake.admits(request)) return sendJson(response, 401, { error: { code: '401' } });
    if (!(headers.navigationpage === undefined || headers.navigationpage > 0)) return sendJson(response, 400, {});
    const path = url.pathname.replace('/api/requests/', '').split('/');
    const xStaff = path[0] === 'xStaffs' && unlisted.find((one) => one['@refId'] === path[1]);
    if (xStaff) return sendJson(response, 200, { xStaff });
    const rows = rowsAt(path, url);
    if (!rows) return sendJson(response, 404, { error: { code: 404 } });
    const size = Math.min(headers.navigationpagesize, fake.maxPage);
    const page = rows.slice((headers.navigationpage - 1) * size, headers.navigationpage * size);
    if (page.length === 0 || headers.schoolyear !== roster.sessions[0].schoolYear)
      return void response.writeHead(204).end();
    const paging = {
      navigationLastPage: Math.ceil(rows.length / size),
      NavigationCount: rows.length,
      'X-Total-Count': page.length,
      SchoolYear: headers.schoolyear,
    };
    sendJson(response, 200, { [path.at(-1)]: { [path.at(-1).slice(0, -1)]: some(page) } }, paging);
  });
  return { fake, lists, unlisted, settings: { url: `${fake.origin}/login`, ...credentials } };
}

export async function fakeRicOneRoster(roster, { href = '/api/' } = {}) {
  const fake = new Fake();
  const year = Number(roster.sessions[0].schoolYear);
  const lists = {};
  for (const [district, id, schoolYear] of [
    [neighbour(roster), '990202', year],
    [roster, OURS, year],
    [roster, OURS, year - 1],
  ]) {
    const sessions = district.sessions.map((one) => ({ ...one, endDate: addDays(one.endDate, -1) }));
    const users = district.users.map((user) => ({ ...user, username: undefined }));
    const enrollments = district.enrollments.map((seat) => ({ ...seat, beginDate: undefined, endDate: undefined }));
    const metadata = { 'ricone.districtId': id, 'ricone.schoolYear': String(schoolYear) };
    for (const [path, rows] of Object.entries(oneRosterLists({ ...district, sessions, users, enrollments }, '1.1'))) {
      (lists[path] ??= []).push(...rows.map((row) => ({ ...row, metadata })));
    }
  }
  await fake.serve((request, response) => {
    if (request.method === 'POST') {
      const known = basicCredentials(request) === `${KEY}:${SECRET}` && grantType(request) === 'client_credentials';
      if (request.url.pathname !== '/oauth/login' || !known) return sendJson(response, 401, {});
      return sendJson(response, 200, { expires_in: 3600, endpoint: endpoints(fake, href, 'access_token') });
    }
    if (!fake.admits(request)) return sendJson(response, 401, {});
    const rows = lists[request.url.pathname.split('/').at(-1)];
    if (rows && fake.slice(rows, request.url).length === 0) return void response.writeHead(204).end();
    fake.page(lists, '/api/ims/oneroster/v1p1', request, response);
  });
  return { fake, lists, settings: { url: `${fake.origin}/oauth/login`, api: 'oneroster', ...credentials } };
}
