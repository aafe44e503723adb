import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { codeOf, ConnectorError, messageOf, UsageError } from '../support/errors.js';
import type { Connector, SourceEvent } from './connector.js';
import { checkedEvents } from './local-events.js';

const GUIDE = 'See docs/adding-a-source.md.';

function callable(): z.ZodType {
  return z.custom((value) => typeof value === 'function', { error: 'should be a function' });
}

const declaration = z.object(
  {
    id: z.string({ error: 'should be text' }).min(1, 'should not be empty'),
    title: z.string({ error: 'should be text' }).min(1, 'should not be empty'),
    settings: z.instanceof(z.ZodObject, { error: 'should be made with z.strictObject({…})' }),
    read: callable(),
    identity: callable().optional(),
    probe: callable().optional(),
  },
  { error: 'should be a connector, or a function that returns one' },
);

async function defaultExport(path: string): Promise<unknown> {
  if (!existsSync(path)) {
    const fix = "Correct source.type; a relative path starts at the configuration file's folder.";
    throw new UsageError('source-module-missing', `The source module ${path} does not exist.`, fix);
  }
  try {
    const { default: exported } = (await import(pathToFileURL(path).href)) as { default?: unknown };
    return typeof exported === 'function' ? await exported(await import('../index.js')) : exported;
  } catch (error) {
    const fix =
      codeOf(error) === 'ERR_MODULE_NOT_FOUND' && messageOf(error).includes("'connector'")
        ? `Import nothing from "connector": export a function instead, which is given the package's exports. ${GUIDE}`
        : `Correct the module. ${GUIDE}`;
    throw new UsageError('source-module-broken', `The source module ${path} did not load: ${messageOf(error)}`, fix);
  }
}

/** A district's own source. Its default export is a connector, or a function from the package's exports to one. */
export async function loadLocalConnector(path: string): Promise<Connector> {
  const exported = await defaultExport(path);
  const [issue] = declaration.safeParse(exported).error?.issues ?? [];
  if (issue) {
    const what = issue.path.length > 0 ? `"${issue.path.join('.')}"` : 'the default export';
    const message = `In the source module ${path}, ${what} ${issue.message}.`;
    throw new UsageError('source-module-invalid', message, `Correct the module. ${GUIDE}`);
  }
  const connector = exported as Connector;
  return {
    ...connector,
    async *read(settings, context): AsyncIterable<SourceEvent> {
      try {
        for await (const event of connector.read(settings, context)) yield* checkedEvents(event);
      } catch (error) {
        if (error instanceof ConnectorError || context.signal.aborted) throw error;
        const message = `The source module ${path} failed: ${messageOf(error)}`;
        throw new ConnectorError('source-module-failed', message, `Tell whoever looks after the module. ${GUIDE}`);
      }
    },
  };
}
