/** The JSON Schemas that are shipped. Draft 7 is the one that editors know best. */
import * as z from "zod";
import { eventSchema } from "../model/event-schema.js";
import { configSchema } from "./schema.js";
import { switches } from "./tidy.js";

export type JsonSchema = z.core.JSONSchema.JSONSchema;

function convert(schema: z.ZodType, title: string): JsonSchema {
  const converted = z.toJSONSchema(schema, {
    target: "draft-7",
    io: "input",
    override({ zodSchema, jsonSchema }): void {
      if (switches.has(zodSchema)) Object.assign(jsonSchema, { type: ["object", "boolean", "null"] });
      // What is prepared before it is checked has a short form: one topic for a list, a bare pin for a group.
      const isPrepared = zodSchema instanceof z.ZodPipe && zodSchema.in instanceof z.ZodTransform;
      if (isPrepared && jsonSchema.type === "object")
        Object.assign(jsonSchema, { type: ["object", "string", "integer"] });
      const entry = jsonSchema.items as JsonSchema | undefined;
      if (isPrepared && entry?.type) Object.assign(jsonSchema, { type: ["array", entry.type].flat() });
    },
  });
  return { title, ...converted };
}

export function configJsonSchema(): JsonSchema {
  const schema = convert(configSchema, "Sentinode configuration");
  const gateway = schema.properties?.gateway as JsonSchema;
  // The default is the name of whichever machine runs this, and not every validator knows Unicode classes.
  delete gateway.default;
  gateway.pattern = "^[^\\s/+#:]{1,64}$";
  return schema;
}

export const eventJsonSchema = (): JsonSchema => convert(eventSchema, "Sentinode event");
