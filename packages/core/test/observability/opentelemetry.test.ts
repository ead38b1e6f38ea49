import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Holloway } from '@holloway/core';
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { describeEachDatabase } from '@test/databases';
import { ModuleKind, ScriptTarget, transpile } from 'typescript';
import { mappers, User } from './support';

function loadRecipe() {
  const page = readFileSync(join(__dirname, '../../../../docs/observability.md'), 'utf8');
  const [, source] = /```ts file=trace-holloway\.ts\n(.*?)```/s.exec(page)!;
  const exports: any = {};
  new Function(
    'exports',
    'require',
    transpile(source, { module: ModuleKind.CommonJS, target: ScriptTarget.ES2022 }),
  )(exports, require);
  return exports.traceHolloway;
}

const traceHolloway = loadRecipe();
const exporter = new InMemorySpanExporter();
const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
provider.register();
const tracer = provider.getTracer('test');
afterAll(() => provider.shutdown());

const inSpan = (name: string, work: () => Promise<unknown>) =>
  tracer.startActiveSpan(name, (span) => work().finally(() => span.end()));

/** Each finished span as the path of names that leads to it. */
function paths() {
  const spans = exporter.getFinishedSpans();
  const pathOf = (span: (typeof spans)[number]): string => {
    const parent = spans.find((other) => other.spanContext().spanId === span.parentSpanContext?.spanId);
    return parent ? `${pathOf(parent)} > ${span.name}` : span.name;
  };
  return spans.map(pathOf);
}

describeEachDatabase('the OpenTelemetry recipe of the docs', (database) => {
  let orm: Holloway;
  let stop: () => void;
  beforeEach(async () => {
    orm = await database.connect({ mappers });
    exporter.reset();
    stop = traceHolloway(tracer);
  });
  afterEach(() => stop());

  test("nests statements under transactions and the application's spans, for concurrent requests", async () => {
    const count = () => orm.getMapper(User).count();
    const request = (name: string) =>
      inSpan(name, async () => {
        await orm.transaction(async () => {
          await orm.transaction(count);
          await inSpan('inner', count);
        });
        await count();
      });
    await Promise.all([request('a'), request('b')]);
    for (const name of ['a', 'b']) {
      expect(paths().filter((path) => path.startsWith(name))).toEqual(
        [
          ' > transaction > BEGIN',
          ' > transaction > savepoint > SAVEPOINT',
          ' > transaction > savepoint > SELECT',
          ' > transaction > savepoint > RELEASE',
          ' > transaction > savepoint',
          ' > inner > SELECT',
          ' > inner',
          ' > transaction > COMMIT',
          ' > transaction',
          ' > SELECT',
          '',
        ].map((rest) => name + rest),
      );
    }
  });

  test('marks failures, and records no bound value', async () => {
    const insert = () => orm.getMapper(User).store(new User('private@example.com'));
    await insert();
    await expect(orm.transaction(insert)).rejects.toThrow();
    const spans = exporter.getFinishedSpans();
    const failed = spans.filter((span) => span.status.code === SpanStatusCode.ERROR);
    expect(failed[0]).toMatchObject({
      name: 'INSERT',
      kind: SpanKind.CLIENT,
      attributes: {
        'error.type': 'UniqueViolationError',
        'db.system.name': database.product === 'postgres' ? 'postgresql' : database.product,
        'db.namespace': expect.any(String),
        ...(database.serverUrl && {
          'server.address': expect.any(String),
          'server.port': expect.any(Number),
        }),
      },
    });
    expect(failed.at(-1)?.name).toBe('transaction');
    expect(JSON.stringify(spans.map((span) => [span.attributes, span.status, span.events]))).not.toContain(
      'private',
    );
  });

  test('stops when told to', async () => {
    stop();
    await orm.transaction(() => orm.getMapper(User).count());
    expect(paths()).toEqual([]);
  });
});
