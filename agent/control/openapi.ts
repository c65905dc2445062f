import * as z from 'zod';
import { VERSION } from '../../host/version.ts';
import type { Route } from '../emulator/route.ts';
import type { KindName } from '../kinds/kinds.ts';
import { deviceRoutes } from './device-routes.ts';
import { SITE_ROUTES } from './site-routes.ts';

/** One kind's form of an operation. */
interface Form {
  readonly kind?: KindName;
  readonly route: Route<never>;
}

const NOTHING = z.strictObject({});

const REFUSAL = {
  description: '400 for bad input, 401 and 403 from the guards, 404, 409 in the wrong state, 422 for a refused set',
  content: { 'application/json': { schema: schemaOf(z.object({ error: z.string(), code: z.string() })) } },
};

/** The OpenAPI description of the control port for these kinds, made from the routes that it serves. */
export async function describeApi(kinds: readonly KindName[]): Promise<object> {
  const forms = new Map<string, Map<string, Form[]>>();
  const add = (path: string, form: Form): void => {
    const methods = forms.get(path) ?? new Map<string, Form[]>();
    const method = form.route.method.toLowerCase();
    forms.set(path, methods.set(method, [...(methods.get(method) ?? []), form]));
  };
  for (const route of SITE_ROUTES) add(route.path, { route });
  for (const kind of kinds) {
    for (const route of await deviceRoutes(kind)) {
      add(`/devices/{device}${route.path}`, { kind, route });
      if (route.alsoAtRoot) add(route.path, { kind, route: { ...route, id: `${route.id}OfFirstDevice` } });
    }
  }
  const paths = [...forms].map(([path, methods]) => [
    path,
    Object.fromEntries([...methods].map(([method, each]) => [method, operationOf(path, each)])),
  ]);
  return {
    openapi: '3.1.0',
    info: { title: 'The control port of ntcip-agent', version: VERSION },
    security: [{}, { token: [] }],
    paths: Object.fromEntries(paths) as object,
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } }, responses: { Refusal: REFUSAL } },
  };
}

function operationOf(path: string, forms: readonly Form[]): object {
  const { id, summary, query = {}, body, gives = NOTHING } = forms[0].route;
  const alike = forms.every(({ route }) => route.summary === summary);
  const bodies = forms.map(({ kind, route }) => ({ title: kind, ...schemaOf(route.body ?? NOTHING) }));
  const content = typeof gives === 'string' ? { [gives]: {} } : { 'application/json': { schema: schemaOf(gives) } };
  const parameters = [
    ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
      name,
      in: 'path',
      required: true,
      schema: name === 'device' ? { type: 'integer', minimum: 1 } : { type: 'string' },
    })),
    ...Object.entries(query).map(([name, description]) => ({
      name,
      in: 'query',
      description,
      schema: { type: 'string' },
    })),
  ];
  return {
    operationId: id,
    summary: alike ? summary : forms.map(({ kind, route }) => `${kind}: ${route.summary}.`).join(' '),
    tags: forms.flatMap(({ kind }) => kind ?? []),
    parameters,
    requestBody: body && {
      required: true,
      content: { 'application/json': { schema: alike ? schemaOf(body) : { anyOf: bodies } } },
    },
    responses: { 200: { description: 'Done', content }, default: { $ref: '#/components/responses/Refusal' } },
  };
}

function schemaOf(type: z.ZodType): object {
  const { $schema, ...schema } = z.toJSONSchema(type, {
    // The limits of a JavaScript integer would make generated clients use big numbers.
    override({ jsonSchema }) {
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  return schema;
}
