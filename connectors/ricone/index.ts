import { schoolYearOf } from '../../src/calendar/school-years.js';
import { defineConnector } from '../../src/source/connector.js';
import { overHttp, signInCheck, type Session } from '../../src/source/session.js';
import { login, loginAddress } from './login.js';
import { riconeOneRoster } from './oneroster.js';
import { settings, type Settings } from './schema.js';
import { xPressSession } from './xpress.js';

export default defineConnector({
  id: 'ricone',
  title: 'RIC One (New York)',
  settings,
  identity: (given) => `${loginAddress(given)} ${given.district.toUpperCase()}`,
  ...overHttp((given: Settings, transport, context) => {
    const { auth, base } = login(given, transport);
    const year = context.schoolYear ?? schoolYearOf(context.today);
    const open = async (): Promise<Session> =>
      (given.api === 'oneroster' ? riconeOneRoster : xPressSession)(
        { given, auth, base: await base(), year },
        transport,
        context,
      );
    return {
      async *read() {
        yield* (await open()).read();
      },
      async *checks() {
        yield signInCheck(base);
        yield* (await open()).checks();
      },
    };
  }),
});
