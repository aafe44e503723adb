import { z } from 'zod';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** What may be typed for some settings, as JSON Schema: for `init`'s questions, the reference and editors. */
export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  const json = z.toJSONSchema(schema, {
    io: 'input',
    target: 'draft-7',
    unrepresentable: 'any',
    // Zod leaves out the default of a value that is transformed, as all text is.
    override({ zodSchema, jsonSchema }) {
      const { def } = zodSchema._zod;
      if (def.type === 'default' && typeof def.defaultValue === 'string') jsonSchema.default = def.defaultValue;
    },
  });
  delete json.$schema;
  return json;
}
