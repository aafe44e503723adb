import type { InputFile } from '../tabular/input-file.js';
import { openZip } from '../tabular/zip.js';
import { codeOf, messageOf } from '../support/errors.js';
import { count } from '../support/text.js';
import { verifyFailed } from './verify.js';

const LINE_FEED = 0x0a;
/** So much of each file is kept, to check the shape of its rows. */
const FIRST_BYTES = 16 * 1024;
const COMMON = 'sourcedId,status,dateLastModified';
const ADDRESS = 'address_1,address_2,city,state,zip,phone';
const MANIFEST = 'manifest.csv';

/** Each file's first line, from EasyBridge's guide and not from the tables in `formats/`, which wrote the zip. */
const HEADERS: Record<string, string> = {
  [MANIFEST]: 'propertyName,value',
  'academicSessions.csv': `${COMMON},title,type,startDate,endDate,parentSourcedId,schoolYear`,
  'orgs.csv': `${COMMON},name,type,identifier,parentSourcedId,metadata.address1,metadata.address2,metadata.city,metadata.state,metadata.postCode`,
  'courses.csv': `${COMMON},schoolYearSourcedId,title,courseCode,grades,orgSourcedId,subjects,subjectCodes`,
  'classes.csv': `${COMMON},title,grades,courseSourcedId,classCode,classType,location,schoolSourcedId,termSourcedIds,subjects,subjectCodes,periods`,
  'users.csv': `${COMMON},enabledUser,orgSourcedIds,role,username,userIds,givenName,familyName,middleName,identifier,email,sms,phone,agentSourcedIds,grades,password`,
  'enrollments.csv': `${COMMON},classSourcedId,schoolSourcedId,userSourcedId,role,primary,beginDate,endDate`,
  'resources.csv': `${COMMON},vendorResourceId,title,roles,importance,vendorId,applicationId`,
  'classResources.csv': `${COMMON},title,classSourcedId,resourceSourcedId`,
  'courseResources.csv': `${COMMON},title,courseSourcedId,resourceSourcedId`,
  'CODE_DISTRICT.txt': `district_code,district_name,${ADDRESS}`,
  'SCHOOL.txt': `school_code,school_name,district_code,grade_start,grade_end,${ADDRESS}`,
  'STAFF.txt': 'staff_code,last_name,first_name,middle_name,email,title,staff_number,federated_id',
  'STUDENT.txt': 'student_code,last_name,first_name,middle_name,gender_code,dob,email,student_number,federated_id',
  'PIF_SECTION.txt':
    'native_section_code,school_code,section_type,section_type_description,date_start,date_end,school_year,course_number,course_name,section_name,section_number,subjects,grades,class_type',
  'PIF_SECTION_STAFF.txt':
    'section_teacher_code,staff_code,native_section_code,date_start,date_end,school_year,teacher_of_record,teaching_assignment',
  'PIF_SECTION_STUDENT.txt': 'section_student_code,student_code,native_section_code,date_start,date_end,school_year',
  'ENROLLMENT.txt':
    'native_enrollment_code,student_code,school_year,school_code,grade_code,date_enrolled,date_withdrawn',
  'ASSIGNMENT.txt':
    'native_assignment_code,staff_code,school_year,institution_code,date_start,date_end,grades,position_code',
};

/** A file and its number of rows, as the comparison counted them and the person was shown. */
export interface MeantFile {
  file: string;
  total: number;
}

/** What is kept of one file of a zip that has been read back. */
export interface Skimmed {
  name: string;
  rows: number;
  /** The file's first whole lines, the header among them. */
  lines: string[];
}

/** Counts line ends and parses nothing, since no value may hold a line break. */
async function skim(file: InputFile): Promise<Skimmed> {
  let start = Buffer.alloc(0);
  let lineEnds = 0;
  for await (const chunk of file.bytes()) {
    if (start.length < FIRST_BYTES) start = Buffer.concat([start, chunk.subarray(0, FIRST_BYTES - start.length)]);
    for (let at = chunk.indexOf(LINE_FEED); at >= 0; at = chunk.indexOf(LINE_FEED, at + 1)) lineEnds++;
  }
  return { name: file.name, rows: lineEnds - 1, lines: start.toString().split('\r\n').slice(0, -1) };
}

/** Reads a finished zip back, to its end. */
export async function skimZip(path: string): Promise<Skimmed[]> {
  try {
    const zip = await openZip(path);
    return await Promise.all(zip.files.map(skim)).finally(() => zip.close());
  } catch (error) {
    // A disk's own failure is not a bug of ours, and has its own advice.
    throw codeOf(error).startsWith('zip-') ? verifyFailed(`can't be read back (${messageOf(error)})`) : error;
  }
}

function verifyColumns({ name, lines: [header = '', ...rows] }: Skimmed): void {
  if (header !== HEADERS[name]) throw verifyFailed(`has the wrong columns in ${name}`);
  // One statement writes all of a file's rows, so the first ones stand for the rest.
  const shape = header.replace(/[^,]/g, '');
  if (rows.some((row) => row.replace(/"[^"]*"/g, '') !== shape))
    throw verifyFailed(`has a row that does not fit the columns of ${name}`);
}

function verifyManifest(files: Skimmed[]): void {
  const names = files.map(({ name }) => name).filter((name) => name.endsWith('.csv') && name !== MANIFEST);
  const lines = files.find(({ name }) => name === MANIFEST)?.lines ?? [];
  const bulk = lines.flatMap((line) => /^"file\.(\w+)","bulk"$/.exec(line)?.[1] ?? []).map((name) => `${name}.csv`);
  if (bulk.sort().join() !== names.sort().join()) throw verifyFailed(`is not described by ${MANIFEST}`);
}

/** Throws unless a zip's files, columns and numbers of rows are those that were meant. */
export function verifyZip(files: Skimmed[], meant: readonly MeantFile[]): void {
  const unseen = new Map(meant.map(({ file, total }) => [file, total]));
  for (const file of files) {
    const { name, rows } = file;
    const total = name === MANIFEST ? rows : unseen.get(name);
    if (total === undefined) throw verifyFailed(`has a file too many, ${name}`);
    unseen.delete(name);
    verifyColumns(file);
    if (rows !== total) throw verifyFailed(`has ${count(rows, 'row')} in ${name}, and should have ${total}`);
  }
  for (const [name, total] of unseen) if (total > 0) throw verifyFailed(`lacks ${name}`);
  verifyManifest(files);
}
