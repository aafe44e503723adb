import { defineConnector } from '../../src/source/connector.js';
import { overHttp } from '../../src/source/session.js';
import { nativeSession } from './native.js';
import { aeriesOneRoster } from './oneroster.js';
import { rootOf, settings, type Settings } from './schema.js';

export default defineConnector({
  id: 'aeries',
  title: 'Aeries',
  settings,
  identity: rootOf,
  ...overHttp((given: Settings, transport, context) =>
    (given.api === 'native' ? nativeSession : aeriesOneRoster)(given, transport, context),
  ),
});
