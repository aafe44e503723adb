// A district's own source, where the package can't be imported. Run by .ci/package.sh and scripts/check-image.sh.
import { pages } from './roster.mjs';

export default ({ defineConnector, text, z }) =>
  defineConnector({
    id: 'function-sis',
    title: 'Our SIS',
    settings: z.strictObject({ familyName: text().describe("Everybody's family name.") }),
    async *read({ familyName }) {
      yield* pages(familyName);
    },
  });
