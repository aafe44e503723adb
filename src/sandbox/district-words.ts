/** The words of the invented district. Every person and place made from them is fictional. */

function words(list: string): string[] {
  return list.split(/,\s*/);
}

export const GIVEN_NAMES =
  words(`Aaliyah, Aiden, Amara, André, Anika, Ava, Bao, Benjamin, Camila, Carter, Chloé, D'Andre,
  Daniel, Deepa, Diego, Eleanor, Elijah, Emma, Ezra, Fatima, Gabriel, Grace, Hana, Henry, Imani, Isaac, Jamal, Jasmine, José,
  Kai, Keisha, Layla, Leo, Liam, Lucía, Mary Jo, Mateo, Maya, Mei, Mohammed, Naomi, Noah, Olivia, Omar, Priya, Quinn, Renée,
  Samuel, Sofia, Tariq, Theo, Valentina, Wyatt, Ximena, Yusuf, Zoë`);

export const FAMILY_NAMES =
  words(`Abbott, Adeyemi, Ali, Álvarez, Anderson, Bailey, Begay, Brooks, Campbell, Castillo, Chen,
  Cohen, D'Angelo, Davis, De la Cruz, Dubois, Edwards, Fischer, Flores, García, Gupta, Haddad, Harris, Ibrahim, Jackson,
  Johansson, Kim, Kowalski, Lee, Lopez-Reed, MacLeod, Martin, Miller, Müller, Muñoz, Nakamura, Nguyen, Novak, O'Brien,
  Okafor, Patel, Peña, Petrov, Price, Rivera, Robinson, Rossi, Santos, Singh, Sullivan, Thompson, Tran, Van Dyke, Walker,
  Washington, Williams, Yang, Young`);

export const TREES =
  words(`Alder, Birch, Cedar, Dogwood, Elm, Fir, Ginkgo, Hawthorn, Ironwood, Juniper, Laurel, Magnolia,
  Oak, Pine, Redwood, Spruce, Tamarack, Walnut, Willow`);

export const LEVELS = [
  { name: 'Elementary', grades: ['03', '04', '05', 'KG', '01', '02'] },
  { name: 'Middle', grades: ['08', '06', '07'] },
  { name: 'High', grades: ['09', '10', '11', '12'] },
];

export const GRADES = LEVELS.flatMap((level) => level.grades);

/** A student's seven periods, in order. */
export const SUBJECTS = [
  { subject: 'Mathematics', code: 'MATH', title: 'Math' },
  { subject: 'English Language Arts', code: 'ELA', title: 'English' },
  { subject: 'Science', code: 'SCI', title: 'Science' },
  { subject: 'Social Studies', code: 'SOC', title: 'Social Studies' },
  { subject: 'World Languages', code: 'SPAN', title: 'Spanish' },
  { subject: 'Fine Arts', code: 'ART', title: 'Art' },
  { subject: 'Physical Education', code: 'PE', title: 'Physical Education' },
];

/** Courses that have a name of their own, by the code that they would otherwise get. */
export const NAMED_COURSES: Record<string, { code: string; title: string }> = {
  MATH08: { code: 'PREALG', title: 'Pre-Algebra' },
  MATH09: { code: 'ALG1', title: 'Algebra 1' },
  MATH10: { code: 'GEOM', title: 'Geometry' },
  MATH11: { code: 'ALG2', title: 'Algebra 2' },
  MATH12: { code: 'PRECALC', title: 'Precalculus' },
  SCI09: { code: 'BIO', title: 'Biology' },
  SCI10: { code: 'CHEM', title: 'Chemistry' },
  SCI11: { code: 'PHYS', title: 'Physics' },
};
