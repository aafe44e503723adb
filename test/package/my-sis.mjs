// A district's own source, in a project that depends on the package. Run by .ci/package.sh.
import { defineConnector, text, z } from 'connector';
import { pages } from './roster.mjs';

export default defineConnector({
  id: 'my-sis',
  title: 'Our SIS',
  settings: z.strictObject({ familyName: text().describe("Everybody's family name.") }),
  async *read({ familyName }) {
    yield* pages(familyName);
  },
});
