import { z } from 'zod';
import { registry } from '../connectors/index.js';
import { configSchema } from '../src/config/schema.js';
import type { Connector } from '../src/source/connector.js';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  const json = z.toJSONSchema(schema, {
    io: 'input',
    target: 'draft-7',
    // Zod leaves out the default of a value that is transformed, as all text is.
    override({ zodSchema: { _zod }, jsonSchema }) {
      if (_zod.def.type === 'default' && typeof _zod.def.defaultValue === 'string')
        jsonSchema.default = _zod.def.defaultValue;
    },
  });
  delete json.$schema;
  return json;
}

export function allConnectors(): Promise<Connector[]> {
  return Promise.all(Object.values(registry).map(async (load) => (await load()).default));
}

/** The configuration's JSON Schema, for editors. `source` has a branch for each connector, and one for a local module. */
export async function configJsonSchema(): Promise<JsonSchema> {
  const whole = jsonSchemaOf(configSchema);
  const sources = (await allConnectors()).map(({ id, title, settings }): JsonSchema => {
    const own = jsonSchemaOf(settings);
    return {
      ...own,
      title,
      properties: { type: { const: id }, ...own.properties },
      required: ['type', ...(own.required ?? [])],
    };
  });
  const local: JsonSchema = {
    title: 'A local module',
    type: 'object',
    properties: { type: { type: 'string', pattern: '\\.[cm]?js$' } },
    required: ['type'],
  };
  const source = { description: configSchema.shape.source.description, anyOf: [...sources, local] };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'connector configuration',
    ...whole,
    properties: { ...whole.properties, source },
  };
}
